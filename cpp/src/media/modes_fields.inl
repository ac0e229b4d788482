// The two fields of each reading in a block: u, of the sonde's currents, and v, of its adjoint
// currents, as waves in every bed that the readings' derivatives reach.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class Space>
class Fields {
 protected:
  using V = typename Space::Vector;
  using Bed = typename ModalBeds<Space>::Bed;

  Fields(const ModalBeds<Space>& beds, const Pieces& pieces, const Passages<Space>& passages)
      : beds_(beds),
        space_(beds.space),
        pieces_(pieces),
        passages_(passages),
        width_(beds.space.width) {}

  // `weights` holds each reading's currents, then its adjoint currents. Row 2r of every array is
  // reading r's u, and row 2r + 1 its v. Complex currents have their imaginary parts in `turned`.
  void compute(const ModesReadings& readings, std::size_t first, std::size_t count,
               const double* weights, const double* turned) {
    turned_ = turned;
    patterns_ = readings.patterns, count_ = count, weights_ = weights, block_ = 2 * count * width_;
    top_ = pieces_.first_bed, bottom_ = pieces_.last_bed;
    const ModesProblem& problem = beds_.problem;
    std::size_t* const reach = reach_.reserve(2 * count);
    for (std::size_t r = 0; r < count; ++r) {
      const std::int64_t* const start = readings.row_start + first + r;
      std::size_t &top = reach[2 * r], &bottom = reach[2 * r + 1];
      top = static_cast<std::size_t>(readings.first_column[first + r]) / problem.columns;
      bottom = top + static_cast<std::size_t>(start[1] - start[0] - 1) / problem.columns;
      // A bed's base, and the knots that it moves, are felt in its neighbours too.
      top -= top > 0 && problem.moving, bottom += bottom + 1 < problem.beds;
      top_ = top < top_ ? top : top_, bottom_ = bottom > bottom_ ? bottom : bottom_;
    }
    storage_.reserve(((bottom_ - top_ + 1) * kArrays + kScratches) * block_);
    sourced_.reserve((bottom_ - top_ + 1) * 2 * count), rows_.reserve(4 * count);
    for (std::size_t index = top_; index <= bottom_; ++index) launch(index);
    spread(kBelow);
    spread(kAbove);
  }

  // kDirectUp and kDirectDown are sums over a bed's sources of exp(-lambda distance) to its top and
  // base; kMoment* have the distance as a factor too. kPairs is the same between the two fields'
  // sources: in row u without that factor, in row v with it. kLeaving* is what those sources send
  // to the top and the base. All of these are set only for readings that have sources in the bed.
  enum Array : std::size_t {
    kDown,
    kUp,
    kLeavingUp,
    kLeavingDown,
    kDirectUp,
    kDirectDown,
    kMomentUp,
    kMomentDown,
    kPairs,
    kArrays
  };

  V* array(std::size_t index, Array which) const {
    return storage_ + ((index - top_) * kArrays + which) * block_;
  }
  V* scratch(std::size_t which) const {
    return storage_ + ((bottom_ - top_ + 1) * kArrays + which) * block_;
  }
  bool has_sources(std::size_t index, std::size_t reading) const {
    return sourced(index)[2 * reading] || sourced(index)[2 * reading + 1];
  }

  // Sets `begin_` and `end_` to leave out the first and last readings, if they do not reach a bed.
  void select_readings(std::size_t index) {
    const auto far = [&](std::size_t r) {
      return index < reach_[2 * r] || index > reach_[2 * r + 1];
    };
    for (begin_ = 0; begin_ < count_ && far(begin_);) ++begin_;
    for (end_ = count_; end_ > begin_ && far(end_ - 1);) --end_;
  }

  const ModalBeds<Space>& beds_;
  const Space& space_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const std::size_t width_;
  std::size_t block_ = 0, top_ = 0, bottom_ = 0, begin_ = 0, end_ = 0;

 private:
  static constexpr std::size_t kScratches = 5;

  // Per row, whether it has any current in a bed. A lateral's two fields seldom share one.
  bool* sourced(std::size_t index) const { return sourced_ + (index - top_) * 2 * count_; }

  bool carries_current(const Piece& piece, std::size_t field) const {
    const std::size_t at = (2 * piece.reading + field) * patterns_ + piece.segment->pattern;
    return weights_[at] != 0 || (turned_ && turned_[at] != 0);
  }

