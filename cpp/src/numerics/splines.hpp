// B-splines on a list of knots whose ends are repeated degree + 1 times.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>

#include "numerics/gauss.hpp"

namespace ohmstrata {

// Gauss's rule, for integrals over a piece.
template <std::size_t kPoints>
struct Gauss {
  std::array<double, kPoints> x, weight;  // on [0, 1]

  Gauss() {
    for (std::size_t k = 0; k < kPoints; ++k) std::tie(x[k], weight[k]) = gauss_point(k, kPoints);
  }

  // Made on first use: a host's own static initialisers may run before this file's.
  static const Gauss& rule() {
    static const Gauss made;
    return made;
  }
};

// The degree + 1 functions that live between one knot and the next, which must differ.
template <std::size_t kDegree>
class SplinePiece {
 public:
  using Values = std::array<double, kDegree + 1>;
  struct Point {
    Values value, slope;
    Values lower;  // the functions of one degree less; the last is unused
  };

  // `knot` is the one at the start.
  explicit SplinePiece(const double* knot) : first_(knot + 1) {
    for (std::size_t d = 1; d <= kDegree; ++d) {
      for (std::size_t k = 0; k < d; ++k) per_span_[d - 1][k] = 1 / (first_[k] - *(first_ + k - d));
    }
  }

  Point at(double x) const {
    Point point{{1}, {}, {}};
    for (std::size_t d = 1; d < kDegree; ++d) raise(point.value, d, x);
    point.lower = point.value;
    raise(point.value, kDegree, x);
    for (std::size_t k = 0; k < kDegree; ++k) {
      const double rate = kDegree * per_span_[kDegree - 1][k] * point.lower[k];
      point.slope[k] -= rate, point.slope[k + 1] += rate;
    }
    return point;
  }

  // Their coefficients on a finer spline's function that starts here, given its inner knots. This
  // is the Oslo algorithm of Cohen, Lyche and Riesenfeld (1980).
  Values refined(const double* inner_knots) const {
    Values values{1};
    for (std::size_t d = 1; d <= kDegree; ++d) raise(values, d, inner_knots[d - 1]);
    return values;
  }

 private:
  // One step of de Boor's recurrence, to degree d.
  void raise(Values& values, std::size_t d, double x) const {
    double carried = 0;
    for (std::size_t k = 0; k < d; ++k) {
      const double share = values[k] * per_span_[d - 1][k];
      values[k] = carried + (first_[k] - x) * share;
      carried = (x - *(first_ + k - d)) * share;
    }
    values[d] = carried;
  }

  const double* first_;  // the knot at the end
  double per_span_[kDegree][kDegree];
};

}  // namespace ohmstrata
