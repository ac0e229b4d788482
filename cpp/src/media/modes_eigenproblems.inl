// The radial eigenproblems of several beds at once, one bed in each lane.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// What the basis assembles for those beds.
class RadialSets {
 public:
  RadialSets(const ModesProblem& problem, std::size_t order)
      : problem_(problem),
        n_(order),
        size_(radial_matrix_size(order, problem.pitch)),
        per_bed_((1 + problem.properties) * kRadialMatrices * size_),
        sets_(kLanes * per_bed_),
        gathered_(3 * size_) {}

  // The last bed fills any lanes that are left.
  void assemble(std::size_t first, std::size_t count) {
    count_ = count;
    for (std::size_t lane = 0; lane < count; ++lane)
      problem_.basis->assemble(first + lane, n_, sets_ + lane * per_bed_);
  }
  void assemble_empty() { count_ = 1, problem_.basis->assemble_empty(n_, sets_); }
  std::size_t source(std::size_t lane) const { return lane < count_ ? lane : count_ - 1; }

  RadialMatrices of(std::size_t lane, std::size_t set) const {
    return radial_matrices(sets_ + source(lane) * per_bed_, n_, problem_.pitch, set);
  }

  template <class T>
  Banded<T> banded(T* entries, std::size_t band) const {
    return {entries, n_, problem_.pitch, band};
  }

  // One of the beds' own matrices across the lanes, in one of three places.
  Banded<Lanes> gather(double* RadialMatrices::* which, std::size_t place, std::size_t band) const {
    const Banded<Lanes> out = banded(gathered_ + place * size_, band);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const Banded<double> in = banded(of(lane, 0).*which, band);
      for (std::size_t r = 0; r < in.n; ++r) {
        for (std::size_t c = in.begin(r), end = in.end(r); c < end; ++c)
          set_entry(&out(r, c), lane, in(r, c));
      }
    }
    return out;
  }

 private:
  const ModesProblem& problem_;
  std::size_t n_, size_, per_bed_, count_ = 0;
  Buffer<double> sets_;
  Buffer<Lanes> gathered_;
};

inline void expand(const Banded<Lanes> matrix, bool upper, const SingularRows<Lanes>& rows) {
  fill_zero(rows[0], matrix.n * matrix.n);
  for (std::size_t r = 0; r < matrix.n; ++r) {
    const std::size_t first = upper ? r : matrix.begin(r);
    copy_vectors(&matrix(r, first), rows[r] + first, matrix.end(r) - first);
  }
}

// The modes of coils in empty space, which all beds share as they share their basis.
class EmptyModes {
 public:
  // Without coils, or without a basis, there are none.
  EmptyModes(const ModesProblem& problem, std::size_t order)
      : n_(problem.basis && problem.omega_mu > 0 ? order : 0), sets_(problem, n_), rows_(n_) {
    if (!n_) return;
    sets_.assemble_empty();
    const Banded<Lanes> stiffness = sets_.gather(&RadialMatrices::stiffness, 0, problem.band);
    cholesky(stiffness);
    expand(stiffness, true, rows_);
    eigenmodes(rows_, sets_.gather(&RadialMatrices::mass, 1, problem.band));
  }

  const SingularRows<Lanes>& rows() const { return rows_; }
  const double* mass() const { return sets_.of(0, 0).mass; }

 private:
  std::size_t n_;
  RadialSets sets_;
  SingularRows<Lanes> rows_;
};

// Returns the Cholesky factor of the resistance.
inline Banded<Lanes> find_electrode_modes(const ModesProblem& problem, const RadialSets& sets,
                                          const SingularRows<Lanes>& rows) {
  const Banded<Lanes> factor = sets.gather(&RadialMatrices::resistance, 0, problem.band - 1);
  cholesky(factor);
  expand(sets.gather(&RadialMatrices::stiffness, 1, problem.band), false, rows);
  divide_by_factor<true>(factor, rows[0], factor.n, 1, factor.n);
  eigenmodes(rows, sets.gather(&RadialMatrices::mass, 1, problem.band));
  return factor;
}

// The formation's own squared wavenumber. Without it the problem of coils is nearly real, and the
// far modes differ.
inline Complex<double> coil_shift(const ModesProblem& problem, std::size_t bed) {
  return {problem.lossless[bed], problem.omega_mu / problem.resistivity[bed]};
}

// For the beds from `first` on. `scratch` holds a banded matrix and a row.
inline void find_coil_modes(const ModesProblem& problem, const RadialSets& sets, std::size_t first,
                            const SingularRows<Lanes>& empty,
                            const SingularRows<ComplexLanes>& rows, ComplexLanes* scratch) {
  const Banded<Lanes> mass = sets.gather(&RadialMatrices::mass, 0, problem.band),
                      real = sets.gather(&RadialMatrices::lossless, 1, problem.band),
                      imaginary = sets.gather(&RadialMatrices::resistance, 2, problem.band);
  ComplexLanes shift = 0.0;
  for (std::size_t lane = 0; lane < kLanes; ++lane)
    set_entry(&shift, lane, coil_shift(problem, first + sets.source(lane)));
  const Banded<ComplexLanes> change = sets.banded(scratch + mass.n, problem.band);
  for (std::size_t r = 0; r < mass.n; ++r) {
    for (std::size_t c = mass.begin(r); c < mass.end(r); ++c)
      change(r, c) = real_mul_add(-mass(r, c), shift, {real(r, c), imaginary(r, c)});
  }
  changed_eigenmodes(rows, empty, change, scratch);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
