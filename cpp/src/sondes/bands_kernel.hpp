// What the focusing of bands hands to its vector kernels.
#pragma once

#include <cstddef>

namespace ohmstrata {

// The upper triangle of [G B; B' 0], for the response G between patterns and their membership B of
// electrodes. A row has room for a whole vector past its end.
struct BandSystem {
  std::size_t patterns, electrodes, stride;
  double* rows;
  double* scaled;  // the patterns' rows after elimination, each over its pivot
};

}  // namespace ohmstrata
