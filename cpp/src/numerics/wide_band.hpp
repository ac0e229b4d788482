// The Cholesky factor of a band that is wide enough for vectors to pay.
#pragma once

#include <cstddef>
#include <span>

#include "numerics/aligned.hpp"
#include "numerics/band.hpp"

namespace ohmstrata {

class BandFactor {
 public:
  explicit BandFactor(Band<const double> band);

  // Otherwise nothing else may be called.
  bool is_definite() const { return definite_; }
  std::size_t size() const { return size_; }
  std::size_t width() const { return width_; }

  // `sides` and `out` have a row for each of the matrix, and a column for each system.
  void solve(std::span<const double> sides, std::span<double> out) const;

  // The entries within the band of the inverse less left right', both with rows like `sides`.
  void invert(std::span<const double> left, std::span<const double> right, Band<double> out) const;

 private:
  std::size_t columns_of(std::span<const double> rows) const;
  std::size_t diagonal_of(std::size_t row) const { return row * stride_ + row % kBandBlock; }
  BandPanels panels() const { return {values_.data(), rows_ / kBandBlock, stride_}; }

  std::size_t size_, width_, rows_, stride_;
  AlignedArray values_;
  bool definite_;
};

}  // namespace ohmstrata
