// Mode matching: what is computed once per bed, and serves every depth and every sonde.
//
// In a bed the field is a sum of radial modes, each with a down-going wave a, scaled to the bed's
// top, and an up-going wave b, scaled to its base. Amplitudes carry a factor sqrt(2 lambda), which
// makes reflection matrices symmetric. They are rows, so matrices multiply from the right.
//
// Beds have their own radial bases. The potential on a boundary lies in the span of functions that
// both beds hold, and the current is continuous against each of them. That is Galerkin's method, so
// reciprocity is exact, and neither side is preferred.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class Space>
class ModalBeds {
 public:
  using V = typename Space::Vector;
  using Bed = ModalBed<V>;

  explicit ModalBeds(const ModesProblem& given)
      : problem(given),
        space((given.size + kLanes - 1) / kLanes * kLanes),
        matrices_(6 + (given.columns > 0) + (Space::kFull ? given.properties + given.moving : 0)),
        stride_(matrices_ * space.size() + (4 + 2 * given.properties) * space.width),
        storage_(given.beds * stride_),
        changing_(given.beds),
        properties_(given.beds * given.properties),
        stopped_(given.beds),
        empty_(problem, space.n) {}

  const ModesProblem problem;
  const Space space;

  Bed bed(std::size_t index) const {
    V* next = storage_ + index * stride_;
    const auto take = [&](std::size_t count) { return (next += count) - count; };
    const std::size_t row = space.width, matrix = space.size(), each = problem.properties;
    return {take(row),
            take(row),
            take(row),
            take(row),
            {take(matrix), take(matrix)},
            {take(problem.columns ? matrix : 0), take(matrix)},
            {take(matrix), take(matrix)},
            take(matrix),
            take(each * row),
            take(each * row),
            take(Space::kFull ? each * matrix : 0),
            next};
  }

  const Changing& changing(std::size_t index) const { return changing_[index]; }

  // How many of the first vectors of a row hold only modes that die within the bed. The fastest
  // modes come first, and about half of all are such.
  std::size_t stopped(std::size_t index) const { return stopped_[index]; }

  double thickness(std::size_t index) const {
    return problem.edges[index + 1] - problem.edges[index];
  }

  void decompose(std::size_t begin, std::size_t end) {
    const FlushSubnormals flush;
    for (std::size_t index = begin; index < end; ++index) list_changes(index);
    if constexpr (Space::kFull) {
      RadialModes<V> modes(problem, space, empty_);
      for (std::size_t index = begin; index < end; ++index) {
        if ((index - begin) % kLanes == 0)
          modes.solve(index, end - index < kLanes ? end - index : kLanes);
        modes.write(index, bed(index), changing(index));
      }
    } else {
      for (std::size_t index = begin; index < end; ++index) wavenumber_modes(index, bed(index));
    }
    for (std::size_t index = begin; index < end; ++index) {
      const Bed b = bed(index);
      for (std::size_t v = 0; v < space.width; ++v) {
        b.decay[v] = decay(-thickness(index) * b.lambda[v]);
        b.coupling[v] = b.coupling[v] / b.scale[v];
        for (std::size_t p = 0; p < changing(index).count; ++p) {
          b.by_coupling[p * space.width + v] = b.by_coupling[p * space.width + v] / b.scale[v];
        }
      }
      std::size_t& dead = stopped_[index] = 0;
      while (dead < space.width && largest(magnitude(b.decay[dead])) == 0) ++dead;
    }
  }

  // Eliminates the beds on one side of each bed, from the farthest back.
  void eliminate(Side side) {
    Work work(space);
    const std::size_t last = problem.beds - 1, farthest = side == kBelow ? last : 0;
    fill_zero(bed(farthest).reflection[side], space.size());
    for (std::size_t done = 1; done <= last; ++done) {
      const std::size_t index = side == kBelow ? last - done : done;
      const std::size_t beyond = side == kBelow ? index + 1 : index - 1;
      const Bed here = bed(index), next = bed(beyond);
      const V *const near = here.trace[side], *const far = next.trace[1 - side];
      V *const entering = work[0], *const through = work[1], *const back = work[2],
               *const admittance = work[3], *const load = work[0], *const potential = work[0];
      space.scale(next.reflection[side], 1, next.decay, next.decay, entering);
      space.shift(entering, 1);
      space.invert(entering, stopped(beyond));
      space.trailing_product(far, entering, through, stopped(beyond));
      for (std::size_t k = 0, end = space.size(); k < end; ++k) load[k] = 2.0 * through[k] - far[k];
      space.transpose(far, back);
      space.upper_product(load, back, admittance);
      space.transpose(near, back);
      space.template upper_product<true>(near, back, admittance);
      space.mirror(admittance);
      space.invert_leading(admittance, problem.shared);
      // The potential on the boundary for each wave that arrives.
      for (std::size_t k = 0, end = space.size(); k < end; ++k) back[k] += back[k];
      space.product(back, admittance, potential);
      space.upper_product(potential, near, here.reflection[side]);
      space.mirror(here.reflection[side]);
      space.shift(here.reflection[side], -1);
      // Only derivatives need the waves that go up.
      if (side == kBelow || problem.columns)
        space.product(potential, through, here.transmission[side]);
    }
  }

  void close(std::size_t begin, std::size_t end) {
    Work work(space);
    for (std::size_t index = begin; index < end; ++index) {
      const Bed b = bed(index);
      space.scale(b.reflection[kBelow], -1, b.decay, b.decay, work[0]);
      space.multiply(work[0], Space::kFull ? space.n : 1, b.reflection[kAbove], work[1],
                     stopped(index));
      space.shift(work[1], 1);
      space.invert(work[1]);
      space.upper_product(b.reflection[kAbove], work[1], b.echo);
      space.mirror(b.echo);
    }
  }

 private:
  struct Work {
    explicit Work(const Space& space) : size(space.size()), matrices(4 * size) {}
    V* operator[](std::size_t k) const { return matrices + k * size; }
    const FlushSubnormals flush;
    std::size_t size;
    Buffer<V> matrices;
  };

  void list_changes(std::size_t index) const {
    Changing& found = changing_[index] = {0, 0, properties_ + index * problem.properties};
    for (std::size_t p = 0; p < problem.properties; ++p) {
      if (problem.basis && !problem.basis->is_changed(index, p)) continue;
      found.property[found.count++] = p;
      found.moving += p + problem.moving >= problem.properties;
    }
  }

  void wavenumber_modes(std::size_t index, const Bed& b) const {
    const double rho = problem.resistivity[index];
    for (std::size_t v = 0; v < space.width; ++v) {
      const Lanes wavenumber = load(problem.wavenumber + v * kLanes);
      b.lambda[v] = root(V{wavenumber * wavenumber, Lanes(problem.omega_mu / rho)});
      b.coupling[v] = V{root(load(problem.coupling + v * kLanes)), Lanes(0.0)};
      b.trace[kAbove][v] = b.trace[kBelow][v] = b.scale[v] = root(2.0 * b.lambda[v]);
      if (!problem.properties) continue;
      b.by_lambda[v] = V{Lanes(0.0), Lanes(-problem.omega_mu / (2 * rho * rho))} / b.lambda[v];
      b.by_coupling[v] = 0.0;
    }
  }

  std::size_t matrices_, stride_;
  Buffer<V> storage_;
  Buffer<Changing> changing_;
  Buffer<std::size_t> properties_, stopped_;
  EmptyModes empty_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
