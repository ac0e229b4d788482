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

// The part of a segment that lies in one bed.
struct Piece {
  const Segment* segment;
  std::size_t reading, bed;
  double top, length;
  double share;  // of its pattern's current
};

// Averages of exp(-lambda x) over a piece of some length.
template <class V>
struct Span {
  V across = 1.0;  // exp(-lambda length)
  V mean = 1.0;    // for x from one end
  V self = 1.0;    // for x between two points of it

  OHMSTRATA_INLINE Span(V lambda, double length) {
    if constexpr (sizeof(V) == sizeof(Lanes)) {
      if (length == 0) return;
      const Lanes y = length * lambda, fall = decay_minus_one(-y), per_y = 1.0 / y;
      across = fall + 1.0, mean = -fall * per_y;
      self = choose(y < 1e-5, 1.0 - y * (1.0 / 3), 2.0 * (1.0 - mean) * per_y);
    }
  }
};

// The pieces of a block of readings: by bed, then by reading, then from the top down.
class Pieces {
 public:
  void cut(const ModesProblem& problem, const ModesReadings& readings, std::size_t first,
           std::size_t count) {
    double top = readings.depth[first], base = top;
    for (std::size_t r = first; r < first + count; ++r) {
      top = readings.depth[r] < top ? readings.depth[r] : top;
      base = readings.depth[r] > base ? readings.depth[r] : base;
    }
    first_bed = locate_bed(problem, top + readings.segments[0].top);
    last_bed = locate_bed(problem, base + readings.segments[readings.segment_count - 1].base);
    const std::size_t beds = last_bed - first_bed + 1;
    Piece* const pieces = pieces_.reserve(count * (readings.segment_count + beds));
    std::size_t* const starts = starts_.reserve(beds + 1);
    size = 0;
    for (std::size_t bed = first_bed; bed <= last_bed; ++bed) {
      starts[bed - first_bed] = size;
      const double upper = problem.edges[bed], lower = problem.edges[bed + 1];
      for (std::size_t r = 0; r < count; ++r) {
        const double depth = readings.depth[first + r];
        for (const Segment* s = readings.segments; s < readings.segments + readings.segment_count;
             ++s) {
          const double from = depth + s->top, to = depth + s->base;
          if (from >= lower) break;
          if (from == to ? from < upper : to <= upper) continue;
          const double begin = from > upper ? from : upper,
                       length = (to < lower ? to : lower) - begin;
          pieces[size++] = {s,     r,      bed,
                            begin, length, from == to ? s->weight : length / (to - from)};
        }
      }
    }
    starts[beds] = size;
  }

  const Piece& operator[](std::size_t k) const { return pieces_[k]; }
  std::size_t begin(std::size_t bed) const {
    return bed < first_bed ? 0 : bed > last_bed ? size : starts_[bed - first_bed];
  }
  std::size_t end(std::size_t bed) const { return begin(bed + 1); }

  std::size_t size = 0, first_bed = 0, last_bed = 0;

 private:
  static std::size_t locate_bed(const ModesProblem& problem, double depth) {
    std::size_t low = 0;
    for (std::size_t count = problem.beds; count > 1; count -= count / 2) {
      low += problem.edges[low + count / 2] <= depth ? count / 2 : 0;
    }
    return low;
  }

  Buffer<Piece> pieces_;
  Buffer<std::size_t> starts_;
};

// The waves that sources within a bed set up: p and q are their direct waves at its top and base.
template <class Space, class Bed, class V>
void echo_sources(const Space& space, const Bed& bed, std::size_t rows, const V* p, const V* q,
                  V* a, V* b, V* scratch) {
  const std::size_t width = space.width;
  space.multiply(q, rows, bed.reflection[kBelow], b);
  for (std::size_t r = 0, at = 0; r < rows; ++r) {
    for (std::size_t v = 0; v < width; ++v, ++at) scratch[at] = mul_add(b[at], bed.decay[v], p[at]);
  }
  space.multiply(scratch, rows, bed.echo, a);
  for (std::size_t r = 0, at = 0; r < rows; ++r) {
    for (std::size_t v = 0; v < width; ++v, ++at) scratch[at] = a[at] * bed.decay[v];
  }
  space.template multiply<true>(scratch, rows, bed.reflection[kBelow], b);
}

template <class Space>
class Responses {
 public:
  using V = typename Space::Vector;

  Responses(const ModalBeds<Space>& beds, const Pieces& pieces)
      : beds_(beds), pieces_(pieces), width_(beds.space.width) {}

