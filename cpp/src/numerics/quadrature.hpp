// Rules for integrals over wavenumber, from zero to infinity, of kernels that do not oscillate.
//
// Such a kernel is analytic for Re(lambda) > 0: a strip of half-width pi/2 in ln(lambda). There the
// trapezoid rule with step h has an error of order exp(-pi^2 / h).
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace ohmstrata {

// Nodes are in increasing order.
struct Rule {
  std::vector<double> nodes;
  std::vector<double> weights;
};

// Below `low` the kernel is close to a polynomial; above `high` it is negligible.
struct WavenumberRange {
  double low;
  double high;
};

// Applies a rule to a whole family of integrands, which then share the refinement.
using Integrals = std::function<std::vector<double>(const Rule&)>;

// The `low` for a kernel that has no feature longer than `scale`.
double polynomial_limit(double scale, double tolerance);

Rule tuned_trapezoid(WavenumberRange range, double tolerance);

// These throw std::invalid_argument if rounding keeps the integrals from settling.
Rule adaptive_trapezoid(WavenumberRange range, double tolerance, const Integrals& integrals);
Rule adaptive_simpson(WavenumberRange range, double tolerance, const Integrals& integrals);

}  // namespace ohmstrata
