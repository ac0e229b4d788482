// The responses between the patterns of point electrodes or coils, for a block of depths at once,
// so that each bed's matrices multiply many rows.
//
// With p and q a pattern's direct waves at a bed's top and base, r = q R is the reflection of q,
// and s = p + decay r all that reaches the top, whence a = s echo comes down. By reciprocity s is
// also what the pattern receives of a wave that enters there, so no other up-going wave need be
// found.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class T>
inline T signal_of(T value) {
  return value;
}
template <class T>
inline T signal_of(Complex<T> value) {
  return value.im;
}

// Null stands for ones, and then `out` is left alone.
template <class V>
OHMSTRATA_INLINE const V* times(const V* a, const V* b, V* out, std::size_t width) {
  if (!a || !b) return a ? a : b;
  for (std::size_t v = 0; v < width; ++v) out[v] = a[v] * b[v];
  return out;
}

template <class V>
OHMSTRATA_INLINE void add_product(const V* a, const V* b, const V* c, V* out, std::size_t width) {
  for (std::size_t v = 0; v < width; ++v) out[v] = mul_add(a[v], b[v], c[v]);
}

template <class V>
OHMSTRATA_INLINE V inner_product(const V* a, const V* b, std::size_t width) {
  V total = 0.0;
  for (std::size_t v = 0; v < width; ++v) total = mul_add(a[v], b[v], total);
  return total;
}

inline bool are_coupled(const Segment& a, const Segment& b) {
  return (a.source && b.receiver) || (a.receiver && b.source);
}

template <class Space>
class PointResponses {
 public:
  using V = typename Space::Vector;

  PointResponses(const ModalBeds<Space>& beds, const Pieces& pieces,
                 const Passages<Space>& passages, const ModesReadings& readings)
      : beds_(beds),
        pieces_(pieces),
        passages_(passages),
        segments_(readings.segments),
        patterns_(readings.patterns),
        width_(beds.space.width),
        member_(patterns_),
        heard_until_(patterns_) {
    const Segment* const end = segments_ + readings.segment_count;
    for (const Segment* each = segments_; each < end; ++each) member_[each->pattern] = each;
    for (std::size_t p = 0; p < patterns_; ++p) {
      const Segment*& last = heard_until_[p] = end;
      while (last > segments_ && !are_coupled(*member_[p], last[-1])) --last;
    }
  }

