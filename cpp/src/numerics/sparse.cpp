#include "numerics/sparse.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

constexpr std::size_t kRowsPerBlock = 192;
constexpr std::size_t kEntriesAtOnce = 1 << 20;  // of the blocks' products, before they are summed

constexpr const char* kTooNarrow = "the band must be as wide as every row";
constexpr const char* kBeyond = "a sparse matrix has an entry beyond its columns";
constexpr auto kInPlace = [](std::int32_t column, double) { return column; };

// Columns from `begin` to before `end`.
struct Extent {
  std::int64_t begin = std::numeric_limits<std::int64_t>::max(), end = 0;

  void include(std::int64_t column) {
    begin = std::min(begin, column), end = std::max(end, column + 1);
  }
  std::size_t size() const { return begin < end ? static_cast<std::size_t>(end - begin) : 0; }
};

void require_order(const SparseRows& rows) {
  const auto starts = rows.row_start;
  require(!starts.empty() && starts[0] >= 0 && std::ranges::is_sorted(starts) &&
              static_cast<std::size_t>(starts.back()) <=
                  std::min(rows.values.size(), rows.column.size()),
          "the rows of a sparse matrix must lie in order within its entries");
}

template <class Visit>
void for_entries(const SparseRows& rows, std::size_t row, Visit visit) {
  const auto end = static_cast<std::size_t>(rows.row_start[row + 1]);
  for (auto k = static_cast<std::size_t>(rows.row_start[row]); k < end; ++k)
    visit(rows.column[k], rows.values[k]);
}

template <class Work>
void for_rows(const SparseRows& rows, Work work) {
  const std::size_t count = rows.row_start.size() - 1;
  const double entries = static_cast<double>(rows.values.size()) / static_cast<double>(count + 1);
  parallel_for(count, 2 * entries, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) work(row);
  });
}

// The extent of each row once `place` has moved its entries; it drops one by giving -1. This first
// pass over the entries also checks them.
template <class Place>
std::vector<Extent> extents(const SparseRows& rows, Place place) {
  require_order(rows);
  std::vector<Extent> found(rows.row_start.size() - 1);
  for_rows(rows, [&](std::size_t row) {
    Extent extent;
    for_entries(rows, row, [&](std::int32_t column, double value) {
      require(static_cast<std::size_t>(column) < rows.columns, kBeyond);
      if (const std::int64_t placed = place(column, value); placed >= 0) extent.include(placed);
    });
    found[row] = extent;
  });
  return found;
}

// Rows that begin near each other make a nearly full matrix, which vectors multiply far faster.
struct Block {
  std::span<const std::size_t> rows;
  Extent extent;
  std::size_t border;  // columns, which follow the others

  std::size_t stride() const { return padded(extent.size() + border, kGramTile); }
};

void multiply(const Block& block, const SparseRows& rows, std::span<const double> weight,
              const Border& border, double* product) {
  const std::size_t stride = block.stride();
  const AlignedArray full = zeros(block.rows.size() * stride);
  for (double* line = full.data(); const std::size_t row : block.rows) {
    const double root = std::sqrt(weight[row]);
    for_entries(rows, row, [&](std::int32_t column, double value) {
      line[column - block.extent.begin] += root * value;
    });
    for (std::size_t k = 0; k < border.width; ++k)
      line[block.extent.size() + k] = root * border.columns[row * border.width + k];
    line += stride;
  }
  kernels().upper_gram(full.data(), block.rows.size(), stride, product);
}

void add_product(const Block& block, const double* product, Band<double> band,
                 const Border& border) {
  const std::size_t size = block.extent.size(),
                    first = static_cast<std::size_t>(block.extent.begin);
  for (std::size_t i = 0; i < size; ++i, product += block.stride() + 1) {
    double *const to = &band.values[(first + i) * band.width], *const beside =
                                                                   border.sum.data() +
                                                                   (first + i) * border.width;
    for (std::size_t d = 0; d < std::min(band.width, size - i); ++d) to[d] += product[d];
    for (std::size_t k = 0; k < border.width; ++k) beside[k] += product[size - i + k];
  }
}

