// The responses between the segments of a sonde, for a block of depths at once, so that each bed's
// matrices multiply many rows.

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

inline bool are_coupled(const Segment& a, const Segment& b) {
  return (a.source && b.receiver) || (a.receiver && b.source);
}

// With p and q a piece's direct waves at its bed's top and base, r = q R is the reflection of q,
// and s = p + decay r all that reaches the top. By reciprocity s is also what the piece receives of
// a wave that enters there, so no other up-going wave need be found.
template <class Space>
class Responses {
 public:
  using V = typename Space::Vector;

  Responses(const ModalBeds<Space>& beds, const Pieces& pieces, const Passages<Space>& passages)
      : beds_(beds), pieces_(pieces), passages_(passages), width_(beds.space.width) {}

  // Fills the upper triangle of one matrix between patterns for each of `count` readings. It is
  // enough to follow the waves of each piece downwards, past the pieces below it. Unless it is
  // zero, the real parts of complex responses go `to_real` further on.
  void compute(std::size_t count, std::size_t patterns, double* response, std::size_t to_real) {
    const std::size_t width = width_, total = pieces_.size * width;
    s_ = storage_.reserve(6 * total + width);
    q_ = s_ + total, r_ = q_ + total, a_ = r_ + total, gaps_ = a_ + total;
    V* const leaving = gaps_ + total;
    running_ = leaving + total, patterns_ = patterns, response_ = response, to_real_ = to_real;
    earlier_ = links_.reserve(pieces_.size + 2 * count);
    passed_.reserve(pieces_.size);
    std::size_t *const latest = earlier_ + pieces_.size, *const last_bed = latest + count;
    for (std::size_t r = 0; r < count; ++r) latest[r] = kNone;
    for (std::size_t k = 0; k < pieces_.size; ++k) {
      earlier_[k] = latest[pieces_[k].reading];
      latest[pieces_[k].reading] = k, last_bed[pieces_[k].reading] = pieces_[k].bed;
    }
    for (std::size_t k = 0; k < count * patterns * patterns; ++k)
      response[k] = response[k + to_real] = 0;

    const Space& space = beds_.space;
    std::size_t alive = 0;
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      const auto bed = beds_.bed(index);
      const std::size_t begin = pieces_.begin(index), end = pieces_.end(index), own = begin * width;
      while (alive < begin && last_bed[pieces_[alive].reading] < index) ++alive;
      if (alive < begin) {
        // Pieces further up have crossed the bed above, and lost the modes that stop in it.
        const V* const onward = beds_.bed(index - 1).transmission[kBelow];
        const std::size_t above = pieces_.begin(index - 1), near = above > alive ? above : alive;
        space.multiply(leaving + alive * width, near - alive, onward, a_ + alive * width,
                       beds_.stopped(index - 1));
        space.multiply(leaving + near * width, begin - near, onward, a_ + near * width);
      }
      for_runs(begin, end, [&](std::size_t first, std::size_t last) { launch(first, last); });
      space.multiply(q_ + own, end - begin, bed.reflection[kBelow], r_ + own);
      for (std::size_t k = begin; k < end; ++k)
        add_product(r_ + k * width, bed.decay, s_ + k * width, s_ + k * width);
      space.multiply(s_ + own, end - begin, bed.echo, a_ + own);
      for_runs(begin, end, [&](std::size_t first, std::size_t last) {
        within_run(bed.coupling, first, last);
        from_above(first, last);
      });
      for (std::size_t k = alive; k < end; ++k) {
        const std::size_t at = k * width;
        if (last_bed[pieces_[k].reading] <= index) {
          fill_zero(leaving + at, width);
        } else if (k < begin) {
          times(a_ + at, bed.decay, leaving + at, width_);
        } else {
          add_product(a_ + at, bed.decay, q_ + at, leaving + at);
        }
      }
    }
  }

 private:
  static constexpr std::size_t kNone = ~std::size_t{0};

  template <class Work>
  void for_runs(std::size_t begin, std::size_t end, Work work) const {
    for (std::size_t last = begin; begin < end; begin = last) {
      while (last < end && pieces_[last].reading == pieces_[begin].reading) ++last;
      work(begin, last);
    }
  }

  OHMSTRATA_INLINE void set_product(const V* a, const V* b, V* out) const {
    if (times(a, b, out, width_) != out) copy_vectors(a, out, width_);
  }
  OHMSTRATA_INLINE void add_product(const V* a, const V* b, const V* c, V* out) const {
    for (std::size_t v = 0, width = width_; v < width; ++v) out[v] = mul_add(a[v], b[v], c[v]);
  }

  OHMSTRATA_INLINE void add(const Piece& from, const Piece& to, V total) const {
    const std::size_t a = from.segment->pattern, b = to.segment->pattern;
    const double both = a == b && &from != &to ? 2 : 1;
    double* const entry =
        response_ + (to.reading * patterns_ + (a < b ? a : b)) * patterns_ + (a < b ? b : a);
    const double share = both * beds_.problem.scale * from.share * to.share;
    *entry += sum(signal_of(total)) * share;
    if constexpr (sizeof(V) > sizeof(Lanes)) {
      if (to_real_) entry[to_real_] += sum(total.re) * share;
    }
  }

  static bool interact(const Piece& a, const Piece& b) {
    return are_coupled(*a.segment, *b.segment);
  }

  // The direct waves of a run: p, in the place of s, and q.
  void launch(std::size_t begin, std::size_t end) const {
    const std::size_t width = width_;
    const V* faded = nullptr;
    for (std::size_t k = begin; k < end; ++k) {
      const Passage<V>& passage = passages_[k];
      passed_[k] = times(passage.across, passage.fade, gaps_ + k * width, width_);
      faded = times(faded, passage.fade, running_, width_);
      set_product(passage.direct, faded, s_ + k * width);
      if (k + 1 < end) faded = times(faded, passage.across, running_, width_);
    }
    faded = passages_[end - 1].rest;
    for (std::size_t k = end; k-- > begin;) {
      set_product(passages_[k].direct, faded, q_ + k * width);
      if (k > begin) faded = times(faded, passed_[k], running_, width_);
    }
  }

  void within_run(const V* coupling, std::size_t begin, std::size_t end) const {
    const std::size_t width = width_;
    for (std::size_t k = begin; k < end; ++k) {
      const Piece& piece = pieces_[k];
      const V *const s = s_ + k * width, *const q = q_ + k * width;
      const auto pair = [&](std::size_t j, auto direct) {
        const V *const a = a_ + j * width, *const r = r_ + j * width;
        V total = 0.0;
        for (std::size_t v = 0; v < width; ++v)
          total += mul_add(a[v], s[v], mul_add(r[v], q[v], direct(v)));
        add(pieces_[j], piece, total);
      };
      if (const V* const self = passages_[k].self; interact(piece, piece))
        pair(k, [&](std::size_t v) {
          return coupling[v] * (self ? coupling[v] * self[v] : coupling[v]);
        });
      if (k == begin) continue;
      // This piece's direct wave, as it reaches the base of each piece above it.
      const V* wave = times(passages_[k].direct, passages_[k].fade, running_, width_);
      for (std::size_t j = k; j-- > begin;) {
        const V* const direct = passages_[j].direct;
        if (interact(pieces_[j], piece))
          pair(j, [&](std::size_t v) { return wave[v] * direct[v]; });
        if (j > begin) wave = times(wave, passed_[j], running_, width_);
      }
    }
  }

  void from_above(std::size_t begin, std::size_t end) const {
    for (std::size_t j = earlier_[begin]; j != kNone; j = earlier_[j]) {
      std::size_t k = begin;
      for (; k + 4 <= end; k += 4) receive<4>(j, k);
      for (; k + 2 <= end; k += 2) receive<2>(j, k);
      if (k < end && interact(pieces_[j], pieces_[k])) receive<1>(j, k);
    }
  }

  template <std::size_t kCount>
  OHMSTRATA_INLINE void receive(std::size_t j, std::size_t k) const {
    const std::size_t width = width_;
    const V *const a = a_ + j * width, *const s = s_ + k * width;
    V totals[kCount];
    fill_zero(totals, kCount);
    OHMSTRATA_KEEP_LOOP for (std::size_t v = 0; v < width; ++v) {
      OHMSTRATA_UNROLL for (std::size_t c = 0; c < kCount; ++c) totals[c] =
          mul_add(a[v], s[c * width + v], totals[c]);
    }
    OHMSTRATA_UNROLL for (std::size_t c = 0; c < kCount; ++c) {
      if (interact(pieces_[j], pieces_[k + c])) add(pieces_[j], pieces_[k + c], totals[c]);
    }
  }

  const ModalBeds<Space>& beds_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const std::size_t width_;
  Buffer<V> storage_;
  Buffer<std::size_t> links_;
  Buffer<const V*> passed_;  // per piece, the decay from the base of the one above to its own
  V *s_ = nullptr, *q_ = nullptr, *r_ = nullptr, *a_ = nullptr, *gaps_ = nullptr,
    *running_ = nullptr;
  std::size_t* earlier_ = nullptr;  // per piece, the one above it in its reading
  std::size_t patterns_ = 0, to_real_ = 0;
  double* response_ = nullptr;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
