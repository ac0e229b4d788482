// Weighing other priors for small groups of parameters, from the posterior under the present one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "numerics/band.hpp"

namespace ohmstrata {

// The inverse of each square of this order that begins on the band's diagonal at one of `firsts`.
// Parameters beyond the matrix's ends are independent, with unit variance.
void invert_blocks(Band<const double> covariance, std::span<const std::int32_t> firsts,
                   std::size_t order, std::span<double> precisions);

// Gaussians over `order` parameters each.
struct Groups {
  std::size_t order;
  std::span<const double> precision, mean;
};

// Terms weight (row . x - target)^2, by options, then groups, then `each` of them. A row is named
// by its index among `rows`. A negative weight takes a term out.
struct Terms {
  std::size_t each;
  std::span<const double> rows;
  std::span<const std::int32_t> index;
  std::span<const double> weight, target;
};

// For each option and group, adds the terms to (x - mean)' precision (x - mean), and writes three
// numbers: the least value plus the logarithm of the determinant, and the mean and the variance of
// the `watched` parameter.
void weigh_terms(const Groups& groups, const Terms& terms, std::size_t watched,
                 std::span<double> out);

}  // namespace ohmstrata