  auto weight(const Piece& piece, std::size_t field) const {
    const std::size_t at = (2 * piece.reading + field) * patterns_ + piece.segment->pattern;
    if constexpr (sizeof(V) > sizeof(Lanes)) {
      return piece.share * V(Lanes(weights_[at]), Lanes(turned_ ? turned_[at] : 0.0));
    } else {
      return piece.share * weights_[at];
    }
  }

  // Sums a bed's sources, and sets up their waves within it.
  void launch(std::size_t index) {
    const std::size_t width = width_;
    select_readings(index);
    fill_zero(array(index, kDown) + 2 * begin_ * width, 2 * (end_ - begin_) * width);
    fill_zero(array(index, kUp) + 2 * begin_ * width, 2 * (end_ - begin_) * width);
    bool* const own = sourced(index);
    for (std::size_t row = 0; row < 2 * count_; ++row) own[row] = false;
    const Bed bed = beds_.bed(index);
    V *const p = scratch(0), *const q = scratch(1), *const a = scratch(2), *const b = scratch(3),
             *const passing = scratch(4);
    for (std::size_t v = 0; v < width && pieces_.begin(index) < pieces_.end(index); ++v)
      passing[v] = 1.0 / bed.lambda[v];
    std::size_t count = 0;
    pieces_.for_runs(index, [&](std::size_t begin, std::size_t end) {
      for (std::size_t v = 0; v < width; ++v) sum_sources(index, v, passing[v], begin, end);
      for (std::size_t f = 0, row = 2 * pieces_[begin].reading; f < 2; ++f, ++row) {
        for (std::size_t k = begin; k < end && !own[row]; ++k)
          own[row] = carries_current(pieces_[k], f);
        if (!own[row]) continue;
        times(bed.coupling, array(index, kDirectUp) + row * width, p + count * width, width);
        times(bed.coupling, array(index, kDirectDown) + row * width, q + count * width, width);
        rows_[count++] = row;
      }
    });
    if (!count) return;
    space_.multiply(q, count, bed.reflection[kBelow], b);
    for (std::size_t at = 0; at < count * width; at += width)
      add_product(b + at, bed.decay, p + at, passing + at, width);
    space_.multiply(passing, count, bed.echo, a);
    for (std::size_t at = 0; at < count * width; at += width)
      times(a + at, bed.decay, passing + at, width);
    space_.template multiply<true>(passing, count, bed.reflection[kBelow], b, beds_.stopped(index));
    V *const down = array(index, kDown), *const up = array(index, kUp),
             *const to_base = array(index, kLeavingDown), *const to_top = array(index, kLeavingUp);
    for (std::size_t k = 0, from = 0; k < count; ++k) {
      for (std::size_t v = 0, to = rows_[k] * width; v < width; ++v, ++from, ++to) {
        down[to] = a[from], to_base[to] = passing[from] + q[from];
        up[to] = b[from], to_top[to] = mul_add(b[from], bed.decay[v], p[from]);
      }
    }
  }

