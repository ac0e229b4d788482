// A layout is the caller's, and the kernels write where it says. So it is checked first.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "numerics/require.hpp"

namespace ohmstrata {

// Each row must hold whole beds of `columns_per_bed`, less `dropped` columns at its end, among
// `beds` beds, and at least those in the same row of `least`.
template <class Layout>
void require_layout(const Layout& layout, const Layout& least, std::size_t beds,
                    std::int64_t columns_per_bed, std::int64_t dropped, std::size_t entries) {
  const std::size_t rows = least.first_column.size();
  const std::span<const std::int64_t> start = layout.row_start;
  require(layout.first_column.size() == rows && start.size() == rows + 1 && start.front() == 0 &&
              static_cast<std::size_t>(start.back()) == entries,
          "the outputs must match the layout");
  const std::int64_t columns = static_cast<std::int64_t>(beds) * columns_per_bed - dropped;
  for (std::size_t r = 0; r < rows; ++r) {
    constexpr const char* kRule = "the layout must be made from the same boundaries and depths";
    const std::int64_t first = layout.first_column[r];
    require(start[r + 1] > start[r] && start[r + 1] <= start.back() && first >= 0 &&
                first <= least.first_column[r],
            kRule);
    const std::int64_t end = first + (start[r + 1] - start[r]);
    require(end >= least.first_column[r] + least.row_start[r + 1] - least.row_start[r] &&
                end <= columns && first % columns_per_bed == 0 &&
                (end + dropped) % columns_per_bed == 0,
            kRule);
  }
}

}  // namespace ohmstrata
