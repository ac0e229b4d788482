// Bessel and Hankel functions of orders 0 and 1, for a complex argument with a positive real part.
#pragma once

#include <complex>

namespace ohmstrata {

// J is the sum of the other two: half of H(1), which decays upwards, and half of H(2).
enum class Cylinder { bessel, upward, downward };

struct CylinderValues {
  std::complex<double> zeroth, first_over_z;
};

// To about 1e-11 of the functions' size on the real axis. Only J may be taken at zero.
CylinderValues cylinder(Cylinder kind, std::complex<double> z);

}  // namespace ohmstrata
