// Mode matching: what is computed once per bed, and serves every depth and every sonde.
//
// In a bed the field is a sum of radial modes, each with a down-going wave a, scaled to the bed's
// top, and an up-going wave b, scaled to its base. Amplitudes carry a factor sqrt(2 lambda), which
// makes reflection matrices symmetric. They are rows, so matrices multiply from the right.
//
// Beds have their own radial bases. At a boundary the potential of one side is projected onto the
// other's basis by Q, and the current comes back by its transpose, which keeps reciprocity exact.
// Derivatives are those of this discrete model: a property changes the bed's lambda, its coupling
// to the sonde, and the Q on either side.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

enum Side : std::size_t { kAbove, kBelow };

template <class Space>
class ModalBeds {
 public:
  using V = typename Space::Vector;

  struct Bed {
    V *lambda, *coupling, *decay, *scale;  // decay is exp(-lambda thickness); scale sqrt(2 lambda)
    V *reflection[2], *transmission[2];    // at the boundary on each Side
    V* echo;                               // sums the reflections of a source within the bed
    V *modes, *projection;                 // Q at the base: [giving mode][receiving mode]
    V *by_lambda, *by_coupling;            // per property
    V* mixing;                             // per property: the change of the modes, in modes
    V* by_projection[2];                   // per property of the bed on each Side of the base
  };

  explicit ModalBeds(const ModesProblem& given)
      : problem(given),
        space(given.size),
        matrices_(Space::kFull ? 7 + 3 * given.properties : 7),
        stride_(matrices_ * space.size() + (4 + 2 * given.properties) * space.width),
        storage_(given.beds * stride_) {}

  const ModesProblem problem;
  const Space space;

  Bed bed(std::size_t index) const {
    V* next = storage_ + index * stride_;
    const auto take = [&](std::size_t count) { return (next += count) - count; };
    const std::size_t row = space.width, matrix = space.size(), each = problem.properties;
    const std::size_t varied = Space::kFull ? each * matrix : 0;
    return {take(row),
            take(row),
            take(row),
            take(row),
            {take(matrix), take(matrix)},
            {take(matrix), take(matrix)},
            take(matrix),
            take(matrix),
            take(matrix),
            take(each * row),
            take(each * row),
            take(varied),
            {take(varied), take(varied)}};
  }

  double thickness(std::size_t index) const {
    return problem.edges[index + 1] - problem.edges[index];
  }
  bool projects_downwards(std::size_t upper) const {
    return !Space::kFull || problem.basis->projects_downwards(upper);
  }

  void decompose(std::size_t begin, std::size_t end) {
    Work work(space);
    for (std::size_t index = begin; index < end; ++index) {
      const Bed b = bed(index);
      if constexpr (Space::kFull) {
        radial_modes(index, b, work);
      } else {
        wavenumber_modes(index, b);
      }
      for (std::size_t v = 0; v < space.width; ++v) {
        b.scale[v] = root(2.0 * b.lambda[v]);
        b.decay[v] = decay(-thickness(index) * b.lambda[v]);
        b.coupling[v] = b.coupling[v] / b.scale[v];
        for (std::size_t p = 0; p < problem.properties; ++p) {
          b.by_coupling[p * space.width + v] = b.by_coupling[p * space.width + v] / b.scale[v];
        }
      }
    }
  }

