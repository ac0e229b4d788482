// Gaussian elimination of the boundary system, for a block of wavenumbers at once.
//
// In each bed the kernel is a down-going wave a(lambda), scaled to the bed's top, plus an up-going
// wave b(lambda), scaled to its base, so that no exponential grows. Eliminating the equations of
// all deeper boundaries leaves b = R a at the base of a bed; eliminating from the top leaves the
// mirror relation. The two sweeps meet in whichever bed holds the source, where two equations
// remain, and back-substitution is a product of transmissions. Every pivot is a sum of positive
// terms: no row is exchanged and no digit cancels, whatever the contrast.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

inline double* table_of(const BedsSystem& system, std::size_t bed, std::size_t table) {
  return system.tables + (bed * system.table_count + table) * system.nodes;
}

inline double anisotropy_of(const BedsSystem& system, std::size_t bed) {
  return system.anisotropy ? system.anisotropy[bed] : 1.0;
}

// Moving a boundary into the next bed changes the kernel by lambda times `potential` U^2 plus
// `current` (U' / lambda)^2, on this bed's side: the one feels the step in the horizontal
// conductivity, the other that in the vertical resistivity.
struct EdgeFactors {
  double potential, current;

  EdgeFactors(const BedsSystem& system, std::size_t bed, std::size_t next) {
    const double rho = system.resistivity[bed], next_rho = system.resistivity[next];
    const double own = anisotropy_of(system, bed), other = anisotropy_of(system, next);
    potential = 0.5 * (rho * other - next_rho * own) / (rho * next_rho);
    current = 0.5 * (rho * own - next_rho * other) / (rho * rho);
  }
};

// Eliminates the beds that lie in one direction (+1 down, -1 up), from the farthest back.
void eliminate_side(const BedsSystem& system, int direction) {
  const std::size_t side = direction > 0 ? kDownTables : kUpTables;
  const std::size_t farthest = direction > 0 ? system.beds - 1 : 0;
  for (std::size_t k = 0; k < system.nodes; k += kLanes) {
    store(table_of(system, farthest, side + kReflection) + k, 0.0);
    store(table_of(system, farthest, side + kOnePlus) + k, 1.0);
    store(table_of(system, farthest, side + kOneMinus) + k, 1.0);
  }

  for (std::size_t done = 1; done < system.beds; ++done) {
    const std::size_t bed = direction > 0 ? farthest - done : done;
    const std::size_t next = direction > 0 ? bed + 1 : bed - 1;
    const double rho = system.resistivity[bed], next_rho = system.resistivity[next];
    const EdgeFactors edge(system, bed, next);
    const double next_thickness = system.edges[next + 1] - system.edges[next];
    for (std::size_t k = 0; k < system.nodes; k += kLanes) {
      const auto of_next = [&](std::size_t table) {
        return load(table_of(system, next, table) + k);
      };
      const auto put = [&](std::size_t table, Lanes value) {
        store(table_of(system, bed, side + table) + k, value);
      };
      const Lanes round_trip = of_next(kRoundTrip);
      const Lanes next_reflection = of_next(side + kReflection);
      const Lanes echo = next_reflection * round_trip;
      const Lanes potential = next_rho * (of_next(side + kOnePlus) + echo);
      const Lanes current = rho * (of_next(side + kOneMinus) - echo);
      const Lanes inverse_pivot = 2.0 / (potential + current);
      const Lanes one_plus = potential * inverse_pivot, one_minus = current * inverse_pivot;
      const Lanes transmission = next_rho * inverse_pivot;
      put(kReflection, 0.5 * (one_plus - one_minus));
      put(kOnePlus, one_plus);
      put(kOneMinus, one_minus);
      put(kTransmission, transmission);
      if (!system.derivatives) continue;

      const Lanes entering = transmission * transmission, decay = round_trip + 1.0;
      put(kEdgeSensitivity,
          double(direction) * load(system.wavenumber + k) *
              (one_plus * one_plus * edge.potential + one_minus * one_minus * edge.current));
      put(kNextSensitivity, (-0.5 / (next_rho * next_rho)) * entering * round_trip *
                                mul_add(next_reflection * next_reflection, decay, 1.0));
      put(kNextDecay, entering * decay);
      if (system.table_count == kBedsTables) continue;

      store(table_of(system, bed, direction > 0 ? kDownStretch : kUpStretch) + k,
            (-2 * next_thickness / next_rho) * next_reflection * load(system.wavenumber + k) *
                entering * decay);
    }
  }
}

// Solves the two equations that are left in a bed.
void join_sides(const BedsSystem& system, std::size_t bed) {
  const double rho = system.resistivity[bed];
  const EdgeFactors edge(system, bed, bed + 1 < system.beds ? bed + 1 : bed);
  for (std::size_t k = 0; k < system.nodes; k += kLanes) {
    const auto at = [&](std::size_t table) { return table_of(system, bed, table) + k; };
    const Lanes round_trip = load(at(kRoundTrip));
    const Lanes up = load(at(kUpTables + kReflection));
    const Lanes echo = up * round_trip;
    // At the base: the solution that dies out upwards, against the one that dies out downwards.
    const Lanes up_potential = load(at(kUpTables + kOnePlus)) + echo;
    const Lanes up_current = load(at(kUpTables + kOneMinus)) - echo;
    const Lanes down_potential = load(at(kDownTables + kOnePlus));
    const Lanes down_current = load(at(kDownTables + kOneMinus));
    const Lanes source = 2 * rho / (up_potential * down_current + up_current * down_potential);
    store(at(kSource), source);
    if (!system.derivatives) continue;

    const Lanes down = load(at(kDownTables + kReflection));
    store(at(kThroughBed), (-0.5 / (rho * rho)) * source * (up + down) * round_trip);
    const Lanes slope = source * load(system.wavenumber + k);
    store(at(kThroughEdge), slope * (up_potential * down_potential * edge.potential -
                                     up_current * down_current * edge.current));
    if (system.table_count == kBedsTables) continue;

    store(at(kThroughStretch),
          (-0.5 / rho) * slope * (up_potential * down_potential + up_current * down_current));
  }
}

void eliminate_beds(const BedsSystem& system) {
  for (std::size_t bed = 0; bed < system.beds; ++bed) {
    const double path =
        -2 * (system.edges[bed + 1] - system.edges[bed]) * anisotropy_of(system, bed);
    for (std::size_t k = 0; k < system.nodes; k += kLanes) {
      store(table_of(system, bed, kRoundTrip) + k,
            decay_minus_one(path * load(system.wavenumber + k)));
    }
  }
  eliminate_side(system, +1);
  eliminate_side(system, -1);
  for (std::size_t bed = 0; bed < system.beds; ++bed) join_sides(system, bed);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
