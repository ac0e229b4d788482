// The responses between coils in beds alone, where no mode turns into another.
//
// A mode's response between two depths is then a product. The upper coil sends
// coupling (N + echo t^2), that decays on its way down, and the lower one takes
// coupling (1 + R b^2) of it. t and b are the decays to a bed's top and base, R is the reflection
// at its base, and N sums the echoes between the two. So one wave per pattern serves all pairs.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

class UncoupledResponses {
 public:
  using V = ComplexLanes;
  using Space = Diagonal<V>;

  UncoupledResponses(const ModalBeds<Space>& beds, const Pieces& pieces,
                     const Passages<Space>& passages, const ModesReadings& readings)
      : beds_(beds),
        pieces_(pieces),
        passages_(passages),
        width_(beds.space.width),
        patterns_(readings.patterns) {}

  // As `PointResponses::compute`.
  void compute(std::size_t count, double* response, std::size_t to_real) {
    const std::size_t width = width_, patterns = patterns_;
    response_ = response, to_real_ = to_real;
    waves_.reserve(count * patterns * width), to_base_.reserve(pieces_.size);
    senders_.reserve(count * patterns), last_.reserve(count);
    rows_.reserve((kRows + pieces_.size) * width);
    for (std::size_t v = 0; v < width; ++v) row(kOnes)[v] = 1.0;
    for (std::size_t k = 0; k < count * patterns; ++k) senders_[k] = nullptr;
    for (std::size_t k = 0; k < count * patterns * patterns; ++k)
      response[k] = response[k + to_real] = 0;
    for (std::size_t k = 0; k < pieces_.size; ++k) last_[pieces_[k].reading] = k;

    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      const auto bed = beds_.bed(index);
      const std::size_t end = pieces_.end(index);
      for (std::size_t v = 0; v < width; ++v) {
        const V e = bed.coupling[v], back = bed.reflection[kBelow][v];
        row(kEcho)[v] = e * bed.echo[v], row(kBack)[v] = e * back;
        row(kSent)[v] = mul_add(row(kEcho)[v] * back, bed.decay[v] * bed.decay[v], e);
      }
      for (std::size_t r = 0, k = pieces_.begin(index); r < count; ++r) {
        const std::size_t first = k;
        while (k < end && pieces_[k].reading == r) ++k;
        if (first < k) pass(bed.coupling, first, k);
        if (last_[r] >= end)
          advance(r, first < k ? or_ones(passages_[k - 1].rest) : bed.decay,
                  bed.transmission[kBelow]);
      }
    }
  }

 private:
  enum Row : std::size_t { kSent, kEcho, kBack, kToTop, kOnes, kRows };
  V* row(std::size_t which) const { return rows_ + which * width_; }

  const V* or_ones(const V* decays) const { return decays ? decays : row(kOnes); }

  // Moves a reading's waves on by a decay, and perhaps through a boundary.
  template <class... Rows>
  void advance(std::size_t reading, const V* fade, Rows... through) const {
    for (std::size_t at = reading * patterns_; at < (reading + 1) * patterns_; ++at) {
      if (!senders_[at]) continue;
      V* const wave = waves_ + at * width_;
      for (std::size_t v = 0, width = width_; v < width; ++v)
        wave[v] *= (fade[v] * ... * through[v]);
    }
  }

  // Down past the coils of one reading in one bed.
  void pass(const V* coupling, std::size_t begin, std::size_t end) const {
    const std::size_t reading = pieces_[begin].reading;
    to_base_[end - 1] = passages_[end - 1].rest;
    // A reading's first coil receives nothing, and its last sends nothing.
    bool reached = false;
    for (std::size_t p = 0; p < patterns_; ++p)
      reached |= senders_[reading * patterns_ + p] != nullptr;
    for (std::size_t k = end - 1; k > begin + !reached; --k)
      to_base_[k - 1] = times(to_base_[k], passages_[k].fade, row(kRows + k - begin), width_);
    const V* to_top = nullptr;
    for (std::size_t k = begin; k < end; ++k) {
      if (reached || k > begin) {
        const V* const fade = or_ones(passages_[k].fade);
        receive(pieces_[k], coupling, fade, or_ones(to_base_[k]));
        if (k != last_[reading]) advance(reading, fade);
      }
      if (k == last_[reading]) break;
      to_top = times(to_top, passages_[k].fade, row(kToTop), width_);
      send(pieces_[k], or_ones(to_top));
    }
  }

  void send(const Piece& piece, const V* to_top) const {
    const std::size_t at = piece.reading * patterns_ + piece.segment->pattern;
    const V *const sent = row(kSent), *const echo = row(kEcho);
    V* const wave = waves_ + at * width_;
    const Lanes share = piece.share;
    const std::size_t width = width_;
    const auto own = [=](std::size_t v) {
      const V unit = mul_add(echo[v], to_top[v] * to_top[v], sent[v]);
      return V{share * unit.re, share * unit.im};
    };
    if (senders_[at]) {
      for (std::size_t v = 0; v < width; ++v) wave[v] += own(v);
    } else {
      for (std::size_t v = 0; v < width; ++v) wave[v] = own(v);
    }
    senders_[at] = piece.segment;
  }

  void receive(const Piece& piece, const V* coupling, const V* fade, const V* to_base) const {
    const V* const back = row(kBack);
    for (std::size_t a = 0, b = piece.segment->pattern; a < patterns_; ++a) {
      const std::size_t at = piece.reading * patterns_ + a;
      if (!senders_[at] || !are_coupled(*senders_[at], *piece.segment)) continue;
      const V* const wave = waves_ + at * width_;
      V total = 0.0;
      for (std::size_t v = 0, width = width_; v < width; ++v) {
        const V taken = mul_add(back[v], to_base[v] * to_base[v], coupling[v]);
        total = mul_add(wave[v] * fade[v], taken, total);
      }
      double* const entry =
          response_ + (piece.reading * patterns_ + (a < b ? a : b)) * patterns_ + (a < b ? b : a);
      const double share = beds_.problem.scale * piece.share;
      *entry += sum(total.im) * share;
      if (to_real_) entry[to_real_] += sum(total.re) * share;
    }
  }

  const ModalBeds<Space>& beds_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const std::size_t width_, patterns_;
  Buffer<V> rows_, waves_;          // `waves_` has a row per reading and pattern,
  Buffer<const Segment*> senders_;  // and this a segment that has sent it, if any has
  Buffer<const V*> to_base_;        // per piece
  Buffer<std::size_t> last_;        // per reading, its last piece
  std::size_t to_real_ = 0;
  double* response_ = nullptr;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
