// A bed's radial modes, and how each property changes them.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

enum Side : std::size_t { kAbove, kBelow };

// The properties that change a bed. Those that move the basis are the last `moving`.
struct Changing {
  std::size_t count, moving;
  std::size_t* property;
};

// Rows over the modes, and matrices between them; see modes_beds.inl.
template <class V>
struct ModalBed {
  V *lambda, *coupling, *decay, *scale;  // decay is exp(-lambda thickness); scale sqrt(2 lambda)
  V *reflection[2], *transmission[2];    // at the boundary on each Side
  V* trace[2];                           // the modes' amplitudes in each function on that boundary
  V* echo;                               // sums the reflections of a source within the bed
  V *by_lambda, *by_coupling;            // per changing property
  V* mixing;      // per property: turns the amplitudes of a potential at the base into their change
  V* top_mixing;  // per property that moves the basis: what to add to that at the top
};

template <class V>
class RadialModes {
 public:
  RadialModes(const ModesProblem& problem, const Full<V>& space, const EmptyModes& empty)
      : problem_(problem),
        space_(space),
        empty_(empty),
        n_(space.n),
        width_(space.width),
        sets_(problem, n_),
        found_(n_),
        work_(kArrays * space.size()),
        banded_(kCoils ? n_ + radial_matrix_size(n_, problem.pitch) : 0),
        factor_(radial_matrix_size(n_, problem.pitch)) {}

  // For up to kLanes beds from `first` on, which `write` then takes one by one.
  void solve(std::size_t first, std::size_t count) {
    first_ = first;
    sets_.assemble(first, count);
    if constexpr (kCoils) {
      find_coil_modes(problem_, sets_, first, empty_.rows(), found_, banded_);
    } else {
      factors_ = find_electrode_modes(problem_, sets_, found_);
    }
  }

  void write(std::size_t index, const ModalBed<V>& bed, const Changing& changing) {
    lane_ = index - first_;
    const RadialMatrices own = sets_.of(lane_, 0);
    take_modes(index, bed);
    space_.transpose(work(kModes), work(kColumns));
    for (std::size_t v = 0; v < width_; ++v) {
      bed.scale[v] = root(2.0 * bed.lambda[v]);
      bed.coupling[v] = problem_.at_sonde * work(kColumns)[v];
    }
    banded(kCoils ? empty_.mass() : own.mass, work(kColumns), work(kAmplitudes));
    space_.scale(work(kAmplitudes), 1, nullptr, bed.scale, work(kAmplitudes));
    for (std::size_t side = kAbove; side <= kBelow; ++side) trace(own.trace[side], bed.trace[side]);
    if (changing.count) differentiate(own, bed, changing);
  }

 private:
  static constexpr bool kCoils = sizeof(V) > sizeof(Lanes);

  // kModes has a mode in each row and kColumns in each column. kCurrents and kCurrentColumns are
  // the same of their radial currents. kAmplitudes has those of each basis function, and kSquares
  // is a row of eigenvalues. kGaps has the reciprocals of their differences.
  enum Array : std::size_t {
    kModes,
    kColumns,
    kCurrents,
    kCurrentColumns,
    kAmplitudes,
    kSquares,
    kMass,
    kStiffness,
    kScratch,
    kGaps,
    kTopInverse,
    kBaseInverse,
    kArrays
  };
  V* work(std::size_t which) const { return work_ + which * space_.size(); }

  // out = factor x matrix x rows, for a matrix that reaches `below` and `above` its diagonal.
  // Returns the vectors' worth of rows outside which it is zero.
  struct Support {
    std::size_t begin, end;
  };
  Support banded(const double* matrix, const V* rows, V* out, std::size_t below, std::size_t above,
                 double factor = 1) const {
    const std::size_t n = n_, width = width_;
    Support support{width, 0};
    for (std::size_t r = 0; r < n; ++r, matrix += problem_.pitch, out += width) {
      std::size_t first = r > below ? r - below : 0, end = r + above < n ? r + above + 1 : n;
      while (first < end && matrix[first] == 0) ++first;
      while (first < end && matrix[end - 1] == 0) --end;
      if (first < end) support = {support.end ? support.begin : r / kLanes, r / kLanes + 1};
      combine<7>(matrix + first, factor, rows + first * width, end - first, out);
    }
    return support;
  }
  Support banded(const double* matrix, const V* rows, V* out) const {
    return banded(matrix, rows, out, problem_.band, problem_.band);
  }

