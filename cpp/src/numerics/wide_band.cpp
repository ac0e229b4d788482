#include "numerics/wide_band.hpp"

#include <algorithm>

#include "numerics/kernels.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {

BandFactor::BandFactor(Band<const double> band)
    : size_(band.size()),
      width_(band.width),
      rows_(padded(size_, kBandBlock)),
      stride_(kBandBlock + padded(width_ - 1, kBandBlock)),
      values_(zeros(rows_ * stride_)) {
  require(size_ > 0, "a band must have a row");
  for (std::size_t i = 0; i < size_; ++i) {
    std::copy_n(&band.values[i * width_], std::min(width_, size_ - i),
                values_.data() + diagonal_of(i));
  }
  for (std::size_t i = size_; i < rows_; ++i) values_.data()[diagonal_of(i)] = 1;
  definite_ = kernels().wide_band.factorize(panels());
}

std::size_t BandFactor::columns_of(std::span<const double> rows) const {
  require(definite_, "the matrix must be positive definite");
  require(rows.size() % size_ == 0, "the sides must fit the matrix");
  return rows.size() / size_;
}

void BandFactor::solve(std::span<const double> sides, std::span<double> out) const {
  const std::size_t count = columns_of(sides), stride = padded(count, kBandBlock);
  require(out.size() == sides.size(), "the solutions must fit the sides");
  const AlignedArray work = zeros(rows_ * stride);
  for (std::size_t i = 0; i < size_; ++i)
    std::copy_n(sides.data() + i * count, count, work.data() + i * stride);
  kernels().wide_band.solve(panels(), work.data(), stride);
  for (std::size_t i = 0; i < size_; ++i)
    std::copy_n(work.data() + i * stride, count, out.data() + i * count);
}

void BandFactor::invert(std::span<const double> left, std::span<const double> right,
                        Band<double> out) const {
  const std::size_t rank = columns_of(left), length = rows_ + stride_;
  require(right.size() == left.size() && out.width == width_ && out.size() == size_,
          "the inverse and its correction must fit the matrix");
  const AlignedArray tall = zeros(rows_ * rank), flat = zeros(rank * length);
  std::ranges::copy(left, tall.data());
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t k = 0; k < rank; ++k) flat.data()[k * length + i] = right[i * rank + k];
  }
  const AlignedArray inverse(rows_ * stride_);
  kernels().wide_band.invert(panels(), tall.data(), flat.data(), rank, inverse.data());
  for (std::size_t i = 0; i < size_; ++i)
    std::copy_n(inverse.data() + diagonal_of(i), width_, &out.values[i * width_]);
}

}  // namespace ohmstrata
