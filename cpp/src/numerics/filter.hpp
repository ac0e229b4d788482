// Digital filters for integrals of a smooth kernel K(lambda) against an oscillating wave.
//
// K is sampled on nodes exp(k step) and interpolated in ln(lambda) with a band-limited function
// whose spectrum falls from 1 to 0 as an erfc about the Nyquist frequency. Each harmonic
// lambda^(i omega) of the interpolant integrates to the wave's Mellin transform, a ratio of gamma
// functions, so a node's weight is one Fourier integral. A kernel that is analytic for
// Re(lambda) > 0 is met to about exp(-pi^2 / (2 step)).
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "numerics/quadrature.hpp"

namespace ohmstrata {

enum class Wave {
  j0,      // J0(lambda d)
  j1,      // lambda J1(lambda d)
  cosine,  // cos(lambda d)
  ramp,    // (1 - cos(lambda d)) / lambda^2: the cosine, integrated twice over d
};

struct FilterTerm {
  Wave wave;
  double distance;  // positive
  double coefficient;
};

// One set of nodes for all distances, so that filters can be added before any kernel is known.
class FilterDesign {
 public:
  // The weights outside the range are dropped.
  FilterDesign(double step, WavenumberRange range);

  const std::vector<double>& nodes() const { return nodes_; }

  // The weights that give the sum of the terms' integrals.
  std::vector<double> weights(std::span<const FilterTerm> terms) const;

 private:
  std::size_t size_;  // of the Fourier transform
  double frequency_step_;
  std::vector<double> nodes_;
  std::vector<std::complex<double>> twiddles_;
  std::array<std::vector<std::complex<double>>, 4> spectra_;  // windowed, by Wave
};

}  // namespace ohmstrata
