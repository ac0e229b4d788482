// Products of a long, sparse Jacobian, on all threads and with the same result on any number.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "numerics/band.hpp"

namespace ohmstrata {

// Compressed rows. Within a row the columns may come in any order, and repeats add up.
struct SparseRows {
  std::span<const double> values;
  std::span<const std::int32_t> row_start, column;
  std::size_t columns;
};

// The width of the band of J' W J.
std::size_t gram_width(const SparseRows& rows);

// Full columns S beside J, and the sum that J' W S is added to. Both are stored by rows.
struct Border {
  std::size_t width = 0;
  std::span<const double> columns;
  std::span<double> sum;
};

// Adds J' W J, for weights that are not negative, to a band that is wide enough.
void add_gram(const SparseRows& rows, std::span<const double> weight, Band<double> band,
              const Border& border = {});

// Combinations of a few neighbouring rows of J: the product of `mixing` with it. J comes as blocks
// of rows. A row of the result holds consecutive columns.
class MixedRows {
 public:
  MixedRows(const SparseRows& mixing, std::span<const SparseRows> blocks);
  void write(std::span<double> values) const;

  std::vector<std::int64_t> row_start, first_column;

 private:
  struct Source {
    const double* values;
    const std::int32_t* column;
    std::int32_t count, begin, end;  // of its entries, and of the columns that they span
    bool consecutive;
  };

  SparseRows mixing_;
  std::vector<Source> sources_;  // the rows of J
};

// Adds factor[k] times each column k into column target[k], or drops it if that is negative. A row
// of the result holds consecutive columns, from the first that is not zero to the last.
class FoldedColumns {
 public:
  FoldedColumns(const SparseRows& rows, std::span<const std::int32_t> target,
                std::span<const double> factor);
  void write(std::span<double> values) const;

  std::vector<std::int64_t> row_start, first_column;

 private:
  SparseRows rows_;
  std::span<const std::int32_t> target_;
  std::span<const double> factor_;
};

}  // namespace ohmstrata
