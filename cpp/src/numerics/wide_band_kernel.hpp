// What a wide band hands to its vector kernels.
#pragma once

#include <cstddef>

namespace ohmstrata {

constexpr std::size_t kBandBlock = 16;  // two of the widest vectors

// The upper half of a symmetric matrix, in panels of kBandBlock rows. Each row of a panel holds
// `stride` aligned entries, from the panel's first diagonal column on; kBandBlock divides that.
struct BandPanels {
  double* values;
  std::size_t panels, stride;
};

struct WideBandKernels {
  // Leaves the Cholesky factor U, with reciprocals on its diagonal. False if there is none.
  bool (*factorize)(const BandPanels&);
  // `sides` has a row of `count` aligned entries, a multiple of kBandBlock, for each of U's.
  void (*solve)(const BandPanels& factor, double* sides, std::size_t count);
  // Writes the same entries of the inverse, less `left` times `right`. These have `rank` columns
  // and rows, and a row of `right` goes on for `stride` beyond the matrix.
  void (*invert)(const BandPanels& factor, const double* left, const double* right,
                 std::size_t rank, double* out);
};

}  // namespace ohmstrata
