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
  // is a row of eigenvalues.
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
    kTopInverse,
    kBaseInverse,
    kArrays
  };
  V* work(std::size_t which) const { return work_ + which * space_.size(); }

  // out = matrix x rows, for a matrix that reaches `below` and `above` its diagonal.
  void banded(const double* matrix, const V* rows, V* out, std::size_t below,
              std::size_t above) const {
    const std::size_t n = n_, width = width_;
    for (std::size_t r = 0; r < n; ++r, matrix += problem_.pitch, out += width) {
      std::size_t first = r > below ? r - below : 0, end = r + above < n ? r + above + 1 : n;
      while (first < end && matrix[first] == 0) ++first;
      while (first < end && matrix[end - 1] == 0) --end;
      for (std::size_t v = 0; v < width; ++v) {
        V total = 0.0;
        for (std::size_t c = first; c < end; ++c) total += matrix[c] * rows[c * width + v];
        out[v] = total;
      }
    }
  }
  void banded(const double* matrix, const V* rows, V* out) const {
    banded(matrix, rows, out, problem_.band, problem_.band);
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

  // Leaves the changes of K and M between modes in kStiffness and kMass.
  void in_modes(const RadialMatrices& change, bool moves) const {
    V *const mass = work(kMass), *const stiffness = work(kStiffness),
             *const scratch = work(kScratch);
    if constexpr (kCoils) {
      banded(change.resistance, work(kColumns), scratch);
      for (std::size_t k = 0; k < space_.size(); ++k) scratch[k] = {-scratch[k].im, scratch[k].re};
      if (problem_.lossless[0] != 0) {
        banded(change.lossless, work(kColumns), mass);
        for (std::size_t k = 0; k < space_.size(); ++k) scratch[k] += mass[k];
      }
      space_.product(work(kModes), scratch, stiffness);
      fill_zero(mass, space_.size());
    } else {
      banded(change.resistance, work(kCurrentColumns), scratch, problem_.band - 1,
             problem_.band - 1);
      for (std::size_t k = 0; k < space_.size(); ++k) scratch[k] = -scratch[k];
      space_.product(work(kCurrents), scratch, stiffness);
      if (moves) {
        banded(change.stiffness, work(kColumns), scratch);
        space_.product(work(kCurrents), scratch, mass);
        space_.transpose(mass, scratch);
        for (std::size_t k = 0; k < space_.size(); ++k) stiffness[k] += mass[k] + scratch[k];
      }
      banded(change.mass, work(kColumns), scratch);
      space_.product(work(kModes), scratch, mass);
    }
  }

  // First-order perturbation of the eigenproblem.
  void perturb(const ModalBed<V>& bed, std::size_t p, V* mixing) const {
    const V *const mass = work(kMass), *const stiffness = work(kStiffness),
                   *const squares = work(kSquares);
    const V *const scale = bed.scale, *const coupling = bed.coupling;
    const std::size_t width = width_;
    // Each of these picks one lane: a mode against itself gives the change of its eigenvalue.
    V *const unit = work(kScratch), *const by_lambda = bed.by_lambda + p * width;
    fill_zero(unit, kLanes);
    for (std::size_t lane = 0; lane < kLanes; ++lane) set_entry(unit + lane, lane, 1.0);
    fill_zero(by_lambda, width);
    for (std::size_t m = 0, at = 0; m < n_; ++m) {
      const V own(entry(squares, m)), per_scale(1.0 / entry(scale, m));
      V coupled = 0.0;
      for (std::size_t v = 0; v < width; ++v, ++at) {
        V change = stiffness[at] - own * mass[at];
        if (v == m / kLanes) {
          const V self = unit[m % kLanes];
          by_lambda[v] += self * change;
          change = (1.0 - self) * change / (squares[v] - own + self) + 0.5 * (self * mass[at]);
        } else {
          change = change / (squares[v] - own);
        }
        coupled = mul_add(change, coupling[v], coupled);
        mixing[at] = change * (per_scale * scale[v]);
      }
      set_entry(bed.by_coupling + p * width, m, -sum(coupled));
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
