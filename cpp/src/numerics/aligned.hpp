#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

#include "numerics/kernels.hpp"

namespace ohmstrata {

constexpr std::size_t padded(std::size_t count, std::size_t multiple = kWidestVector) {
  return (count + multiple - 1) / multiple * multiple;
}

// Uninitialised doubles that start on a cache line, so that no vector straddles two.
class AlignedArray {
 public:
  explicit AlignedArray(std::size_t count)
      : data_(static_cast<double*>(::operator new(count * sizeof(double), kCacheLine))) {}
  double* data() const { return data_.get(); }

 private:
  static constexpr std::align_val_t kCacheLine{64};
  struct Free {
    void operator()(double* data) const { ::operator delete(data, kCacheLine); }
  };
  std::unique_ptr<double, Free> data_;
};

inline AlignedArray zeros(std::size_t count) {
  AlignedArray array(count);
  std::fill_n(array.data(), count, 0.0);
  return array;
}

}  // namespace ohmstrata
