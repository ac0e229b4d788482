#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>
#include <utility>

namespace ohmstrata {

// The place and the weight of point `k` of Gauss's rule on [0, 1], by Newton's method.
inline std::pair<double, double> gauss_point(std::size_t k, std::size_t points) {
  const auto n = static_cast<double>(points);
  double t = std::cos(std::numbers::pi * (static_cast<double>(k) + 0.75) / (n + 0.5)), slope = 1;
  for (int pass = 0; pass < 8; ++pass) {
    double before = 1, value = t;
    for (double j = 2; j <= n; ++j)
      before = std::exchange(value, ((2 * j - 1) * t * value - (j - 1) * before) / j);
    slope = n * (t * value - before) / (t * t - 1);
    t -= value / slope;
  }
  return {(1 - t) / 2, 1 / ((1 - t * t) * slope * slope)};
}

}  // namespace ohmstrata