  void couple(std::size_t begin, std::size_t end) {
    Work work(space);
    for (std::size_t upper = begin; upper < end && upper + 1 < problem.beds; ++upper) {
      const bool down = projects_downwards(upper);
      const Bed own = bed(upper), receiving = bed(upper + down), giving = bed(upper + !down);
      V* const per_scale = work[5];
      for (std::size_t v = 0; v < space.width; ++v) per_scale[v] = 1.0 / giving.scale[v];
      if constexpr (Space::kFull) {
        space.transpose(giving.modes, work[4]);
        const auto projected = [&](std::size_t varied, std::size_t property, V* out) {
          problem.basis->overlap(upper, varied, property, work.real);
          read_matrix(work.real, nullptr, work[0]);
          space.product(work[0], work[4], work[1]);
          space.product(receiving.modes, work[1], out);
        };
        const auto keep = [&](V* unscaled, V* out) {
          space.scale(unscaled, 1, receiving.scale, per_scale, 0, work[0]);
          space.transpose(work[0], out);
        };
        projected(upper, kNoProperty, work[2]);
        keep(work[2], own.projection);
        for (std::size_t side = kAbove; side <= kBelow; ++side) {
          for (std::size_t p = 0; p < problem.properties; ++p) {
            const V* mixing = bed(upper + side).mixing + p * space.size();
            projected(upper + side, p, work[3]);
            if (side == down) {
              space.transpose(mixing, work[0]);
              space.template multiply<true>(work[0], space.n, work[2], work[3]);
            } else {
              space.template multiply<true>(work[2], space.n, mixing, work[3]);
            }
            keep(work[3], own.by_projection[side] + p * space.size());
          }
        }
      } else {
        space.product(receiving.scale, per_scale, own.projection);
      }
    }
  }

  // Eliminates the beds on one side of each bed, from the farthest back.
  void eliminate(Side side) {
    Work work(space);
    const std::size_t last = problem.beds - 1, farthest = side == kBelow ? last : 0;
    fill_zero(bed(farthest).reflection[side], space.size());
    for (std::size_t done = 1; done <= last; ++done) {
      const std::size_t index = side == kBelow ? last - done : done;
      const std::size_t upper = side == kBelow ? index : index - 1;
      const Bed here = bed(index), next = bed(side == kBelow ? index + 1 : index - 1);
      // Where the next bed receives the potential this works on admittances, else on impedances.
      const bool gives = projects_downwards(upper) == (side == kBelow);
      const double sign = gives ? 1 : -1;
      space.transpose(bed(upper).projection, work[0]);
      const V* const onward = gives ? bed(upper).projection : work[0];
      const V* const back = gives ? work[0] : bed(upper).projection;
      V *const entering = work[1], *const through = work[2], *const load = work[3],
               *const passed = work[4];
      space.scale(next.reflection[side], sign, next.decay, next.decay, 1, entering);
      space.invert(entering);
      space.product(onward, entering, through);
      for (std::size_t k = 0; k < space.size(); ++k) load[k] = 2.0 * through[k] - onward[k];
      space.product(load, back, passed);
      space.scale(passed, 0.5, nullptr, nullptr, 0.5, passed);
      space.invert(passed);
      space.scale(passed, sign, nullptr, nullptr, -sign, here.reflection[side]);
      space.product(passed, through, here.transmission[side]);
    }
  }

  void close(std::size_t begin, std::size_t end) {
    Work work(space);
    for (std::size_t index = begin; index < end; ++index) {
      const Bed b = bed(index);
      space.scale(b.reflection[kBelow], 1, b.decay, b.decay, 0, work[0]);
      space.product(work[0], b.reflection[kAbove], work[1]);
      space.scale(work[1], -1, nullptr, nullptr, 1, work[1]);
      space.invert(work[1]);
      space.product(b.reflection[kAbove], work[1], b.echo);
    }
  }

 private:
  struct Work {
    explicit Work(const Space& space)
        : size(space.size()),
          matrices(6 * size),
          real(Space::kFull ? 3 * space.n * space.n + space.n : 0) {}
    V* operator[](std::size_t k) const { return matrices + k * size; }
    const FlushSubnormals flush;
    std::size_t size;
    Buffer<V> matrices;
    Buffer<double> real;
  };

