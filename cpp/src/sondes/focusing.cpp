// Focusing, for every medium: linear conditions on the electrodes' currents and potentials.
#include <algorithm>
#include <cmath>
#include <limits>

#include "sondes/model.hpp"

namespace ohmstrata {
namespace {

using Square = double[kMostElectrodes][kMostElectrodes];

// By Gauss-Jordan elimination with row exchanges. A singular matrix gives NaN.
void invert(Square& matrix, std::size_t n) {
  std::size_t swapped[kMostElectrodes];
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t& best = swapped[k] = k;
    for (std::size_t r = k + 1; r < n; ++r) {
      if (std::abs(matrix[r][k]) > std::abs(matrix[best][k])) best = r;
    }
    if (best != k) std::swap_ranges(matrix[k], matrix[k] + n, matrix[best]);
    const double scale = 1 / matrix[k][k];
    matrix[k][k] = 1;
    for (std::size_t c = 0; c < n; ++c) matrix[k][c] *= scale;
    for (std::size_t r = 0; r < n; ++r) {
      if (r == k) continue;
      const double factor = matrix[r][k];
      matrix[r][k] = 0;
      for (std::size_t c = 0; c < n; ++c) matrix[r][c] -= factor * matrix[k][c];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t r = 0; r < n; ++r) std::swap(matrix[r][k], matrix[r][swapped[k]]);
  }
}

// The electrodes' currents and adjoint currents, and the signal, for their impedance matrix.
double drive(const SondeDesign& design, const Square& impedance, double* current, double* adjoint) {
  const std::size_t n = design.output.size();
  Square system;
  double sensed[kMostElectrodes] = {}, signal = 0;
  for (std::size_t r = 0; r < n; ++r) {
    const Condition& condition = design.conditions[r];
    std::copy_n(condition.current.begin(), n, system[r]);
    for (std::size_t e = 0; e < n; ++e) {
      sensed[r] += impedance[r][e] * design.output[e];
      if (condition.potential[e] == 0) continue;
      for (std::size_t c = 0; c < n; ++c) system[r][c] += condition.potential[e] * impedance[e][c];
    }
  }
  invert(system, n);
  std::copy_n(design.output.begin(), n, adjoint);
  for (std::size_t r = 0; r < n; ++r) {
    double multiplier = current[r] = 0;
    for (std::size_t c = 0; c < n; ++c) {
      current[r] += system[r][c] * design.conditions[c].value;
      multiplier += system[c][r] * sensed[c];
    }
    signal += sensed[r] * current[r];
    for (std::size_t e = 0; e < n; ++e)
      adjoint[e] -= multiplier * design.conditions[r].potential[e];
  }
  return signal;
}

// Bands are equipotential. With response = L D L' and B the patterns' membership of electrodes, the
// electrodes' admittance is B' response^-1 B.
double focus_bands(const SondeDesign& design, std::span<const std::size_t> electrode, double* g,
                   double* currents, double* adjoint) {
  const std::size_t n = electrode.size(), electrodes = design.output.size();
  double reduced[kMostPatterns][kMostElectrodes], pivot[kMostPatterns];
  for (std::size_t k = 0; k < n; ++k) {
    std::fill_n(reduced[k], electrodes, 0.0);
    reduced[k][electrode[k]] = 1;
  }
  Square impedance = {};
  for (std::size_t k = 0; k < n; ++k) {
    pivot[k] = 1 / g[k * n + k];
    for (std::size_t r = k + 1; r < n; ++r) {
      const double factor = g[k * n + r] * pivot[k];
      for (std::size_t c = r; c < n; ++c) g[r * n + c] -= factor * g[k * n + c];
      for (std::size_t e = 0; e < electrodes; ++e) reduced[r][e] -= factor * reduced[k][e];
    }
    for (std::size_t e = 0; e < electrodes; ++e) {
      const double scaled = reduced[k][e] * pivot[k];
      for (std::size_t f = 0; f < electrodes; ++f) impedance[e][f] += scaled * reduced[k][f];
    }
  }
  invert(impedance, electrodes);

  double current[kMostElectrodes], dual[kMostElectrodes];
  const double signal = drive(design, impedance, current, dual);
  for (const auto& [net, out] : {std::pair{current, currents}, std::pair{dual, adjoint}}) {
    double potential[kMostElectrodes] = {};
    for (std::size_t e = 0; e < electrodes; ++e) {
      for (std::size_t f = 0; f < electrodes; ++f) potential[e] += impedance[e][f] * net[f];
    }
    for (std::size_t k = n; k-- > 0;) {
      double sum = 0;
      for (std::size_t e = 0; e < electrodes; ++e) sum += reduced[k][e] * potential[e];
      for (std::size_t c = k + 1; c < n; ++c) sum -= g[k * n + c] * out[c];
      out[k] = sum * pivot[k];
    }
  }
  return signal;
}

}  // namespace

double focus(const SondeDesign& design, std::span<const std::size_t> electrode, double* response,
             double* currents, double* adjoint) {
  if (design.kind == SondeKind::bands) {
    return focus_bands(design, electrode, response, currents, adjoint);
  }
  const std::size_t n = electrode.size();
  Square impedance;
  for (std::size_t r = 0; r < n; ++r) std::copy_n(response + r * n, n, impedance[r]);
  return drive(design, impedance, currents, adjoint);
}

}  // namespace ohmstrata