  // Fills the upper triangle of one matrix between patterns for each of `count` readings. It is
  // enough to follow the waves of each pattern downwards, past the patterns below it. Unless it is
  // zero, the real parts of complex responses go `to_real` further on.
  void compute(std::size_t count, double* response, std::size_t to_real) {
    const std::size_t width = width_, most = count * patterns_, total = most * width;
    s_ = storage_.reserve(6 * total + width);
    q_ = s_ + total, r_ = q_ + total, a_ = r_ + total, entering_ = a_ + total;
    leaving_ = entering_ + total, running_ = leaving_ + total;
    response_ = response, to_real_ = to_real;
    own_.reserve(most), carried_.reserve(most), row_of_.reserve(most), next_.reserve(count);
    for (std::size_t k = 0; k < most; ++k) row_of_[k] = {kNone, kNone};
    for (std::size_t k = 0; k < most * patterns_; ++k) response[k] = response[k + to_real] = 0;
    carrying_ = 0;

    const Space& space = beds_.space;
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      const auto bed = beds_.bed(index);
      list_rows(index);
      fill_zero(s_, owned_ * width), fill_zero(q_, owned_ * width);
      pieces_.for_runs(
          index, [&](std::size_t begin, std::size_t end) { launch(bed.coupling, begin, end); });
      space.multiply(q_, owned_, bed.reflection[kBelow], r_);
      for (std::size_t at = 0; at < owned_ * width; at += width)
        add_product(r_ + at, bed.decay, s_ + at, s_ + at, width);
      space.multiply(s_, sending_, bed.echo, a_);
      for (std::size_t row = 0; row < owned_; ++row) receive(row);
      carry_on(index);
    }
  }

 private:
  static constexpr std::size_t kNone = ~std::size_t{0};

  // The waves of one pattern in one reading.
  struct Row {
    std::size_t reading, pattern;
  };
  // Where they are among those of the bed in hand, and among those that enter it from above.
  struct Places {
    std::size_t own, carried;
  };

  Places& places(std::size_t reading, std::size_t pattern) const {
    return row_of_[reading * patterns_ + pattern];
  }

  // First the rows that something below them receives, each reading's from the top down.
  void list_rows(std::size_t index) {
    owned_ = 0;
    for (int sends = 1; sends >= 0; --sends) {
      sending_ = owned_;
      for (std::size_t k = pieces_.begin(index), end = pieces_.end(index); k < end; ++k) {
        const Piece& piece = pieces_[k];
        const std::size_t pattern = piece.segment->pattern;
        std::size_t& row = places(piece.reading, pattern).own;
        if (row == kNone && (!sends || piece.segment < heard_until_[pattern]))
          own_[row = owned_++] = {piece.reading, pattern};
      }
    }
  }

  OHMSTRATA_INLINE void add(std::size_t reading, std::size_t a, std::size_t b, V total,
                            double share) const {
    double* const entry =
        response_ + (reading * patterns_ + (a < b ? a : b)) * patterns_ + (a < b ? b : a);
    share *= beds_.problem.scale;
    *entry += sum(signal_of(total)) * share;
    if constexpr (sizeof(V) > sizeof(Lanes)) {
      if (to_real_) entry[to_real_] += sum(total.re) * share;
    }
  }

  // Down past a run of pieces: p, in the place of s, and q, and the direct waves between them.
  void launch(const V* coupling, std::size_t begin, std::size_t end) const {
    const std::size_t width = width_, reading = pieces_[begin].reading;
    const V* to_top = coupling;
    for (std::size_t k = begin; k < end; ++k) {
      const Piece& piece = pieces_[k];
      const std::size_t pattern = piece.segment->pattern;
      const V* const fade = passages_[k].fade;
      for (std::size_t other = 0; other < patterns_ && k > begin; ++other) {
        const std::size_t row = places(reading, other).own;
        if (row == kNone) continue;
        V* const wave = q_ + row * width;
        times(wave, fade, wave, width);
        if (are_coupled(*member_[other], *piece.segment))
          add(reading, other, pattern, inner_product(wave, coupling, width), piece.share);
      }
      to_top = times(to_top, fade, running_, width);
      const std::size_t at = places(reading, pattern).own * width;
      V *const p = s_ + at, *const q = q_ + at;
      const double share = piece.share;
      for (std::size_t v = 0; v < width; ++v)
        p[v] += share * to_top[v], q[v] += share * coupling[v];
    }
    for (std::size_t pattern = 0; pattern < patterns_; ++pattern) {
      if (const std::size_t row = places(reading, pattern).own; row != kNone)
        times(q_ + row * width, passages_[end - 1].rest, q_ + row * width, width);
    }
    next_[reading] = pieces_[end - 1].segment + 1;
  }

  // From the beds above, and from the reflections of earlier rows of this one.
  void receive(std::size_t row) const {
    const std::size_t width = width_;
    const auto [reading, pattern] = own_[row];
    const V *const s = s_ + row * width, *const q = q_ + row * width;
    for (std::size_t other = 0; other < patterns_; ++other) {
      const Places from = places(reading, other);
      if ((from.own >= row && from.carried == kNone) ||
          !are_coupled(*member_[other], *member_[pattern]))
        continue;
      V total = 0.0;
      if (from.carried != kNone) total = inner_product(entering_ + from.carried * width, s, width);
      if (from.own < row) {
        total += inner_product(a_ + from.own * width, s, width) +
                 inner_product(r_ + from.own * width, q, width);
      }
      add(reading, other, pattern, total, 1);
    }
  }

  // Takes the waves that are still to be received through the bed's base.
  void carry_on(std::size_t index) {
    const auto bed = beds_.bed(index);
    const std::size_t width = width_;
    const auto is_heard = [&](Row row) { return next_[row.reading] < heard_until_[row.pattern]; };
    std::size_t kept = 0;
    for (std::size_t k = 0; k < carrying_; ++k) {
      const Row row = carried_[k];
      Places& place = places(row.reading, row.pattern);
      const V* const wave = entering_ + k * width;
      place.carried = kNone;
      if (!is_heard(row)) continue;
      if (place.own != kNone) {
        for (std::size_t v = 0; v < width; ++v) a_[place.own * width + v] += wave[v];
      } else {
        times(wave, bed.decay, leaving_ + kept * width, width);
        carried_[place.carried = kept++] = row;
      }
    }
    // Those have crossed the bed, and lost the modes that stop in it.
    const std::size_t crossed = kept;
    for (std::size_t k = 0; k < owned_; ++k) {
      const Row row = own_[k];
      Places& place = places(row.reading, row.pattern);
      place.own = kNone;
      if (!is_heard(row)) continue;
      add_product(a_ + k * width, bed.decay, q_ + k * width, leaving_ + kept * width, width);
      carried_[place.carried = kept++] = row;
    }
    carrying_ = kept;
    const V* const onward = bed.transmission[kBelow];
    beds_.space.multiply(leaving_, crossed, onward, entering_, beds_.stopped(index));
    beds_.space.multiply(leaving_ + crossed * width, kept - crossed, onward,
                         entering_ + crossed * width);
  }

  const ModalBeds<Space>& beds_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const Segment* const segments_;
  const std::size_t patterns_, width_;
  Buffer<const Segment*> member_;       // per pattern, one of its segments,
  Buffer<const Segment*> heard_until_;  // and the end of those that are coupled to it
  Buffer<const Segment*> next_;         // per reading, the first segment not yet passed
  Buffer<Row> own_, carried_;
  Buffer<Places> row_of_;
  std::size_t owned_ = 0, sending_ = 0, carrying_ = 0, to_real_ = 0;
  Buffer<V> storage_;
  V *s_ = nullptr, *q_ = nullptr, *r_ = nullptr, *a_ = nullptr, *entering_ = nullptr,
    *leaving_ = nullptr, *running_ = nullptr;
  double* response_ = nullptr;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
