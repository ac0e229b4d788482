// Reflection and transmission in anisotropic beds, for each horizontal wavenumber lambda.
//
// The field of a tilted coil has two modes. In the inductive one no current crosses the beds:
// gamma^2 = lambda^2 + k_along^2, and the admittance is gamma. In the galvanic one gamma^2 =
// k_along^2 (lambda^2 / k_across^2 + 1), and the admittance is gamma / k_along^2. A system is one
// vector of wavenumbers in one mode.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

class DippingBeds {
 public:
  using V = ComplexLanes;

  struct Waves {
    V gamma, reflection[2];  // at the boundary on each Side
    V transmission;          // of a wave going down, through the base
    V source;                // the wave of a unit source, with its echoes within the bed
  };
  // How the admittance seen into a bed, towards one side, changes.
  struct Seen {
    V by_along, by_across, by_thickness, by_next;
  };
  struct Slopes {
    V round_trip, impedance;  // exp(-2 gamma thickness), and one over the admittance
    V gamma_by_along, gamma_by_across;
    Seen seen[2];
    double fade;  // the greatest size of round_trip
  };

  explicit DippingBeds(const DippingProblem& given)
      : problem(given),
        vectors(given.nodes / kLanes),
        systems(vectors * (given.galvanic ? 2 : 1)),
        waves_(systems * given.beds),
        slopes_(given.derivatives ? systems * given.beds : 1),
        per_along_(2 * given.beds),
        per_across_(2 * given.beds) {
    for (std::size_t k = 0; k < 2 * given.beds; k += 2) {
      const auto invert = [k](const double* from, double* to) {
        const double size = from[k] * from[k] + from[k + 1] * from[k + 1];
        to[k] = from[k] / size, to[k + 1] = -from[k + 1] / size;
      };
      invert(given.along, per_along_), invert(given.across, per_across_);
    }
  }

  bool is_galvanic(std::size_t system) const { return system >= vectors; }
  Waves* waves(std::size_t system) const { return waves_ + system * problem.beds; }
  Slopes* slopes(std::size_t system) const { return slopes_ + system * problem.beds; }
  double thickness(std::size_t bed) const { return problem.edges[bed + 1] - problem.edges[bed]; }

  V at_nodes(const double* arrays, std::size_t array, std::size_t system) const {
    const double* at = arrays + 2 * array * problem.nodes +
                       (is_galvanic(system) ? system - vectors : system) * kLanes;
    return {load(at), load(at + problem.nodes)};
  }

  V admittance(std::size_t system, std::size_t bed) const {
    const V gamma = waves(system)[bed].gamma;
    return is_galvanic(system) ? gamma * complex_at(per_along_, bed) : gamma;
  }

  // From changes by gamma, and by the logarithm of the admittance, to those by the wavenumbers.
  OHMSTRATA_INLINE void to_wavenumbers(std::size_t system, std::size_t bed, V by_gamma,
                                       V by_admittance, V& by_along, V& by_across) const {
    const Slopes& own = slopes(system)[bed];
    if (!is_galvanic(system)) {
      by_along = mul_add(by_admittance, own.impedance, by_gamma) * own.gamma_by_along;
      by_across = 0.0;
      return;
    }
    const V per_along = by_admittance * complex_at(per_along_, bed);
    by_gamma = mul_add(per_along, own.impedance, by_gamma);
    by_along = by_gamma * own.gamma_by_along - per_along;
    by_across = by_gamma * own.gamma_by_across;
  }

  void eliminate(std::size_t system) const {
    const std::size_t beds = problem.beds;
    const V lambda = at_nodes(problem.wavenumber, 0, system), squared = lambda * lambda;
    Waves* const all = waves(system);
    // Until the last pass, `source` holds the round trip.
    for (std::size_t j = 0; j < beds; ++j) {
      const V along = complex_at(problem.along, j);
      all[j].gamma = root(is_galvanic(system) ? along * (squared * complex_at(per_across_, j) + 1.0)
                                              : squared + along);
      all[j].source = decay((-2 * thickness(j)) * all[j].gamma);
    }
    all[0].reflection[kAbove] = all[beds - 1].reflection[kBelow] = all[beds - 1].transmission = 0.0;
    for (std::size_t k = 1; k < beds; ++k) {
      reflect(system, k, k - 1, kAbove);
      all[beds - 1 - k].transmission = reflect(system, beds - 1 - k, beds - k, kBelow);
    }
    for (std::size_t j = 0; j < beds; ++j) {
      if (problem.derivatives) differentiate(system, j, squared);
      const V echo = all[j].reflection[kAbove] * all[j].reflection[kBelow] * all[j].source;
      all[j].source = 0.5 / (admittance(system, j) * (1.0 - echo));
    }
  }

  const DippingProblem problem;
  const std::size_t vectors, systems;

 private:
  // Sets a bed's reflection from that of the next one on that side, and gives the transmission.
  OHMSTRATA_INLINE V reflect(std::size_t system, std::size_t bed, std::size_t next,
                             Side side) const {
    Waves* const all = waves(system);
    const V back = all[next].reflection[side] * all[next].source, own = admittance(system, bed);
    const V near = own * (1.0 + back), far = admittance(system, next) * (1.0 - back),
            scale = 1.0 / (near + far);
    all[bed].reflection[side] = (near - far) * scale;
    return 2.0 * (own * scale);
  }

  void differentiate(std::size_t system, std::size_t bed, V squared) const {
    const Waves& wave = waves(system)[bed];
    Slopes& own = slopes(system)[bed];
    const V y = admittance(system, bed);
    own.round_trip = wave.source, own.impedance = 1.0 / y;
    own.fade = root(largest(squared_size(own.round_trip)));
    own.gamma_by_along = 0.5 * (is_galvanic(system) ? y : own.impedance);
    const V per_across = complex_at(per_across_, bed);
    own.gamma_by_across = -0.5 * (squared * own.impedance * (per_across * per_across));
    for (std::size_t side = kAbove; side <= kBelow; ++side) {
      const V r = wave.reflection[side], back = r * own.round_trip, scale = 1.0 / (1.0 + back);
      const V through = own.round_trip * (scale * scale), by_trip = 4.0 * (y * through * r);
      Seen& seen = own.seen[side];
      seen.by_next = through * ((1.0 + r) * (1.0 + r)), seen.by_thickness = by_trip * wave.gamma;
      to_wavenumbers(system, bed, thickness(bed) * by_trip,
                     y * ((1.0 - back) * scale - through * (1.0 - r * r)), seen.by_along,
                     seen.by_across);
    }
  }

  Buffer<Waves> waves_;
  Buffer<Slopes> slopes_;
  Buffer<double> per_along_, per_across_;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
