// A sonde cut at the boundaries, for a block of depths, and how each mode decays along it.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// The part of a segment that lies in one bed.
struct Piece {
  const Segment* segment;
  std::size_t reading, bed;
  double top, length;
  double share;  // of its pattern's current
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

  // Calls work(begin, end) for the pieces of each reading in a bed.
  template <class Work>
  void for_runs(std::size_t bed, Work work) const {
    for (std::size_t first = begin(bed), last = first, stop = end(bed); first < stop;
         first = last) {
      while (last < stop && pieces_[last].reading == pieces_[first].reading) ++last;
      work(first, last);
    }
  }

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

// Rows over the modes for one piece, with x the distance along the hole. A run is the pieces of one
// reading in one bed.
template <class V>
struct Passage {
  const V* fade;    // exp(-lambda x) from the run's last piece or the bed's top; null if they touch
  const V* rest;    // the same on to the bed's base, for the last piece of a run
  const V* across;  // the same over its own length. This and the next three are null for a point
  const V* mean;    // its average for x from one end,
  const V* self;    // and for x between two points of the piece
  const V* moment;  // the average of x exp(-lambda x) from one end
  const V* direct;  // the wave that leaves either end
};

// Neighbouring readings differ by a step along the hole, so within a bed they have the same lengths
// and gaps, and their distances to its top and base follow by one product each.
template <class Space>
class Passages {
 public:
  using V = typename Space::Vector;

  Passages(const ModalBeds<Space>& beds, const Pieces& pieces)
      : beds_(beds), pieces_(pieces), width_(beds.space.width) {}

  const Passage<V>& operator[](std::size_t k) const { return all_[k]; }

  void compute(const ModesReadings& readings) {
    all_.reserve(pieces_.size);
    next_ = rows_.reserve(9 * pieces_.size * width_);
    std::size_t* const latest = latest_.reserve(readings.segment_count);
    for (std::size_t s = 0; s < readings.segment_count; ++s) latest[s] = kNone;
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      const auto bed = beds_.bed(index);
      const std::size_t begin = pieces_.begin(index), end = pieces_.end(index);
      const double* const edges = beds_.problem.edges + index;
      lambda_ = bed.lambda, step_ = edge_ = {};
      for (std::size_t k = begin; k < end; ++k) {
        const Piece& piece = pieces_[k];
        std::size_t& known = latest[piece.segment - readings.segments];
        const std::size_t twin = known >= begin ? known : kNone;
        known = k;
        if (twin != kNone && same(piece.length, pieces_[twin].length)) {
          all_[k] = all_[twin];
        } else {
          all_[k] = span(piece.length, bed.coupling);
        }
        if (starts_run(k)) {
          all_[k].fade = to_edge(piece.top - edges[0]);
        } else if (twin != kNone && !starts_run(twin) && same(gap(k), gap(twin))) {
          all_[k].fade = all_[twin].fade;
        } else {
          all_[k].fade = same(gap(k), 0) ? nullptr : decays(gap(k));
        }
      }
      edge_ = {};
      for (std::size_t k = end; k-- > begin;) {
        if (k + 1 == end || starts_run(k + 1))
          all_[k].rest = to_edge(edges[1] - pieces_[k].top - pieces_[k].length);
      }
    }
  }

 private:
  static constexpr std::size_t kNone = ~std::size_t{0};
  // In metres: the rounding of a depth in a deep well.
  static bool same(double a, double b) { return ::fabs(a - b) < 2e-12; }

  struct Decay {
    double distance = 0;
    const V* row = nullptr;
  };

  bool starts_run(std::size_t k) const {
    return !k || pieces_[k - 1].reading != pieces_[k].reading ||
           pieces_[k - 1].bed != pieces_[k].bed;
  }
  double gap(std::size_t k) const {
    return pieces_[k].top - pieces_[k - 1].top - pieces_[k - 1].length;
  }
  V* take() { return (next_ += width_) - width_; }

  const V* decays(double distance) {
    V* const row = take();
    for (std::size_t v = 0; v < width_; ++v) row[v] = decay(-distance * lambda_[v]);
    return row;
  }

  const V* to_edge(double distance) {
    if (same(distance, 0)) return nullptr;
    const double step = distance - edge_.distance;
    if (!edge_.row || step < 0) return (edge_ = {distance, decays(distance)}).row;
    if (!step_.row || !same(step, step_.distance)) step_ = {step, decays(step)};
    V* const row = take();
    const V *const before = edge_.row, *const by = step_.row;
    for (std::size_t v = 0, width = width_; v < width; ++v) row[v] = before[v] * by[v];
    return (edge_ = {edge_.distance + step_.distance, row}).row;
  }

  Passage<V> span(double length, const V* coupling) {
    // Only bands have a length, and their modes are real.
    if constexpr (sizeof(V) == sizeof(Lanes)) {
      if (length > 0) {
        V *const across = take(), *const mean = take(), *const self = take(),
                 *const moment = take(), *const direct = take();
        for (std::size_t v = 0; v < width_; ++v) {
          const Lanes y = length * lambda_[v], fall = decay_minus_one(-y), per_y = 1.0 / y;
          across[v] = fall + 1.0, mean[v] = -fall * per_y, direct[v] = coupling[v] * mean[v];
          self[v] = choose(y < 1e-5, 1.0 - y * (1.0 / 3), 2.0 * (1.0 - mean[v]) * per_y);
          moment[v] = (mean[v] - across[v]) * (length * per_y);
        }
        return {nullptr, nullptr, across, mean, self, moment, direct};
      }
    }
    return {nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, coupling};
  }

  const ModalBeds<Space>& beds_;
  const Pieces& pieces_;
  const std::size_t width_;
  Buffer<Passage<V>> all_;
  Buffer<V> rows_;
  Buffer<std::size_t> latest_;  // per segment, its latest piece
  V* next_ = nullptr;
  const V* lambda_ = nullptr;
  Decay edge_, step_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
