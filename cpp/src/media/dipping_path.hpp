// The path of the integral over horizontal wavenumber, for coils that cross beds at an angle.
//
// The kernel's branch points and poles lie below the real axis, and come close to it in resistive
// rock at high frequency. So the path starts upwards. Near the horizontal the kernel hardly decays,
// and the Bessel functions only oscillate. There they are split into Hankel functions, and each
// follows a ray on which it decays.
#pragma once

#include <complex>
#include <vector>

#include "numerics/cylinder.hpp"

namespace ohmstrata {

struct PathNode {
  std::complex<double> wavenumber, weight;
  Cylinder kind;
};

struct PathRange {
  double shortest, longest;  // of the distances between coils
  double dip;                // in radians
  double lossless;           // the greatest wavenumber that any bed would have without conduction
  double least_anisotropy;
};

std::vector<PathNode> dipping_path(const PathRange& range, double tolerance);

}  // namespace ohmstrata