  // The sum of `count` rows with those weights, which stay in registers.
  template <std::size_t kCount>
  OHMSTRATA_INLINE void combine(const double* weights, double factor, const V* rows,
                                std::size_t count, V* out) const {
    const std::size_t width = width_;
    if constexpr (kCount == 0) {
      fill_zero(out, width);
    } else {
      if (count < kCount) return combine<kCount - 1>(weights, factor, rows, count, out);
      double own[kCount];
      OHMSTRATA_UNROLL for (std::size_t k = 0; k < kCount; ++k) own[k] = factor * weights[k];
      OHMSTRATA_KEEP_LOOP for (std::size_t v = 0; v < width; ++v) {
        V total = own[0] * rows[v];
        OHMSTRATA_UNROLL for (std::size_t k = 1; k < kCount; ++k) total +=
            own[k] * rows[k * width + v];
        out[v] = total;
      }
      for (std::size_t k = kCount; k < count; ++k) {
        for (std::size_t v = 0; v < width; ++v)
          out[v] += (factor * weights[k]) * rows[k * width + v];
      }
    }
  }

  // Between modes: a symmetric banded matrix, times `factor`, whose reach in radius is often short.
  void between(const V* rows, const double* matrix, std::size_t band, double factor,
               const V* columns, V* out) const {
    const Support support = banded(matrix, columns, work(kScratch), band, band, factor);
    if (!support.end) return fill_zero(out, space_.size());
    space_.upper_product(rows, work(kScratch), out, support.begin, support.end);
    space_.mirror(out);
  }

  void trace(const double* functions, V* out) const {
    banded(functions, work(kAmplitudes), out, 0, problem_.size - problem_.shared);
  }

  void take_modes(std::size_t index, const ModalBed<V>& bed) const {
    V* const modes = work(kModes);
    const std::size_t lane = lane_, n = n_;
    const V* const found = found_[0];
    for (std::size_t k = 0; k < n * n; ++k) set_entry(modes, k, lane_of(found[k], lane));
    for (std::size_t m = 0; m < n; ++m) set_entry(bed.lambda, m, lane_of(found_.values()[m], lane));
    for (std::size_t v = 0; v < width_; ++v) {
      work(kSquares)[v] = bed.lambda[v] * bed.lambda[v];
      if constexpr (kCoils)
        bed.lambda[v] = root(work(kSquares)[v] + V(coil_shift(problem_, index)));
    }
  }

  void differentiate(const RadialMatrices& own, const ModalBed<V>& bed,
                     const Changing& changing) const {
    if constexpr (!kCoils) {
      banded(own.stiffness, work(kColumns), work(kCurrentColumns));
      const Banded<double> factor = sets_.banded<double>(factor_, factors_.band);
      for (std::size_t r = 0; r < n_; ++r) {
        for (std::size_t c = r; c < factor.end(r); ++c)
          factor(r, c) = lane_of(factors_(r, c), lane_);
      }
      divide_by_factor<true>(factor, work(kCurrentColumns), width_, 1, width_);
      divide_by_factor<false>(factor, work(kCurrentColumns), width_, 1, width_);
      space_.transpose(work(kCurrentColumns), work(kCurrents));
    }
    find_gaps();
    // From the amplitudes on a boundary back to the functions there.
    for (std::size_t side = kAbove; side <= kBelow && changing.moving; ++side) {
      space_.transpose(bed.trace[side], work(kScratch));
      space_.product(bed.trace[side], work(kScratch), work(kMass));
      space_.invert_leading(work(kMass), problem_.shared);
      space_.product(work(kScratch), work(kMass), work(kTopInverse + side));
    }
    for (std::size_t p = 0, still = changing.count - changing.moving; p < changing.count; ++p) {
      const RadialMatrices change = sets_.of(lane_, 1 + changing.property[p]);
      in_modes(change, p >= still);
      V* const mixing = bed.mixing + p * space_.size();
      perturb(bed, p, mixing);
      if (p < still) continue;
      V* const top_mixing = bed.top_mixing + (p - still) * space_.size();
      trace(change.trace[kAbove], work(kScratch));
      space_.product(work(kTopInverse), work(kScratch), top_mixing);
      trace(change.trace[kBelow], work(kScratch));
      space_.product(work(kBaseInverse), work(kScratch), work(kMass));
      for (std::size_t k = 0; k < space_.size(); ++k)
        mixing[k] += work(kMass)[k], top_mixing[k] -= work(kMass)[k];
    }
  }

