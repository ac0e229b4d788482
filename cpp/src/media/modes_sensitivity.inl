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
class Sensitivity : Fields<Space> {
 public:
  Sensitivity(const ModalBeds<Space>& beds, const Pieces& pieces, const Passages<Space>& passages)
      : Base(beds, pieces, passages), columns_(beds.problem.columns) {}

  // For `count` readings from `first` on; see `Fields` for `weights`.
  void add(const ModesReadings& readings, std::size_t first, std::size_t count,
           const double* weights, const double* turned = nullptr) {
    readings_ = &readings, first_ = first;
    this->compute(readings, first, count, weights, turned);
    const ModesProblem& problem = beds_.problem;
    for (std::size_t index = this->top_; index <= this->bottom_; ++index) {
      this->select_readings(index);
      at_boundaries(index);
      while (!problem.moving && end_ > begin_ && place(end_ - 1, index, 0) < 0) --end_;
      const Changing& changing = beds_.changing(index);
      properties_ = changing.count;
      if (!properties_ || begin_ == end_) continue;
      fill_zero(changes_.reserve(count * properties_), count * properties_);
      if constexpr (Space::kFull) {
        through_modes<2>(beds_.bed(index).mixing, properties_);
        if (changing.moving) through_modes<1>(beds_.bed(index).top_mixing, changing.moving);
      }
      within_bed(index);
      for (std::size_t k = 0; k < properties_; ++k) {
        const Varied varied = problem.varied[changing.property[k]];
        const std::size_t bed = neighbour(index, varied.offset, problem.beds);
        for (std::size_t r = begin_; r < end_; ++r)
          record(r, bed, varied.column, changes_[(r - begin_) * properties_ + k]);
      }
    }
  }

 private:
  using Base = Fields<Space>;
  using V = typename Space::Vector;
  using Bed = typename ModalBeds<Space>::Bed;
  using Base::array, Base::scratch, Base::has_sources;
  using Base::beds_, Base::space_, Base::width_, Base::block_, Base::begin_, Base::end_;
  using Base::kDown, Base::kUp, Base::kDirectUp, Base::kDirectDown, Base::kMomentUp,
      Base::kMomentDown, Base::kPairs;

  // Among the derivatives; negative if the reading's row does not hold that column.
  std::int64_t place(std::size_t r, std::size_t index, std::size_t column) const {
    const std::int64_t* const start = readings_->row_start + first_ + r;
    const std::int64_t at =
        static_cast<std::int64_t>(index * columns_ + column) - readings_->first_column[first_ + r];
    return column == kNoColumn || at < 0 || at >= start[1] - start[0] ? -1 : start[0] + at;
  }

  void record(std::size_t r, std::size_t index, std::size_t column, Lanes change) const {
    if (const std::int64_t at = place(r, index, column); at >= 0)
      readings_->derivatives[at] += readings_->factor * beds_.problem.scale * sum(change);
  }

  void within_bed(std::size_t index) const {
    const Bed bed = beds_.bed(index);
    const V *a = array(index, kDown), *b = array(index, kUp);
    const V *p = array(index, kDirectUp), *q = array(index, kDirectDown),
            *pairs = array(index, kPairs);
    const V *p1 = array(index, kMomentUp), *q1 = array(index, kMomentDown);
    const std::size_t width = width_;
    V *const half = by_mode_, *const alike = half + width, *const opposed = alike + width,
             *const products = opposed + width, *const at_sources = products + width;
    for (std::size_t m = 0; m < width; ++m) {
      half[m] = 0.5 / bed.lambda[m], alike[m] = (1.0 - bed.decay[m] * bed.decay[m]) * half[m];
      opposed[m] = beds_.thickness(index) * bed.decay[m];
    }
    for (std::size_t r = begin_; r < end_; ++r) {
      const bool sources = has_sources(index, r);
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
            has_sources(index, r) ? array(index, side ? kDirectDown : kDirectUp) : nullptr;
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
    for (std::size_t first = 0; first < space_.n; first += kRowsInCache) {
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
  OHMSTRATA_INLINE void outer_rows(const Lanes* potential, std::size_t first, Lanes* out) const {
    constexpr std::size_t kTerms = 2 * kSides, kRows = 4 / kSides;
    const std::size_t width = width_, block = block_;
    const Lanes* const flux = potential + 2 * block;
    for (std::size_t row = 0; row < kRowsInCache; row += kRows, out += kRows * width) {
      Lanes factors[kRows * kTerms];
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kTerms; ++s) {
        factors[s] =
            entry(potential + s % kTerms / 2 * block + s % 2 * width, first + row + s / kTerms);
      }
      OHMSTRATA_KEEP_LOOP for (std::size_t m = 0; m < width; ++m) {
        Lanes totals[kRows];
        OHMSTRATA_UNROLL for (std::size_t t = 0; t < kTerms; ++t) {
          const Lanes other = flux[t / 2 * block + (1 - t % 2) * width + m];
          OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRows; ++k) {
            totals[k] = t ? mul_add(factors[k * kTerms + t], other, totals[k])
                          : factors[k * kTerms] * other;
          }
        }
        OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRows; ++k) out[k * width + m] = totals[k];
      }
    }
  }

  // Complex factors are too many for the registers, so the sums stay there instead. With their
  // parts exchanged, a real inner product gives the imaginary part of the complex one.
  template <std::size_t kSides>
  OHMSTRATA_INLINE void outer_rows(const ComplexLanes* potential, std::size_t first,
                                   ComplexLanes* out) const {
    const std::size_t width = width_, block = block_;
    const ComplexLanes* const flux = potential + 2 * block;
    const ComplexLanes* const own = potential + first / kLanes;
    OHMSTRATA_KEEP_LOOP for (std::size_t m = 0; m < width; ++m) {
      ComplexLanes totals[kRowsInCache];
      OHMSTRATA_UNROLL for (std::size_t t = 0; t < 2 * kSides; ++t) {
        const ComplexLanes other = flux[t / 2 * block + (1 - t % 2) * width + m];
        OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRowsInCache; ++k) {
          const ComplexLanes factor(entry(own + t / 2 * block + t % 2 * width, first % kLanes + k));
          totals[k] = t ? mul_add(factor, other, totals[k]) : factor * other;
        }
      }
      OHMSTRATA_UNROLL for (std::size_t k = 0; k < kRowsInCache; ++k)
          out[k * width + m] = {totals[k].im, totals[k].re};
    }
  }

  static constexpr std::size_t kRowsInCache = 4;  // divides every order

  const ModesReadings* readings_ = nullptr;
  std::size_t columns_, first_ = 0;
  std::size_t properties_ = 0;  // that change the bed in hand
  Buffer<V> outer_, by_mode_{5 * width_};
  Buffer<Lanes> changes_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
