// Derivatives by reciprocity: two fields per reading, whatever the number of parameters.
//
// u is the field of the sonde's currents and v that of its adjoint currents. The signal changes by
//
//     - d lambda (integral of u v over the bed)  +  d coupling (each field at the other's sources)
//     + (each field's flux) (change of the modes) (the other's potential), at the bed's top and
//     base,
//
// and a boundary's depth enters by the jump of lambda^2 u v - u' v' across it. These are the exact
// derivatives of the discrete model.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class Space>
class Sensitivity {
 public:
  using V = typename Space::Vector;
  using Bed = typename ModalBeds<Space>::Bed;

  Sensitivity(const ModalBeds<Space>& beds, const Pieces& pieces, const ModesReadings& readings)
      : beds_(beds),
        space_(beds.space),
        pieces_(pieces),
        readings_(readings),
        width_(beds.space.width),
        columns_(beds.problem.columns),
        properties_(beds.problem.properties) {}

  // `weights` holds each reading's currents, then its adjoint currents. Row 2r of every array is
  // reading r's u, and row 2r + 1 its v.
  void add(std::size_t first, std::size_t count, const double* weights) {
    first_ = first, count_ = count, weights_ = weights, block_ = 2 * count * width_;
    top_ = pieces_.first_bed, bottom_ = pieces_.last_bed;
    std::size_t* const row_beds = row_beds_.reserve(2 * count);
    for (std::size_t r = 0; r < count; ++r) {
      const std::int64_t* const start = readings_.row_start + first + r;
      row_beds[2 * r] = static_cast<std::size_t>(readings_.first_column[first + r]) / columns_;
      row_beds[2 * r + 1] =
          first_bed(r) + static_cast<std::size_t>(start[1] - start[0] - 1) / columns_;
      top_ = first_bed(r) < top_ ? first_bed(r) : top_;
      bottom_ = last_bed(r) > bottom_ ? last_bed(r) : bottom_;
    }
    // The outermost beds feel a change at their far boundaries too.
    top_ -= top_ > 0, bottom_ += bottom_ + 1 < beds_.problem.beds;
    storage_.reserve(((bottom_ - top_ + 1) * kArrays + 4) * block_);
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) launch(index);
    spread(kBelow);
    spread(kAbove);
    for (std::size_t index = top_; index <= bottom_; ++index) {
      if (pieces_.first_bed <= index && index <= pieces_.last_bed) {
        V *const waves = array(index, kDown), *const added = array(index, kAddedDown);
        for (std::size_t k = 0, end = 2 * block_; k < end; ++k) waves[k] += added[k];
      }
      select_readings(index, 1);
      at_boundaries(index);
      if (!beds_.problem.moving) select_readings(index, 0);
      if (!properties_ || begin_ == end_) continue;
      fill_zero(changes_.reserve(count_ * properties_), count_ * properties_);
      if constexpr (Space::kFull) {
        through_modes<2>(beds_.bed(index).mixing, properties_);
        if (beds_.problem.moving)
          through_modes<1>(beds_.bed(index).top_mixing, beds_.problem.moving);
      }
      within_bed(index);
      for (std::size_t k = 0; k < properties_; ++k) {
        const Varied varied = beds_.problem.varied[k];
        const std::size_t bed = neighbour(index, varied.offset, beds_.problem.beds);
        for (std::size_t r = begin_; r < end_; ++r)
          record(r, bed, varied.column, changes_[(r - begin_) * properties_ + k]);
      }
    }
  }

 private:
  // kDirectUp and kDirectDown are sums over a bed's sources of exp(-lambda distance) to its top and
  // base; kMoment* have the distance as a factor too. kPairs is the same between the two fields'
  // sources: in row u without that factor, in row v with it.
  enum Array : std::size_t {
    kDown,
    kUp,
    kAddedDown,
    kAddedUp,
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
  bool has_sources(std::size_t index) const { return pieces_.begin(index) < pieces_.end(index); }

  std::size_t first_bed(std::size_t r) const { return row_beds_[2 * r]; }
  std::size_t last_bed(std::size_t r) const { return row_beds_[2 * r + 1]; }

  void record(std::size_t r, std::size_t index, std::size_t column, Lanes change) const {
    const std::int64_t* const start = readings_.row_start + first_ + r;
    const std::int64_t at =
        static_cast<std::int64_t>(index * columns_ + column) - readings_.first_column[first_ + r];
    if (column == kNoColumn || at < 0 || at >= start[1] - start[0]) return;
    readings_.derivatives[start[0] + at] += readings_.factor * beds_.problem.scale * sum(change);
  }

  // Leaves out the first and last readings, if their rows end more than `margin` beds from this
  // one.
  void select_readings(std::size_t index, std::size_t margin) {
    const auto far = [&](std::size_t r) {
      return index + margin < first_bed(r) || index > last_bed(r) + margin;
    };
    for (begin_ = 0; begin_ < count_ && far(begin_);) ++begin_;
    for (end_ = count_; end_ > begin_ && far(end_ - 1);) --end_;
  }

  double weight(const Piece& piece, std::size_t field) const {
    return piece.share *
           weights_[(2 * piece.reading + field) * readings_.patterns + piece.segment->pattern];
  }

  // Sums a bed's sources, and sets up their waves within it.
  void launch(std::size_t index) {
    const bool sources = has_sources(index);
    fill_zero(array(index, kDown), (sources ? kArrays : kDirectUp) * block_);
    if (!sources) return;
    const Bed bed = beds_.bed(index);
    for (std::size_t begin = pieces_.begin(index), end = begin; begin < pieces_.end(index);
         begin = end) {
      while (end < pieces_.end(index) && pieces_[end].reading == pieces_[begin].reading) ++end;
      for (std::size_t v = 0; v < width_; ++v)
        sum_sources(index, bed.lambda[v], begin, end, 2 * pieces_[begin].reading * width_ + v);
    }
    for (std::size_t k = 0; k < block_; k += width_) {
      for (std::size_t v = 0; v < width_; ++v) {
        scratch(0)[k + v] = bed.coupling[v] * array(index, kDirectUp)[k + v];
        scratch(1)[k + v] = bed.coupling[v] * array(index, kDirectDown)[k + v];
      }
    }
    echo_sources(space_, bed, 2 * count_, scratch(0), scratch(1), array(index, kDown),
                 array(index, kUp), scratch(2));
  }

  // One pass down through a reading's pieces, carrying the waves of those above.
  void sum_sources(std::size_t index, V lambda, std::size_t begin, std::size_t end,
                   std::size_t at) const {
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
      if (piece.top > depth) advance(piece.top - depth, decay((depth - piece.top) * lambda));
      const Span<V> span(lambda, piece.length);
      const double w[2] = {weight(piece, 0), weight(piece, 1)};
      V mean_moment = 0.0;
      if (piece.length > 0) {
        mean_moment = (span.mean - span.across) / lambda;
        pairs += (w[0] * w[1]) * span.self;
        pair_moment += (w[0] * w[1]) * ((span.self - (2 / piece.length) * mean_moment) / lambda);
      }
      const V arriving = w[1] * wave[0] + w[0] * wave[1];
      pairs += arriving * span.mean;
      pair_moment += (w[1] * moment[0] + w[0] * moment[1]) * span.mean + arriving * mean_moment;
      for (std::size_t f = 0; f < 2; ++f) {
        up[f] += w[f] * (from_top * span.mean);
        up_moment[f] += w[f] * (from_top * ((piece.top - top) * span.mean + mean_moment));
      }
      advance(piece.length, span.across);
      for (std::size_t f = 0; f < 2; ++f)
        wave[f] += w[f] * span.mean, moment[f] += w[f] * mean_moment;
      depth = piece.top + piece.length;
    }
    const double rest = beds_.problem.edges[index + 1] - depth;
    advance(rest, decay(-rest * lambda));
    for (std::size_t f = 0; f < 2; ++f, at += width_) {
      array(index, kDirectUp)[at] = up[f], array(index, kMomentUp)[at] = up_moment[f];
      array(index, kDirectDown)[at] = wave[f], array(index, kMomentDown)[at] = moment[f];
      array(index, kPairs)[at] = f ? pair_moment : pairs;
    }
  }

  // Carries the waves that leave each bed through those on one side, adding their reflections.
  void spread(Side side) {
    const bool down = side == kBelow;
    const Array onward = down ? kDown : kUp, direct = down ? kDirectDown : kDirectUp;
    V *const leaving = scratch(0), *const entering = scratch(1);
    fill_zero(leaving, block_);
    for (std::size_t index = down ? pieces_.first_bed : pieces_.last_bed;
         index != (down ? bottom_ : top_);) {
      const Bed bed = beds_.bed(index);
      for (std::size_t k = 0; k < block_ && has_sources(index); k += width_) {
        for (std::size_t v = 0; v < width_; ++v) {
          leaving[k + v] += mul_add(array(index, onward)[k + v], bed.decay[v],
                                    bed.coupling[v] * array(index, direct)[k + v]);
        }
      }
      index = down ? index + 1 : index - 1;
      const Bed next = beds_.bed(index);
      if (index < pieces_.first_bed || index > pieces_.last_bed) {
        // Beyond the sonde these are a bed's only waves, and fewer readings may still need them.
        select_readings(index, 1);
        const std::size_t at = 2 * begin_ * width_, rows = 2 * (end_ - begin_), width = width_;
        V* const waves = array(index, onward) + at;
        space_.multiply(leaving + at, rows, bed.transmission[side], waves);
        for (std::size_t k = 0; k < rows * width; k += width) {
          for (std::size_t v = 0; v < width; ++v)
            leaving[at + k + v] = waves[k + v] * next.decay[v];
        }
        space_.multiply(leaving + at, rows, next.reflection[side],
                        array(index, down ? kUp : kDown) + at);
        continue;
      }
      space_.multiply(leaving, 2 * count_, bed.transmission[side], entering);
      V* const added = array(index, down ? kAddedDown : kAddedUp);
      for (std::size_t k = 0; k < block_; k += width_) {
        for (std::size_t v = 0; v < width_; ++v) {
          added[k + v] += entering[k + v];
          leaving[k + v] = entering[k + v] * next.decay[v];
        }
      }
      space_.template multiply<true>(leaving, 2 * count_, next.reflection[side],
                                     array(index, down ? kAddedUp : kAddedDown));
    }
  }

  void within_bed(std::size_t index) const {
    const Bed bed = beds_.bed(index);
    const V *a = array(index, kDown), *b = array(index, kUp);
    const V *p = array(index, kDirectUp), *q = array(index, kDirectDown),
            *pairs = array(index, kPairs);
    const V *p1 = array(index, kMomentUp), *q1 = array(index, kMomentDown);
    const std::size_t width = width_;
    const bool sources = has_sources(index);
    V *const half = by_mode_, *const alike = half + width, *const opposed = alike + width,
             *const products = opposed + width, *const at_sources = products + width;
    for (std::size_t m = 0; m < width; ++m) {
      half[m] = 0.5 / bed.lambda[m], alike[m] = (1.0 - bed.decay[m] * bed.decay[m]) * half[m];
      opposed[m] = beds_.thickness(index) * bed.decay[m];
    }
    for (std::size_t r = begin_; r < end_; ++r) {
      for (std::size_t m = 0, u = 2 * r * width, v = u + width; m < width; ++m, ++u, ++v) {
        products[m] = mul_add(a[u], a[v], b[u] * b[v]) * alike[m] +
                      mul_add(a[u], b[v], b[u] * a[v]) * opposed[m];
        if (!sources) continue;
        const V fade = bed.decay[m], e = bed.coupling[m];
        const auto against = [&](std::size_t wave, std::size_t source) {
          return a[wave] * (p1[source] + (p[source] - fade * q[source]) * half[m]) +
                 b[wave] * (q1[source] + (q[source] - fade * p[source]) * half[m]);
        };
        const V directs = (2.0 * pairs[u] - p[u] * p[v] - q[u] * q[v]) * half[m] + pairs[v];
        products[m] += e * (against(u, v) + against(v, u) + e * directs);
        at_sources[m] =
            a[v] * p[u] + b[v] * q[u] + a[u] * p[v] + b[u] * q[v] + 2.0 * (e * pairs[u]);
      }
      for (std::size_t k = 0; k < properties_; ++k) {
        const V *const by_lambda = bed.by_lambda + k * width, *const by_coupling =
                                                                  bed.by_coupling + k * width;
        V lost = 0.0, gained = 0.0;
        for (std::size_t m = 0; m < width; ++m) lost = mul_add(by_lambda[m], products[m], lost);
        for (std::size_t m = 0; m < width && sources; ++m)
          gained = mul_add(by_coupling[m], at_sources[m], gained);
        changes_[(r - begin_) * properties_ + k] += signal_of(gained - lost);
      }
    }
  }

  void at_boundaries(std::size_t index) {
    const Bed bed = beds_.bed(index);
    const std::size_t width = width_;
    for (std::size_t r = begin_; r < end_; ++r) {
      for (std::size_t side = kAbove; side <= kBelow; ++side) {
        const V *toward = array(index, side ? kDown : kUp),
                *away = array(index, side ? kUp : kDown);
        const V* direct =
            has_sources(index) ? array(index, side ? kDirectDown : kDirectUp) : nullptr;
        V *const potential = scratch(side), *const flux = scratch(2 + side), energy = 0.0;
        for (std::size_t m = 0, u = 2 * r * width; m < width; ++m, ++u) {
          V arriving[2];
          for (std::size_t f = 0, at = u; f < 2; ++f, at += width) {
            arriving[f] = toward[at] * bed.decay[m];
            if (direct) arriving[f] = mul_add(bed.coupling[m], direct[at], arriving[f]);
            potential[at] = arriving[f] + away[at];
            flux[at] = 0.5 * (arriving[f] - away[at]);
          }
          energy += bed.lambda[m] * (arriving[0] * away[u + width] + away[u] * arriving[1]);
        }
        if (const std::size_t upper = index + side - 1; upper < beds_.problem.beds - 1)
          record(r, upper, beds_.problem.base_column, signal_of(side ? -energy : energy));
      }
    }
  }

  // Each field's potential, times the change of the modes, times the other's flux. Their outer
  // product serves every property and both boundaries, and of a complex result only the imaginary
  // part is wanted: both save multiplications.
  template <std::size_t kSides>
  void through_modes(const V* matrices, std::size_t count) {
    constexpr std::size_t kParts = sizeof(V) / sizeof(Lanes);
    const std::size_t readings = end_ - begin_;
    V* const outer = outer_.reserve(readings * kRowsInCache * width_);
    for (std::size_t first = 0; first < beds_.problem.size; first += kRowsInCache) {
      for (std::size_t r = 0; r < readings; ++r)
        outer_rows<kSides>(scratch(0) + 2 * (begin_ + r) * width_, first,
                           outer + r * kRowsInCache * width_);
      add_inner_products(reinterpret_cast<const Lanes*>(outer), readings,
                         reinterpret_cast<const Lanes*>(matrices + first * width_), count,
                         kRowsInCache * width_ * kParts, space_.size() * kParts,
                         changes_ + (properties_ - count), properties_);
    }
  }

  // kRowsInCache rows of one reading's outer product. The fields at the base follow those at the
  // top, and the fluxes the potentials.
  template <std::size_t kSides>
  OHMSTRATA_INLINE void outer_rows(const V* potential, std::size_t first, V* out) const {
    constexpr std::size_t kTerms = 2 * kSides, kRows = sizeof(V) > sizeof(Lanes) ? 1 : 4 / kSides;
    const std::size_t width = width_, block = block_;
    const V* const flux = potential + 2 * block;
    for (std::size_t row = 0; row < kRowsInCache; row += kRows, out += kRows * width) {
      V factors[kRows * kTerms];
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kTerms; ++s) {
        factors[s] =
            V(entry(potential + s % kTerms / 2 * block + s % 2 * width, first + row + s / kTerms));
      }
      OHMSTRATA_KEEP_LOOP for (std::size_t m = 0; m < width; ++m) {
        V totals[kRows];
        OHMSTRATA_UNROLL for (std::size_t t = 0; t < kTerms; ++t) {
          const V other = flux[t / 2 * block + (1 - t % 2) * width + m];
          OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRows; ++k) {
            totals[k] = t ? mul_add(factors[k * kTerms + t], other, totals[k])
                          : factors[k * kTerms] * other;
          }
        }
        OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRows; ++k) out[k * width + m] =
            crossed(totals[k]);
      }
    }
  }

  // With the parts exchanged, a real inner product gives the imaginary part of the complex one.
  static Lanes crossed(Lanes value) { return value; }
  static ComplexLanes crossed(ComplexLanes value) { return {value.im, value.re}; }

  static constexpr std::size_t kRowsInCache = 4;  // divides every order

  const ModalBeds<Space>& beds_;
  const Space& space_;
  const Pieces& pieces_;
  const ModesReadings& readings_;
  std::size_t width_, columns_, properties_;
  std::size_t first_ = 0, count_ = 0, block_ = 0, top_ = 0, bottom_ = 0, begin_ = 0, end_ = 0;
  const double* weights_ = nullptr;
  Buffer<V> storage_, outer_, by_mode_{5 * width_};
  Buffer<Lanes> changes_;
  Buffer<std::size_t> row_beds_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
