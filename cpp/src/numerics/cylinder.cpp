#include "numerics/cylinder.hpp"

#include <numbers>

namespace ohmstrata {
namespace {

using Number = std::complex<double>;
using std::numbers::pi;

// Here the rounding of the power series equals the last term of the asymptotic one.
constexpr double kLargeArgument = 12;

CylinderValues by_powers(Cylinder kind, Number z) {
  const Number quarter = -0.25 * z * z;
  Number term = 1, j0 = 1, j1 = 0.5, y0 = 0, y1 = 0.5;
  for (double k = 1, harmonic = 0; std::norm(term) > 1e-34; ++k) {
    term *= quarter / (k * k), harmonic += 1 / k;
    const Number next = term / (2 * k + 2);
    j0 += term, j1 += next, y0 += harmonic * term, y1 += (2 * harmonic + 1 / (k + 1)) * next;
  }
  if (kind == Cylinder::bessel) return {j0, j1};
  const Number log = std::log(0.5 * z) + std::numbers::egamma,
               turn(0, (kind == Cylinder::upward ? 1 : -1) / pi);
  return {0.5 * j0 + turn * (log * j0 - y0),
          0.5 * j1 + turn * (log * j1 - 0.5 * y1 - 1.0 / (z * z))};
}

CylinderValues far_out(double sign, Number z) {
  const Number turn(0, sign), per_z = 1.0 / z;
  Number terms[2] = {1, 1}, sums[2] = {1, 1};
  for (double k = 1; k < 2 * kLargeArgument && std::norm(terms[1]) > 1e-28; ++k) {
    const double odd = (2 * k - 1) * (2 * k - 1);
    const Number step = turn * per_z / (8 * k);
    sums[0] += terms[0] *= -odd * step, sums[1] += terms[1] *= (4 - odd) * step;
  }
  const Number wave = std::sqrt(per_z / (2 * pi)) * std::exp(turn * (z - pi / 4));
  return {wave * sums[0], -turn * wave * sums[1] * per_z};
}

}  // namespace

CylinderValues cylinder(Cylinder kind, Number z) {
  if (std::norm(z) < kLargeArgument * kLargeArgument) return by_powers(kind, z);
  if (kind != Cylinder::bessel) return far_out(kind == Cylinder::upward ? 1 : -1, z);
  const CylinderValues up = far_out(1, z), down = far_out(-1, z);
  return {up.zeroth + down.zeroth, up.first_over_z + down.first_over_z};
}

}  // namespace ohmstrata
