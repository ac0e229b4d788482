#include "numerics/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace ohmstrata {
namespace {

constexpr std::size_t kTailNodes = 4;
constexpr std::size_t kSimpsonIntervals = 12;  // per panel; a multiple of 4, for the error estimate
constexpr double kFinestStep = 1e-4;

[[noreturn]] void fail_to_settle() {
  throw std::invalid_argument("the quadrature tolerance is below the rounding error of this model");
}

// The Gauss rule that stands in for the endless small nodes of the trapezoid rule: weight q^k at
// q^k, k >= 0. Its orthogonal polynomials are the little q-Legendre ones, whose recurrence is
// known. Weights sum to one.
Rule geometric_tail(double q) {
  const auto rising = [q](double n) {
    return std::pow(q, n) * (1 - std::pow(q, n + 1)) /
           ((1 + std::pow(q, n + 1)) * (1 - std::pow(q, 2 * n + 1)));
  };
  const auto falling = [q](double n) {
    return std::pow(q, n) * (1 - std::pow(q, n)) /
           ((1 + std::pow(q, n)) * (1 - std::pow(q, 2 * n + 1)));
  };
  std::array<double, kTailNodes> diagonal{}, coupling{};
  double norm = 1;
  for (std::size_t n = 0; n < kTailNodes; ++n) {
    const auto degree = static_cast<double>(n);
    diagonal[n] = rising(degree) + falling(degree);
    if (n > 0) norm *= coupling[n] = rising(degree - 1) * falling(degree);
  }

  // All roots are real and below 1, so Newton's method with deflation finds them from the right.
  Rule rule{std::vector<double>(kTailNodes), std::vector<double>(kTailNodes)};
  for (std::size_t root = kTailNodes; root-- > 0;) {
    double x = 1.1;
    for (double step = 1; std::abs(step) > 1e-14; x -= step) {
      double value = 1, slope = 0, last_value = 0, last_slope = 0;
      for (std::size_t n = 0; n < kTailNodes; ++n) {
        const double next_slope = value + (x - diagonal[n]) * slope - coupling[n] * last_slope;
        const double next_value = (x - diagonal[n]) * value - coupling[n] * last_value;
        last_value = value, last_slope = slope;
        value = next_value, slope = next_slope;
      }
      double deflation = 0;
      for (std::size_t k = root + 1; k < kTailNodes; ++k) deflation += 1 / (x - rule.nodes[k]);
      step = value / (slope - value * deflation);
      rule.weights[root] = norm / (last_value * slope);
    }
    rule.nodes[root] = x;
  }
  return rule;
}

// Nodes lie on exp(k step) whatever the range, so a change of range moves no node that matters.
Rule log_trapezoid(WavenumberRange range, double step) {
  const double q = std::exp(-step);
  const double tail_index = std::floor(std::log(range.low) / step);
  double node = std::exp(tail_index * step);
  Rule rule = geometric_tail(q);
  for (double& x : rule.nodes) x *= node;
  for (double& weight : rule.weights) weight *= node * step / (1 - q);
  while ((node /= q) < range.high) {
    rule.nodes.push_back(node);
    rule.weights.push_back(node * step);
  }
  return rule;
}

// Four-point Gauss-Legendre on [0, end].
Rule gauss_legendre(double end) {
  const double spread = 2.0 / 7 * std::sqrt(1.2);
  const double inner = std::sqrt(3.0 / 7 - spread), outer = std::sqrt(3.0 / 7 + spread);
  const double heavy = (18 + std::sqrt(30.0)) / 36, light = 1 - heavy;
  const double half = end / 2;
  return {{half * (1 - outer), half * (1 - inner), half * (1 + inner), half * (1 + outer)},
          {half * light, half * heavy, half * heavy, half * light}};
}

// Composite Simpson over [from, to] in ln(lambda).
Rule simpson_panel(double from, double to, std::size_t intervals) {
  const double step = (to - from) / static_cast<double>(intervals);
  Rule rule;
  for (std::size_t k = 0; k <= intervals; ++k) {
    const double node = std::exp(from + step * static_cast<double>(k));
    const double factor = k == 0 || k == intervals ? 1 : (k % 2 ? 4 : 2);
    rule.nodes.push_back(node);
    rule.weights.push_back(node * factor * step / 3);
  }
  return rule;
}

bool agree(const std::vector<double>& a, const std::vector<double>& b,
           const std::vector<double>& scale, double tolerance) {
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (std::abs(a[k] - b[k]) > tolerance * std::abs(scale[k])) return false;
  }
  return true;
}

}  // namespace

double polynomial_limit(double scale, double tolerance) {
  // Gauss with n nodes on [0, low] converges like (low scale / 4)^(2n) for a pole at -1 / scale.
  return 3 * std::pow(tolerance, 0.5 / kTailNodes) / scale;
}

Rule tuned_trapezoid(WavenumberRange range, double tolerance) {
  // For lambda^2 exp(-lambda), the hardest shape that sondes give, the error is about
  // 2.5 w^2.5 exp(-pi w / 2) with w = 2 pi / step.
  constexpr double pi = std::numbers::pi;
  double w = 10;
  for (int pass = 0; pass < 4; ++pass) w = 2 / pi * std::log(2.5 * std::pow(w, 2.5) / tolerance);
  return log_trapezoid(range, 2 * pi / w);
}

Rule adaptive_trapezoid(WavenumberRange range, double tolerance, const Integrals& integrals) {
  std::vector<double> coarse = integrals(log_trapezoid(range, 1));
  for (double step = 0.5; step > 0.01; step /= 2) {
    Rule rule = log_trapezoid(range, step);
    std::vector<double> fine = integrals(rule);
    if (agree(fine, coarse, fine, tolerance)) return rule;
    coarse = std::move(fine);
  }
  fail_to_settle();
}

Rule adaptive_simpson(WavenumberRange range, double tolerance, const Integrals& integrals) {
  const std::vector<double> scale = integrals(log_trapezoid(range, 1));
  const double start = std::log(range.low), end = std::log(range.high);
  Rule rule = gauss_legendre(range.low);

  std::vector<double> panel_ends;  // a stack, nearest last
  for (double to = end; to > start; to -= 2) panel_ends.push_back(to);
  for (double from = start; !panel_ends.empty();) {
    const double to = panel_ends.back();
    const Rule fine = simpson_panel(from, to, kSimpsonIntervals);
    const Rule coarse = simpson_panel(from, to, kSimpsonIntervals / 2);
    // The fine rule's error is a fifteenth of the difference; a third of that is kept in hand.
    const double share = 10 * tolerance * (to - from) / (end - start);
    if (agree(integrals(fine), integrals(coarse), scale, share)) {
      rule.nodes.insert(rule.nodes.end(), fine.nodes.begin(), fine.nodes.end());
      rule.weights.insert(rule.weights.end(), fine.weights.begin(), fine.weights.end());
      panel_ends.pop_back();
      from = to;
    } else if (to - from < kFinestStep * kSimpsonIntervals) {
      fail_to_settle();
    } else {
      panel_ends.push_back((from + to) / 2);
    }
  }
  return rule;
}

}  // namespace ohmstrata
