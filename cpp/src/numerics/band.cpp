#include "numerics/band.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <type_traits>
#include <vector>

#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

// Calls step(i, count, width) for each row, where `count` entries lie within the matrix. For the
// narrowest bands both are constants, so that the loops over them unroll.
template <bool kUpwards = false, std::size_t kWidth = 6, class Step>
void sweep(std::size_t size, std::size_t width, Step step) {
  const auto rows = [&](auto known) {
    const std::size_t whole = size - std::min(size, width - 1);
    if constexpr (kUpwards) {
      for (std::size_t i = size; i-- > whole;) step(i, size - i, known);
      for (std::size_t i = whole; i-- > 0;) step(i, known, known);
    } else {
      for (std::size_t i = 0; i < whole; ++i) step(i, known, known);
      for (std::size_t i = whole; i < size; ++i) step(i, size - i, known);
    }
  };
  if constexpr (kWidth == 1) {
    rows(width);
  } else if (width == kWidth) {
    rows(std::integral_constant<std::size_t, kWidth>{});
  } else {
    sweep<kUpwards, kWidth - 1>(size, width, step);
  }
}

// Leaves U' D U: the reciprocal of D on the diagonal, and U beside it.
bool factorize(Band<double> band) {
  bool definite = true;
  sweep(band.size(), band.width, [&](std::size_t i, auto count, auto width) {
    double* const row = &band.values[i * width];
    definite &= row[0] > 0;
    const double reciprocal = row[0] = 1 / row[0];
    for (std::size_t d = 1; d < count; ++d) {
      const double factor = row[d] * reciprocal;
      double* const below = row + d * (width - 1);
      for (std::size_t e = d; e < count; ++e) below[e] -= factor * row[e];
      row[d] = factor;
    }
  });
  return definite;
}

void substitute(Band<double> factor, double* x) {
  sweep(factor.size(), factor.width, [&](std::size_t i, auto count, auto width) {
    const double *const row = &factor.values[i * width], value = x[i];
    for (std::size_t d = 1; d < count; ++d) x[i + d] -= row[d] * value;
  });
  sweep<true>(factor.size(), factor.width, [&](std::size_t i, auto count, auto width) {
    const double* const row = &factor.values[i * width];
    double value = x[i] * row[0];
    for (std::size_t d = count; d-- > 1;) value -= row[d] * x[i + d];
    x[i] = value;
  });
}

}  // namespace

void multiply_band(Band<const double> band, std::span<const double> vector, std::span<double> out) {
  const std::size_t size = band.size();
  require(vector.size() == size && out.size() == size, "the vector must fit the matrix");
  for (std::size_t i = 0; i < size; ++i) {
    const double* const row = &band.values[i * band.width];
    double total = 0;
    for (std::size_t d = 0; d < std::min(band.width, size - i); ++d)
      total += row[d] * vector[i + d];
    for (std::size_t d = 1; d < std::min(band.width, i + 1); ++d)
      total += *(row - d * (band.width - 1)) * vector[i - d];
    out[i] = total;
  }
}

bool solve_band(Band<double> band, std::span<double> sides) {
  require(band.size() > 0 && sides.size() % band.size() == 0, "the sides must fit the matrix");
  if (!factorize(band)) return false;
  for (std::size_t at = 0; at < sides.size(); at += band.size()) substitute(band, &sides[at]);
  return true;
}

// Takahashi's recursion: each row of the inverse follows from those below it.
void invert_band(Band<double> factor) {
  std::vector<double> unit(factor.width);
  sweep<true>(factor.size(), factor.width, [&](std::size_t i, auto count, auto width) {
    double* const row = &factor.values[i * width];
    const double reciprocal = 1 / row[0];
    for (std::size_t d = 1; d < count; ++d) unit[d] = row[d] * reciprocal;
    std::fill_n(row, std::size_t{width}, 0.0);
    for (std::size_t d = 1; d < count; ++d) {
      const double* const below = row + d * (width - 1);
      row[d] -= std::transform_reduce(below + d, below + count, unit.data() + d, 0.0);
      for (std::size_t e = d + 1; e < count; ++e) row[e] -= unit[d] * below[e];
    }
    row[0] =
        reciprocal * reciprocal - std::transform_reduce(row + 1, row + count, unit.data() + 1, 0.0);
  });
}

void solve_each(std::size_t order, std::span<const double> matrices, std::span<double> sides) {
  if (matrices.empty()) return;
  require(order > 0 && matrices.size() % (order * order) == 0, "the matrices must be square");
  const std::size_t count = matrices.size() / (order * order), each = sides.size() / count;
  require(sides.size() % (count * order) == 0, "the sides must fit the matrices");
  std::vector<double> copy(order * order);
  const Band<double> factor{order, copy};
  for (std::size_t k = 0; k < count; ++k) {
    const double* const matrix = &matrices[k * order * order];
    for (std::size_t i = 0; i < order; ++i) {
      for (std::size_t j = i; j < order; ++j) copy[i * order + j - i] = matrix[i * order + j];
    }
    const auto own = sides.subspan(k * each, each);
    if (factorize(factor)) {
      for (std::size_t at = 0; at < each; at += order) substitute(factor, &own[at]);
    } else {
      std::ranges::fill(own, std::numeric_limits<double>::quiet_NaN());
    }
  }
}

}  // namespace ohmstrata