  // One pass down through a reading's pieces, carrying the waves of those above.
  void sum_sources(std::size_t index, std::size_t v, V per_lambda, std::size_t begin,
                   std::size_t end) const {
    const double top = beds_.problem.edges[index];
    V wave[2] = {0.0, 0.0}, moment[2] = {0.0, 0.0}, up[2] = {0.0, 0.0}, up_moment[2] = {0.0, 0.0};
    V pairs = 0.0, pair_moment = 0.0, from_top = 1.0;
    double depth = top;
    const auto advance = [&](double distance, V fade) {
      for (std::size_t f = 0; f < 2; ++f)
        moment[f] = (moment[f] + distance * wave[f]) * fade, wave[f] *= fade;
      from_top *= fade;
    };
    for (std::size_t k = begin; k < end; ++k) {
      const Piece& piece = pieces_[k];
      const Passage<V>& passage = passages_[k];
      if (passage.fade) advance(piece.top - depth, passage.fade[v]);
      const decltype(weight(piece, 0)) w[2] = {weight(piece, 0), weight(piece, 1)};
      const V arriving = w[1] * wave[0] + w[0] * wave[1],
              turning = w[1] * moment[0] + w[0] * moment[1];
      depth = piece.top + piece.length;
      if (!passage.across) {
        pairs += arriving, pair_moment += turning;
        for (std::size_t f = 0; f < 2; ++f) {
          up[f] += w[f] * from_top, up_moment[f] += (w[f] * (piece.top - top)) * from_top;
          wave[f] += w[f];
        }
        continue;
      }
      const V mean = passage.mean[v], self = passage.self[v], mean_moment = passage.moment[v];
      pairs += (w[0] * w[1]) * self + arriving * mean;
      pair_moment += (w[0] * w[1]) * ((self - (2 / piece.length) * mean_moment) * per_lambda) +
                     turning * mean + arriving * mean_moment;
      for (std::size_t f = 0; f < 2; ++f) {
        up[f] += w[f] * (from_top * mean);
        up_moment[f] += w[f] * (from_top * ((piece.top - top) * mean + mean_moment));
      }
      advance(piece.length, passage.across[v]);
      for (std::size_t f = 0; f < 2; ++f) wave[f] += w[f] * mean, moment[f] += w[f] * mean_moment;
    }
    if (const V* const rest = passages_[end - 1].rest)
      advance(beds_.problem.edges[index + 1] - depth, rest[v]);
    std::size_t at = 2 * pieces_[begin].reading * width_ + v;
    for (std::size_t f = 0; f < 2; ++f, at += width_) {
      array(index, kDirectUp)[at] = up[f], array(index, kMomentUp)[at] = up_moment[f];
      array(index, kDirectDown)[at] = wave[f], array(index, kMomentDown)[at] = moment[f];
      array(index, kPairs)[at] = f ? pair_moment : pairs;
    }
  }

  // Carries the waves that leave each bed through those on one side, adding their reflections.
  // Only rows that hold a wave, and are still within their reach, are multiplied.
  void spread(Side side) {
    const bool down = side == kBelow;
    const std::size_t width = width_, rows = 2 * count_;
    V *const leaving = scratch(0), *const entering = scratch(1), *const crossing = scratch(2);
    std::size_t* const place = rows_ + rows;  // of each row in `crossing`
    for (std::size_t row = 0; row < rows; ++row) place[row] = kNone;
    for (std::size_t index = down ? pieces_.first_bed : pieces_.last_bed;
         index != (down ? bottom_ : top_);) {
      const std::size_t beyond = down ? index + 1 : index - 1;
      const bool* const own = sourced(index);
      const V* const sent = array(index, down ? kLeavingDown : kLeavingUp);
      std::size_t count = 0, stopped = beds_.stopped(index);
      for (std::size_t row = 0; row < rows; ++row) {
        const std::size_t from = place[row];
        place[row] = kNone;
        if ((from == kNone && !own[row]) || index == reach_[row - row % 2 + down]) continue;
        V* const out = leaving + count * width;
        const V* const wave = from == kNone ? sent + row * width : crossing + from * width;
        if (own[row] && from != kNone) {
          for (std::size_t v = 0; v < width; ++v) out[v] = wave[v] + sent[row * width + v];
        } else {
          copy_vectors(wave, out, width);
        }
        if (own[row]) stopped = 0;
        rows_[place[row] = count++] = row;
      }
      space_.multiply(leaving, count, beds_.bed(index).transmission[side], entering, stopped);
      index = beyond;
      const Bed bed = beds_.bed(index);
      for (std::size_t at = 0; at < count * width; at += width)
        times(entering + at, bed.decay, crossing + at, width);
      V* const reflected = leaving;
      space_.multiply(crossing, count, bed.reflection[side], reflected, beds_.stopped(index));
      V *const onward = array(index, down ? kDown : kUp), *const back =
                                                              array(index, down ? kUp : kDown);
      for (std::size_t k = 0, from = 0; k < count; ++k) {
        for (std::size_t v = 0, to = rows_[k] * width; v < width; ++v, ++from, ++to)
          onward[to] += entering[from], back[to] += reflected[from];
      }
    }
  }

  static constexpr std::size_t kNone = ~std::size_t{0};

  std::size_t patterns_ = 0, count_ = 0;
  const double *weights_ = nullptr, *turned_ = nullptr;
  Buffer<V> storage_;
  Buffer<bool> sourced_;
  Buffer<std::size_t> rows_;   // those that are multiplied together
  Buffer<std::size_t> reach_;  // per reading, its first and last bed
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
