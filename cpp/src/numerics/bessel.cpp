#include "numerics/bessel.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ohmstrata {

BesselRatios bessel_ratios(double x) {
  // exp(x) K_n = integral of exp(-x (cosh t - 1)) cosh(n t), by the trapezoid rule.
  const double step = 0.25 / std::sqrt(1 + x / 4);
  double k0 = 0.5, k1 = 0.5;
  for (double t = step, term = 1; term > 1e-17 * k1; t += step) {
    const double half = std::sinh(t / 2), excess = 2 * half * half, decay = std::exp(-x * excess);
    k0 += decay;
    k1 += term = decay * (1 + excess);
  }
  // I1 / I0 is the end of a continued fraction, whose terms fade like exp(-n^2 / x).
  double ratio = 0;
  for (double n = std::ceil(14 + 7 * std::sqrt(x)); n >= 1; --n) ratio = x / (2 * n + x * ratio);
  const double p = x * ratio, q = x * k1 / k0;
  return {p, q, k0 * k0 * step * step * (p + q)};  // The Wronskian gives I0 K0 = 1 / (p + q).
}

std::vector<double> bessel_table(double step, int first, std::size_t intervals, std::size_t terms) {
  std::vector<double> points(terms), table(3 * terms * intervals);
  for (std::size_t j = 0; j < terms; ++j) {
    points[j] = 0.5 * std::cos(std::numbers::pi * (static_cast<double>(j) + 0.5) /
                               static_cast<double>(terms));
  }
  for (std::size_t interval = 0; interval < intervals; ++interval) {
    const auto entry = [&](std::size_t ratio, std::size_t j) -> double& {
      return table[(ratio * terms + j) * intervals + interval];
    };
    for (std::size_t j = 0; j < terms; ++j) {
      const BesselRatios at =
          bessel_ratios(std::exp((first + static_cast<double>(interval) + 0.5 + points[j]) * step));
      entry(0, j) = at.i_slope, entry(1, j) = at.k_slope, entry(2, j) = at.k_over_i;
    }
    // Divided differences, then Newton's form multiplied out (Bjorck and Pereyra).
    for (std::size_t ratio = 0; ratio < 3; ++ratio) {
      for (std::size_t k = 1; k < terms; ++k) {
        for (std::size_t j = terms - 1; j >= k; --j) {
          entry(ratio, j) = (entry(ratio, j) - entry(ratio, j - 1)) / (points[j] - points[j - k]);
        }
      }
      for (std::size_t k = terms - 1; k-- > 0;) {
        for (std::size_t j = k; j + 1 < terms; ++j)
          entry(ratio, j) -= points[k] * entry(ratio, j + 1);
      }
    }
  }
  return table;
}

}  // namespace ohmstrata
