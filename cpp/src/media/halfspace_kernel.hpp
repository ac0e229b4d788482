// What the half-space medium hands to its vector kernels.
#pragma once

#include <cstddef>

namespace ohmstrata {

struct HalfspaceFilter {
  std::size_t nodes;     // padded
  std::size_t readings;  // true count
  std::size_t stride;    // readings, padded
  const double* wavenumber;
  const double* weight;  // [node][stride]; each reading's weights sum to one
};

struct HalfspaceModel {
  std::size_t layers;
  const double* resistivity;
  const double* thickness;
  double* readings;
  double* derivatives;  // or null
  double* scratch;      // (3 layers + 1) nodes + stride doubles
  std::size_t* felt;    // one per layer
};

}  // namespace ohmstrata