  // Leaves the changes of K and M between modes in kStiffness and kMass. Coils have none of M.
  void in_modes(const RadialMatrices& change, bool moves) const {
    V *const mass = work(kMass), *const stiffness = work(kStiffness),
             *const scratch = work(kScratch);
    if constexpr (kCoils) {
      between(work(kModes), change.resistance, problem_.band, 1, work(kColumns), stiffness);
      for (std::size_t k = 0, end = space_.size(); k < end; ++k)
        stiffness[k] = {-stiffness[k].im, stiffness[k].re};
      if (problem_.lossless[0] != 0) {
        between(work(kModes), change.lossless, problem_.band, 1, work(kColumns), mass);
        for (std::size_t k = 0; k < space_.size(); ++k) stiffness[k] += mass[k];
      }
    } else {
      between(work(kCurrents), change.resistance, problem_.band - 1, -1, work(kCurrentColumns),
              stiffness);
      if (moves) {
        banded(change.stiffness, work(kColumns), scratch);
        space_.product(work(kCurrents), scratch, mass);
        space_.transpose(mass, scratch);
        for (std::size_t k = 0; k < space_.size(); ++k) stiffness[k] += mass[k] + scratch[k];
      }
      between(work(kModes), change.mass, problem_.band, 1, work(kColumns), mass);
    }
  }

  void find_gaps() const {
    const V* const squares = work(kSquares);
    V* gaps = work(kGaps);
    for (std::size_t m = 0, width = width_; m < n_; ++m, gaps += width) {
      const V own(entry(squares, m));
      for (std::size_t v = 0; v < width; ++v) gaps[v] = 1.0 / (squares[v] - own);
      set_entry(gaps, m, 0.0);
    }
  }

  // First-order perturbation of the eigenproblem. A mode against itself gives the change of its
  // eigenvalue, and of its length.
  void perturb(const ModalBed<V>& bed, std::size_t p, V* mixing) const {
    const V *mass = work(kMass), *stiffness = work(kStiffness), *gaps = work(kGaps);
    const V *const squares = work(kSquares), *const scale = bed.scale,
                   *const coupling = bed.coupling;
    const std::size_t width = width_;
    V *const by_lambda = bed.by_lambda + p * width, *const by_coupling =
                                                        bed.by_coupling + p * width;
    for (std::size_t m = 0; m < n_;
         ++m, mass += width, stiffness += width, gaps += width, mixing += width) {
      const V own(entry(squares, m)), per_scale(1.0 / entry(scale, m));
      V coupled = 0.0;
      for (std::size_t v = 0; v < width; ++v) {
        const V change =
            (kCoils ? stiffness[v] : minus_mul_add(own, mass[v], stiffness[v])) * gaps[v];
        coupled = mul_add(change, coupling[v], coupled);
        mixing[v] = change * (per_scale * scale[v]);
      }
      const Scalar<V> longer = kCoils ? 0.0 : entry(mass, m);
      set_entry(mixing, m, 0.5 * longer);
      set_entry(by_lambda, m, entry(stiffness, m) - entry(squares, m) * longer);
      set_entry(by_coupling, m, -(sum(coupled) + 0.5 * longer * entry(coupling, m)));
    }
    for (std::size_t v = 0; v < width; ++v) by_lambda[v] = by_lambda[v] / (2.0 * bed.lambda[v]);
  }

  const ModesProblem& problem_;
  const Full<V>& space_;
  const EmptyModes& empty_;
  std::size_t n_, width_, first_ = 0, lane_ = 0;
  RadialSets sets_;
  SingularRows<V> found_;
  Banded<Lanes> factors_{};  // of the resistances
  Buffer<V> work_, banded_;
  Buffer<double> factor_;  // of the bed in hand
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
