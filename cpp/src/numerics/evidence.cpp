#include "numerics/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/parallel.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

constexpr double kFloor = 1e-13;  // on the diagonal, relative: tied parameters are all but singular

// Gauss-Jordan. A covariance needs no exchanges.
void invert(double* matrix, std::size_t n) {
  for (std::size_t k = 0; k < n; ++k) {
    double* const pivot = matrix + k * n;
    const double reciprocal = 1 / pivot[k];
    pivot[k] = 1;
    for (std::size_t c = 0; c < n; ++c) pivot[c] *= reciprocal;
    for (double* row = matrix; row < matrix + n * n; row += n) {
      if (row == pivot) continue;
      const double factor = row[k];
      row[k] = 0;
      for (std::size_t c = 0; c < n; ++c) row[c] -= factor * pivot[c];
    }
  }
}

struct Entry {
  std::size_t column;
  double value;
};

std::vector<std::vector<Entry>> without_zeros(std::span<const double> rows, std::size_t order) {
  std::vector<std::vector<Entry>> found(rows.size() / order);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k] != 0) found[k / order].push_back({k % order, rows[k]});
  }
  return found;
}

// Eliminates the first n rows of an upper triangle of order n + 2, which leaves their Schur
// complement in its corner. Rounding can turn a pivot that all but cancels negative, so it is the
// determinant's size that is returned.
double eliminate(double* matrix, std::size_t n) {
  const std::size_t size = n + 2;
  double logarithm = 0, product = 1;
  for (std::size_t k = 0; k < n; ++k) {
    const double* const pivot = matrix + k * size;
    const double reciprocal = 1 / pivot[k];
    product *= std::abs(pivot[k]);
    if (k % 8 == 7) logarithm += std::log(product), product = 1;
    for (std::size_t r = k + 1; r < size; ++r) {
      double* const row = matrix + r * size;
      const double factor = pivot[r] * reciprocal;
      for (std::size_t c = r; c < size; ++c) row[c] -= factor * pivot[c];
    }
  }
  return logarithm + std::log(product);
}

}  // namespace

void invert_blocks(Band<const double> covariance, std::span<const std::int32_t> firsts,
                   std::size_t order, std::span<double> precisions) {
  require(order <= covariance.width, "the band must be as wide as a block");
  require(precisions.size() == firsts.size() * order * order, "there must be room for each block");
  const auto cost = static_cast<double>(order * order * order);
  parallel_for(firsts.size(), cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      double* const block = &precisions[k * order * order];
      for (std::size_t i = 0; i < order; ++i) {
        // An index before the first wraps around.
        const std::size_t row = static_cast<std::size_t>(firsts[k]) + i;
        for (std::size_t j = i; j < order; ++j) {
          const bool inside = row < covariance.size() && row + j - i < covariance.size();
          block[i * order + j] = block[j * order + i] =
              inside ? covariance.values[row * covariance.width + j - i] : i == j;
        }
        block[i * order + i] *= 1 + kFloor;
      }
      invert(block, order);
    }
  });
}

void weigh_terms(const Groups& groups, const Terms& terms, std::size_t watched,
                 std::span<double> out) {
  const std::size_t n = groups.order, size = n + 2, cases = out.size() / 3;
  require(watched < n && groups.mean.size() % n == 0 && terms.rows.size() % n == 0 &&
              groups.precision.size() == groups.mean.size() * n,
          "the means, precisions and rows must be of one order");
  require(terms.index.size() == cases * terms.each && terms.weight.size() == terms.index.size() &&
              terms.target.size() == terms.index.size() && (!cases || !groups.mean.empty()),
          "each term must have a group, a row, a weight and a target");
  const auto rows = without_zeros(terms.rows, n);
  parallel_for(cases, static_cast<double>(n * n * n / 3), [&](std::size_t begin, std::size_t end) {
    // Beside the precision stand the pull and the watched parameter's unit vector.
    std::vector<double> matrix(size * size);
    for (std::size_t k = begin; k < end; ++k) {
      const std::size_t group = k % (groups.mean.size() / n);
      const double* const mean = &groups.mean[group * n];
      std::ranges::fill(matrix, 0.0);
      for (std::size_t r = 0; r < n; ++r)
        std::copy_n(&groups.precision[(group * n + r) * n], n, &matrix[r * size]);
      matrix[watched * size + n + 1] = 1;
      double* const corner = &matrix[n * size + n];
      for (std::size_t t = k * terms.each; t < (k + 1) * terms.each; ++t) {
        const auto index = static_cast<std::size_t>(terms.index[t]);
        require(index < rows.size(), "a term names a row that is not there");
        double miss = terms.target[t];
        for (const Entry& each : rows[index]) miss -= each.value * mean[each.column];
        for (const Entry& left : rows[index]) {
          double* const line = &matrix[left.column * size];
          const double weighted = terms.weight[t] * left.value;
          for (const Entry& right : rows[index]) line[right.column] += weighted * right.value;
          line[n] += weighted * miss;
        }
        corner[0] += terms.weight[t] * miss * miss;
      }
      const double volume = eliminate(matrix.data(), n);
      out[3 * k] = corner[0] + volume;
      out[3 * k + 1] = mean[watched] - corner[1], out[3 * k + 2] = -corner[size + 1];
    }
  });
}

}  // namespace ohmstrata
