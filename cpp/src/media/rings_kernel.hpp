// What the rings medium hands to its vector kernels.
#pragma once

#include <cstddef>

namespace ohmstrata {

constexpr std::size_t kBesselTerms = 8;
constexpr std::size_t kBesselIntervals = 203;
constexpr std::size_t kRingsNodes = 104;  // the most, and the stride of every array over nodes
constexpr std::size_t kRingsScratch = 8;  // arrays per ring

// Where a radius falls in the table of bessel.hpp, for the first node.
struct BesselPlace {
  const double* table;  // moved to the interval
  double t;
};

struct RingsModel {
  std::size_t rings;
  const double* resistivity;
  const double* radius;
  std::size_t nodes;  // padded
  std::size_t felt;   // those that reach the wall; derivatives are set for these alone
  const double* wavenumber;
  double mandrel;            // its radius, or zero
  const BesselPlace* place;  // of the mandrel, then of each radius; not for coils
  // For electrodes, anisotropy shrinks the rock's radii. `place` has them so, and `wall` is the
  // true place of the first.
  const double* anisotropy;  // or null
  BesselPlace wall;
  // For coils: each ring's squared wavenumber and its derivative by the resistivity, as four reals.
  const double* squared;
  double* real_parts;  // or null: of the coils' kernel and then of its derivatives
  double* kernel;
  double* derivatives;  // or null: [resistivities, radii, anisotropy][node]. For electrodes, the
                        // mud's is not set.
  double* scratch;
};

// `count` rows over nodes.
struct NodeRows {
  const double* values;
  std::size_t count;
  std::size_t nodes;
};

}  // namespace ohmstrata
