// Modified Bessel functions, as the ratios that neither overflow nor vanish.
#pragma once

#include <cstddef>
#include <vector>

namespace ohmstrata {

struct BesselRatios {
  double i_slope;   // x I1 / I0
  double k_slope;   // x K1 / K0
  double k_over_i;  // exp(2 x) K0 / I0
};

// To about 1e-14, and slowly.
BesselRatios bessel_ratios(double x);

// The three ratios as polynomials in t, for x = exp((first + interval + 1/2 + t) step), |t| <= 1/2.
//
// Filter nodes are exp(k step) too, so all the arguments lambda r of one radius share their t and
// lie in consecutive intervals: a whole kernel's Bessel functions cost a few vector products.
// Entry [ratio][power][interval].
std::vector<double> bessel_table(double step, int first, std::size_t intervals, std::size_t terms);

}  // namespace ohmstrata
