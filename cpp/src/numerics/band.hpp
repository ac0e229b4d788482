// Symmetric banded matrices. LAPACK makes a call for each row, which costs several times the
// arithmetic when the band is narrow.
#pragma once

#include <cstddef>
#include <span>

namespace ohmstrata {

// values[i * width + d] is entry (i, i + d).
template <class Value>
struct Band {
  std::size_t width;
  std::span<Value> values;

  std::size_t size() const { return values.size() / width; }
};

void multiply_band(Band<const double> band, std::span<const double> vector, std::span<double> out);

// Replaces each row of `sides` by its solution. False if the matrix is not positive definite.
// The band is overwritten.
bool solve_band(Band<double> band, std::span<double> sides);

// Replaces the Cholesky factor U by the entries of the inverse of U'U that lie within the band.
void invert_band(Band<double> factor);

// As `solve_band`, for a batch of small, full matrices of this order, each with as many sides. The
// solutions are NaN where a matrix is not positive definite.
void solve_each(std::size_t order, std::span<const double> matrices, std::span<double> sides);

}  // namespace ohmstrata
