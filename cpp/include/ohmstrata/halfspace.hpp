// Electrodes along a line on the surface of horizontal layers: resistivity soundings.
//
// A unit current gives, at a distance r,
//
//     2 pi V = integral over lambda of  T(lambda) J0(lambda r),
//
// where the resistivity transform T follows by recursion from the deepest layer up (Kim, with his
// misprints mended). The Hankel filter, the sum over electrodes and the geometric factor are folded
// into one matrix when the array is prepared, so a model costs one recursion and one product.
//
// Lengths are metres. Bad input throws std::invalid_argument.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "ohmstrata/export.h"

namespace ohmstrata {

// Positions of the current electrodes a, b and the potential electrodes m, n. Infinity is remote.
// With m equal to n the reading is of the potential's gradient there.
struct Quadrupole {
  double a, b, m, n;
};

// Immutable: copies share their state, and any number of threads may use one.
class SurfaceArray {
 public:
  // `tolerance` is the relative error at a contrast of 1e4, and is smaller at smaller contrasts.
  OHMSTRATA_API explicit SurfaceArray(std::span<const Quadrupole> readings,
                                      double tolerance = 1e-8);

  OHMSTRATA_API std::size_t size() const;
  OHMSTRATA_API std::size_t wavenumbers() const;

  // Apparent resistivities for models of `layers` layers, stored one after another: each has that
  // many resistivities, and one thickness fewer. Unless `derivatives` is empty, it gets a row for
  // each reading of each model: by the resistivities, then by the thicknesses.
  OHMSTRATA_API void evaluate(std::size_t layers, std::span<const double> resistivity,
                              std::span<const double> thickness, std::span<double> readings,
                              std::span<double> derivatives = {}) const;

 private:
  struct Filter;
  std::shared_ptr<const Filter> filter_;
};

}  // namespace ohmstrata