// Rows of like length go together, lest the short ones be padded to the longest. Sorts `order`.
std::vector<Block> blocks_of(std::span<std::size_t> order, std::span<const Extent> extent,
                             std::size_t border) {
  const auto length_class = [&](std::size_t row) {
    return std::bit_width(extent[row].size() / kGramTile);
  };
  std::ranges::stable_sort(
      order, {}, [&](std::size_t row) { return std::pair(length_class(row), extent[row].begin); });
  std::vector<Block> blocks;
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    Extent covered = extent[order[first]];
    // Where rows are few for the columns, a block ends before it is mostly zeros.
    const std::int64_t limit =
        covered.begin + static_cast<std::int64_t>(covered.size() / 4 + kGramTile);
    const std::size_t most = std::min(first + kRowsPerBlock, order.size());
    for (; last < most && extent[order[last]].begin < limit &&
           length_class(order[last]) == length_class(order[first]);
         ++last)
      covered.include(extent[order[last]].end - 1);
    blocks.push_back({order.subspan(first, last - first), covered, border});
  }
  return blocks;
}

void add_blocks(std::span<const Block> blocks, const SparseRows& rows,
                std::span<const double> weight, Band<double> band, const Border& border) {
  for (std::size_t first = 0, last = 0; first < blocks.size(); first = last) {
    std::vector<std::size_t> offset{0};
    for (; last < blocks.size() && (offset.back() < kEntriesAtOnce || last < first + 2); ++last)
      offset.push_back(offset.back() + blocks[last].stride() * blocks[last].stride());
    const AlignedArray products(offset.back());
    const double cost = 0.05 * static_cast<double>(blocks[first].rows.size() * offset[1]);
    parallel_for(last - first, cost, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k)
        multiply(blocks[first + k], rows, weight, border, products.data() + offset[k]);
    });
    for (std::size_t k = first; k < last; ++k)
      add_product(blocks[k], products.data() + offset[k - first], band, border);
  }
}

void add_pairs(const SparseRows& rows, std::size_t row, double weight, Band<double> band,
               const Border& border) {
  for_entries(rows, row, [&](std::int32_t i, double left) {
    const auto own = static_cast<std::size_t>(i);
    require(own < rows.columns, kBeyond);
    double* const line = &band.values[own * band.width];
    const double weighted = left * weight;
    for_entries(rows, row, [&](std::int32_t j, double right) {
      if (j < i) return;
      require(static_cast<std::size_t>(j - i) < band.width, kTooNarrow);
      line[j - i] += weighted * right;
    });
    for (std::size_t k = 0; k < border.width; ++k)
      border.sum[own * border.width + k] += weighted * border.columns[row * border.width + k];
  });
}

}  // namespace

std::size_t gram_width(const SparseRows& rows) {
  std::size_t width = 1;
  for (const Extent& each : extents(rows, kInPlace)) width = std::max(width, each.size());
  return width;
}

void add_gram(const SparseRows& rows, std::span<const double> weight, Band<double> band,
              const Border& border) {
  require_order(rows);
  require(weight.size() + 1 == rows.row_start.size(), "there must be one weight per row");
  require(band.size() == rows.columns, "the band must have a row per column");
  require(border.columns.size() == weight.size() * border.width &&
              border.sum.size() == rows.columns * border.width,
          "the border must fit the rows and the band");
  if (band.width <= kWidestVector) {
    for (std::size_t row = 0; row < weight.size(); ++row)
      add_pairs(rows, row, weight[row], band, border);
    return;
  }
  const auto extent = extents(rows, kInPlace);
  std::vector<std::size_t> dense;
  for (std::size_t row = 0; row < extent.size(); ++row) {
    require(extent[row].size() <= band.width, kTooNarrow);
    // A product costs some twenty times less in a block, but a block multiplies its zeros too.
    const auto entries = static_cast<std::size_t>(rows.row_start[row + 1] - rows.row_start[row]);
    if (5 * entries > extent[row].size() + 2 * kGramTile) {
      dense.push_back(row);
    } else {
      add_pairs(rows, row, weight[row], band, border);
    }
  }
  add_blocks(blocks_of(dense, extent, border.width), rows, weight, band, border);
}