  // Fills one matrix between patterns for each of `count` readings. By reciprocity it is enough to
  // follow the waves of each piece downwards, past the pieces below it.
  void compute(std::size_t count, std::size_t patterns, double* response) {
    const std::size_t total = pieces_.size * width_;
    p_ = storage_.reserve(8 * total);
    q_ = p_ + total, a_ = q_ + total, b_ = a_ + total, near_ = b_ + total, direct_ = near_ + total;
    V *const leaving = direct_ + total, *const scratch = leaving + total;
    earlier_ = links_.reserve(pieces_.size + 2 * count);
    std::size_t *const latest = earlier_ + pieces_.size, *const last_bed = latest + count;
    for (std::size_t r = 0; r < count; ++r) latest[r] = kNone;
    for (std::size_t k = 0; k < pieces_.size; ++k) {
      earlier_[k] = latest[pieces_[k].reading];
      latest[pieces_[k].reading] = k, last_bed[pieces_[k].reading] = pieces_[k].bed;
    }
    for (std::size_t k = 0; k < count * patterns * patterns; ++k) response[k] = 0;

    std::size_t alive = 0;
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      const auto bed = beds_.bed(index);
      const std::size_t begin = pieces_.begin(index), end = pieces_.end(index),
                        own = begin * width_;
      while (alive < begin && last_bed[pieces_[alive].reading] < index) ++alive;
      if (const std::size_t carried = begin - alive, at = alive * width_; carried > 0) {
        beds_.space.multiply(leaving + at, carried, beds_.bed(index - 1).transmission[kBelow],
                             a_ + at);
        for (std::size_t k = at; k < own; k += width_) {
          for (std::size_t v = 0; v < width_; ++v) leaving[k + v] = a_[k + v] * bed.decay[v];
        }
        beds_.space.multiply(leaving + at, carried, bed.reflection[kBelow], b_ + at);
      }
      for (std::size_t k = begin; k < end; ++k) launch(bed, k, patterns, response);
      echo_sources(beds_.space, bed, end - begin, p_ + own, q_ + own, a_ + own, b_ + own, scratch);
      for (std::size_t k = begin; k < end; ++k) {
        for (std::size_t v = 0, at = k * width_; v < width_; ++v, ++at)
          leaving[at] = mul_add(a_[at], bed.decay[v], q_[at]);
        receive(k, patterns, response);
      }
    }
  }

 private:
  static constexpr std::size_t kNone = ~std::size_t{0};

  void add(const Piece& from, const Piece& to, double value, std::size_t patterns,
           double* response) const {
    double* const matrix = response + to.reading * patterns * patterns;
    value *= beds_.problem.scale * from.share * to.share;
    matrix[from.segment->pattern * patterns + to.segment->pattern] += value;
    if (&from != &to) matrix[to.segment->pattern * patterns + from.segment->pattern] += value;
  }

  static bool interact(const Piece& a, const Piece& b) {
    return (a.segment->source && b.segment->receiver) || (a.segment->receiver && b.segment->source);
  }

  // A piece's direct waves, and what the pieces above it in its bed send it directly.
  void launch(const typename ModalBeds<Space>::Bed& bed, std::size_t k, std::size_t patterns,
              double* response) {
    const Piece& piece = pieces_[k];
    const double* edges = beds_.problem.edges + piece.bed;
    const bool follows = earlier_[k] != kNone && pieces_[earlier_[k]].bed == piece.bed;
    const Piece& before = pieces_[follows ? earlier_[k] : k];
    V* const gap = near_ + k * width_;
    V self = 0.0;
    for (std::size_t v = 0, at = k * width_; v < width_; ++v, ++at) {
      const V lambda = bed.lambda[v];
      const Span<V> span(lambda, piece.length);
      direct_[at] = bed.coupling[v] * span.mean;
      p_[at] = direct_[at] * decay((edges[0] - piece.top) * lambda);
      q_[at] = direct_[at] * decay((piece.top + piece.length - edges[1]) * lambda);
      self = mul_add(bed.coupling[v] * bed.coupling[v], span.self, self);
      if (!follows) continue;
      const double distance = piece.top - before.top - before.length;
      const V fade = distance > 0 ? decay(-distance * lambda) : V(1.0);
      gap[v] = fade * span.across;
      leaving_piece_[v] = fade * direct_[at];
    }
    if (interact(piece, piece)) add(piece, piece, signal_of(sum(self)), patterns, response);
    // direct_ holds each earlier piece's wave at the base of the latest piece.
    for (std::size_t j = earlier_[k]; j != kNone && pieces_[j].bed == piece.bed; j = earlier_[j]) {
      V* const wave = direct_ + j * width_;
      if (interact(pieces_[j], piece))
        add(pieces_[j], piece, signal_of(dot<V>(wave, leaving_piece_, width_)), patterns, response);
      for (std::size_t v = 0; v < width_; ++v) wave[v] *= gap[v];
    }
  }

  void receive(std::size_t k, std::size_t patterns, double* response) const {
    const V *p = p_ + k * width_, *q = q_ + k * width_;
    for (std::size_t j = k; j != kNone; j = earlier_[j]) {
      if (!interact(pieces_[j], pieces_[k])) continue;
      V total = 0.0;
      for (std::size_t v = 0, at = j * width_; v < width_; ++v, ++at)
        total = mul_add(a_[at], p[v], mul_add(b_[at], q[v], total));
      add(pieces_[j], pieces_[k], signal_of(sum(total)), patterns, response);
    }
  }

  const ModalBeds<Space>& beds_;
  const Pieces& pieces_;
  std::size_t width_;
  Buffer<V> storage_, leaving_piece_{width_};
  Buffer<std::size_t> links_;
  V *p_ = nullptr, *q_ = nullptr, *a_ = nullptr, *b_ = nullptr, *near_ = nullptr,
    *direct_ = nullptr;
  std::size_t* earlier_ = nullptr;  // per piece, the one above it in its reading
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