  static V times_i([[maybe_unused]] double size) {
    if constexpr (sizeof(V) == sizeof(Lanes)) {
      return 0.0;
    } else {
      return V{Lanes(0.0), Lanes(size)};
    }
  }
  static void read_vector(const double* real, const double*, Lanes& out) { out = load(real); }
  static void read_vector(const double* real, const double* imaginary, ComplexLanes& out) {
    out = {load(real), imaginary ? load(imaginary) : Lanes(0.0)};
  }
  void read_matrix(const double* real, const double* imaginary, V* out,
                   std::size_t rows = 0) const {
    for (std::size_t k = 0; k < (rows ? rows * space.width : space.size()); ++k) {
      read_vector(real + k * kLanes, imaginary ? imaginary + k * kLanes : nullptr, out[k]);
    }
  }

  void wavenumber_modes(std::size_t index, const Bed& b) const {
    const double rho = problem.resistivity[index];
    for (std::size_t v = 0; v < space.width; ++v) {
      const Lanes wavenumber = load(problem.wavenumber + v * kLanes);
      b.lambda[v] = root(V{wavenumber * wavenumber, Lanes(problem.omega_mu / rho)});
      b.coupling[v] = V{root(load(problem.coupling + v * kLanes)), Lanes(0.0)};
      if (!problem.properties) continue;
      b.by_lambda[v] = V{Lanes(0.0), Lanes(-problem.omega_mu / (2 * rho * rho))} / b.lambda[v];
      b.by_coupling[v] = 0.0;
    }
  }

  void radial_modes(std::size_t index, const Bed& b, Work& work) const {
    const std::size_t n = space.n, width = space.width;
    double *const real = work.real, *const source = real + 3 * n * n;
    V *const mass = work[0], *const stiffness = work[1], *const columns = work[3],
             *const at_sonde = work[4];
    const auto assemble = [&](std::size_t property) {
      problem.basis->bed(index, property, real, real + n * n, real + 2 * n * n, source);
      read_matrix(real, nullptr, mass);
      read_matrix(real + n * n, real + 2 * n * n, stiffness);
      read_matrix(source, nullptr, at_sonde, 1);
    };
    assemble(kNoProperty);
    // Without the formation's own wavenumber the problem is nearly real, and the far modes differ.
    const V shift = times_i(problem.omega_mu / problem.resistivity[index]);
    for (std::size_t k = 0; k < space.size(); ++k) stiffness[k] -= shift * mass[k];
    eigenmodes(space, stiffness, mass, b.lambda, b.modes, work[2]);
    for (std::size_t v = 0; v < width; ++v) b.lambda[v] = root(b.lambda[v] * b.lambda[v] + shift);
    space.transpose(b.modes, columns);
    space.multiply(at_sonde, 1, columns, b.coupling);

    // First-order perturbation of the eigenproblem.
    for (std::size_t p = 0; p < problem.properties; ++p) {
      assemble(p);
      for (std::size_t k = 0; k < 2; ++k) {
        space.product(work[k], columns, work[2]);
        space.product(b.modes, work[2], work[k]);
      }
      V* const mixing = b.mixing + p * space.size();
      for (std::size_t m = 0; m < n; ++m) {
        const Scalar<V> own = entry(b.lambda, m), weight = entry(mass + m * width, m);
        V* const gap = work[5];
        for (std::size_t v = 0; v < width; ++v)
          gap[v] = (b.lambda[v] - V(own)) * (b.lambda[v] + V(own));
        set_entry(gap, m, 1.0);
        for (std::size_t v = 0, at = m * width; v < width; ++v, ++at) {
          mixing[at] = (stiffness[at] - b.lambda[v] * b.lambda[v] * mass[at]) / gap[v];
        }
        set_entry(b.by_lambda + p * width, m, entry(mixing + m * width, m) / (2.0 * own));
        set_entry(mixing + m * width, m, -0.5 * weight);
      }
      space.multiply(at_sonde, 1, columns, b.by_coupling + p * width);
      space.template multiply<true>(b.coupling, 1, mixing, b.by_coupling + p * width);
    }
  }

  std::size_t matrices_, stride_;
  Buffer<V> storage_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
