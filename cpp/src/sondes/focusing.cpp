#include "sondes/focusing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/kernels.hpp"
#include "sondes/model.hpp"

namespace ohmstrata {
namespace {

using Square = double[kMostElectrodes][kMostElectrodes];

// Solves system x = right and system' y = left, in their places, by elimination with row exchanges.
// A singular system gives NaN.
void solve_both_ways(Square& system, std::size_t n, double* right, double* left) {
  std::size_t swapped[kMostElectrodes];
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t& best = swapped[k] = k;
    for (std::size_t r = k + 1; r < n; ++r) {
      if (std::abs(system[r][k]) > std::abs(system[best][k])) best = r;
    }
    if (best != k) {
      std::swap_ranges(system[k], system[k] + n, system[best]);
      std::swap(right[k], right[best]);
    }
    system[k][k] = 1 / system[k][k];
    for (std::size_t r = k + 1; r < n; ++r) {
      if (system[r][k] == 0) continue;
      const double factor = system[r][k] *= system[k][k];
      for (std::size_t c = k + 1; c < n; ++c) system[r][c] -= factor * system[k][c];
      right[r] -= factor * right[k];
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t c = k + 1; c < n; ++c) right[k] -= system[k][c] * right[c];
    right[k] *= system[k][k];
  }
  if (!left) return;
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t r = 0; r < k; ++r) left[k] -= system[r][k] * left[r];
    left[k] *= system[k][k];
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t r = k + 1; r < n; ++r) left[k] -= system[r][k] * left[r];
  }
  for (std::size_t k = n; k-- > 0;) std::swap(left[k], left[swapped[k]]);
}

}  // namespace

Focuser::Focuser(const SondeDesign& design, std::span<const std::size_t> electrode)
    : electrode_(electrode),
      bands_(design.kind == SondeKind::bands),
      electrodes_(design.output.size()),
      stride_(bands_ ? padded(electrode.size() + padded(electrodes_)) : electrodes_),
      rows_(zeros((electrode.size() + electrodes_) * stride_)),
      scaled_(zeros(bands_ ? electrode.size() * stride_ : 0)) {}

void Focuser::prepare(const double* matrix, bool with_currents) {
  const std::size_t n = electrode_.size();
  for (std::size_t k = 0; k < n; ++k) std::copy_n(matrix + k * n + k, n - k, &response(k, k));
  prepare(with_currents);
}

void Focuser::prepare(bool with_currents) {
  const std::size_t n = electrode_.size();
  if (!bands_) {
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t l = 0; l < k; ++l) response(k, l) = response(l, k);
    }
    return;
  }
  const BandSystem system{n, electrodes_, stride_, rows_.data(), scaled_.data()};
  for (std::size_t k = 0; k < n + electrodes_; ++k) {
    // What lies left of the diagonal is carried along unused, and must not build up.
    for (std::size_t l = k - k % kWidestVector; l < k; ++l) response(k, l) = 0;
    for (std::size_t e = 0; e < electrodes_; ++e) response(k, n + e) = k < n && electrode_[k] == e;
  }
  kernels().eliminate_bands(system);
  if (with_currents) kernels().share_band_currents(system);
}

double Focuser::solve(const SondeDesign& design, double* currents, double* adjoint) const {
  return bands_ ? solve_bands(design, currents, adjoint) : solve_points(design, currents, adjoint);
}

// The unknowns are the currents, and the response is the electrodes' impedance.
double Focuser::solve_points(const SondeDesign& design, double* currents, double* adjoint) const {
  const std::size_t n = electrodes_;
  Square system;
  double sensed[kMostElectrodes] = {}, current[kMostElectrodes], multiplier[kMostElectrodes];
  for (std::size_t r = 0; r < n; ++r) {
    const Condition& condition = design.conditions[r];
    for (std::size_t c = 0; c < n; ++c) system[r][c] = condition.current[c];
    for (std::size_t e = 0; e < n; ++e) {
      const double* impedance = rows_.data() + e * stride_;
      sensed[r] += impedance[r] * design.output[e];
      if (condition.potential[e] == 0) continue;
      for (std::size_t c = 0; c < n; ++c) system[r][c] += condition.potential[e] * impedance[c];
    }
    current[r] = condition.value, multiplier[r] = sensed[r];
  }
  solve_both_ways(system, n, current, currents ? multiplier : nullptr);
  for (std::size_t e = 0; currents && e < n; ++e) {
    currents[e] = current[e], adjoint[e] = design.output[e];
    for (std::size_t r = 0; r < n; ++r)
      adjoint[e] -= multiplier[r] * design.conditions[r].potential[e];
  }
  return std::inner_product(sensed, sensed + n, current, 0.0);
}

// The unknowns are the potentials, which drive currents through the electrodes' admittance.
double Focuser::solve_bands(const SondeDesign& design, double* currents, double* adjoint) const {
  const std::size_t n = electrodes_, patterns = electrode_.size();
  const double* corner = rows_.data() + patterns * stride_ + patterns;
  Square system;
  double potential[kMostElectrodes], multiplier[kMostElectrodes], dual[kMostElectrodes] = {};
  for (std::size_t r = 0; r < n; ++r) {
    const Condition& condition = design.conditions[r];
    for (std::size_t c = 0; c < n; ++c) system[r][c] = condition.potential[c];
    for (std::size_t e = 0; e < n; ++e) {
      if (condition.current[e] == 0) continue;
      for (std::size_t c = 0; c < n; ++c)
        system[r][c] -= condition.current[e] * corner[std::min(e, c) * stride_ + std::max(e, c)];
    }
    potential[r] = condition.value, multiplier[r] = design.output[r];
  }
  solve_both_ways(system, n, potential, currents ? multiplier : nullptr);
  for (std::size_t r = 0; currents && r < n; ++r) {
    for (std::size_t e = 0; e < n; ++e) dual[e] += multiplier[r] * design.conditions[r].current[e];
  }
  for (std::size_t k = 0; currents && k < patterns; ++k) {
    const double* share = scaled_.data() + k * stride_ + patterns;
    double driven = 0, dual_driven = 0;
    for (std::size_t e = 0; e < n; ++e)
      driven += share[e] * potential[e], dual_driven += share[e] * dual[e];
    currents[k] = driven, adjoint[k] = dual_driven;
  }
  return std::inner_product(potential, potential + n, design.output.begin(), 0.0);
}

}  // namespace ohmstrata