MixedRows::MixedRows(const SparseRows& mixing, std::span<const SparseRows> blocks)
    : row_start{0}, mixing_(mixing) {
  require_order(mixing);
  sources_.reserve(mixing.columns);
  for (const SparseRows& rows : blocks) {
    const auto extent = extents(rows, kInPlace);
    const std::size_t before = sources_.size();
    sources_.resize(before + extent.size());
    for_rows(rows, [&](std::size_t row) {
      if (!extent[row].size()) return;
      const auto begin = static_cast<std::int32_t>(extent[row].begin), start = rows.row_start[row];
      std::int32_t expected = begin, strays = 0;
      for_entries(rows, row, [&](std::int32_t column, double) { strays |= column ^ expected++; });
      sources_[before + row] = {rows.values.data() + start,
                                rows.column.data() + start,
                                rows.row_start[row + 1] - start,
                                begin,
                                static_cast<std::int32_t>(extent[row].end),
                                !strays};
    });
  }
  require(mixing.columns == sources_.size(), "the mixing matrix must have a column per row");
  for (std::size_t row = 0; row + 1 < mixing.row_start.size(); ++row) {
    Extent all;
    for_entries(mixing, row, [&](std::int32_t index, double share) {
      require(static_cast<std::size_t>(index) < mixing.columns, kBeyond);
      const Source& each = sources_[static_cast<std::size_t>(index)];
      if (share != 0 && each.count) all.include(each.begin), all.include(each.end - 1);
    });
    first_column.push_back(all.size() ? all.begin : 0);
    row_start.push_back(row_start.back() + static_cast<std::int64_t>(all.size()));
  }
}

void MixedRows::write(std::span<double> values) const {
  const std::size_t count = first_column.size();
  const auto cost = static_cast<double>(4 * values.size() / (count + 1));
  parallel_for(count, cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      double* const line = values.data() + row_start[row];
      const std::int64_t first = first_column[row];
      std::fill(line, values.data() + row_start[row + 1], 0.0);
      for_entries(mixing_, row, [&](std::int32_t index, double share) {
        if (share == 0) return;
        const Source source = sources_[static_cast<std::size_t>(index)];
        if (source.consecutive) {
          double* const to = line + (source.begin - first);
          for (std::int32_t k = 0; k < source.count; ++k) to[k] += share * source.values[k];
        } else {
          for (std::int32_t k = 0; k < source.count; ++k)
            line[source.column[k] - first] += share * source.values[k];
        }
      });
    }
  });
}

FoldedColumns::FoldedColumns(const SparseRows& rows, std::span<const std::int32_t> target,
                             std::span<const double> factor)
    : row_start{0}, rows_(rows), target_(target), factor_(factor) {
  require(target.size() == rows.columns && factor.size() == rows.columns,
          "there must be one target and one factor per column");
  const auto place = [&](std::int32_t column, double value) {
    return value == 0 ? -1 : target[static_cast<std::size_t>(column)];
  };
  for (const Extent& extent : extents(rows, place)) {
    first_column.push_back(extent.size() ? extent.begin : 0);
    row_start.push_back(row_start.back() + static_cast<std::int64_t>(extent.size()));
  }
}

void FoldedColumns::write(std::span<double> values) const {
  for_rows(rows_, [&](std::size_t row) {
    double* const line = values.data() + row_start[row];
    std::fill(line, values.data() + row_start[row + 1], 0.0);
    for_entries(rows_, row, [&](std::int32_t column, double value) {
      const auto own = static_cast<std::size_t>(column);
      if (target_[own] >= 0 && value != 0)
        line[target_[own] - first_column[row]] += factor_[own] * value;
    });
  });
}

}  // namespace ohmstrata
