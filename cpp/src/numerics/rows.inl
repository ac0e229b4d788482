// Rows of vectors, real or complex: their entries, their memory and their inner products.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class V>
struct ScalarOf {
  using type = double;
};
template <>
struct ScalarOf<ComplexLanes> {
  using type = Complex<double>;
};
template <class V>
using Scalar = typename ScalarOf<V>::type;

inline double entry(const Lanes* row, std::size_t k) {
  return reinterpret_cast<const double*>(row)[k];
}
inline void set_entry(Lanes* row, std::size_t k, double value) {
  reinterpret_cast<double*>(row)[k] = value;
}
inline Complex<double> entry(const ComplexLanes* row, std::size_t k) {
  return {entry(&row[k / kLanes].re, k % kLanes), entry(&row[k / kLanes].im, k % kLanes)};
}
inline void set_entry(ComplexLanes* row, std::size_t k, Complex<double> value) {
  set_entry(&row[k / kLanes].re, k % kLanes, value.re);
  set_entry(&row[k / kLanes].im, k % kLanes, value.im);
}

inline double lane_of(const Lanes& vector, std::size_t lane) { return entry(&vector, lane); }
inline Complex<double> lane_of(const ComplexLanes& vector, std::size_t lane) {
  return {entry(&vector.re, lane), entry(&vector.im, lane)};
}

// Uninitialised and aligned. No standard container will do here; see kernels.hpp.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t count) { reserve(count); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { ::operator delete(data_, std::align_val_t{64}); }

  // Loses the contents if it has to grow.
  T* reserve(std::size_t count) {
    if (count > capacity_) {
      void* const fresh = ::operator new(count * sizeof(T), std::align_val_t{64});
      prefer_large_pages(fresh, count * sizeof(T));
      ::operator delete(data_, std::align_val_t{64});
      data_ = static_cast<T*>(fresh), capacity_ = count;
    }
    return data_;
  }
  operator T*() const { return data_; }

 private:
  T* data_ = nullptr;
  std::size_t capacity_ = 0;
};

template <class V>
inline void fill_zero(V* values, std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) values[k] = 0.0;
}

template <class V>
inline void copy_vectors(const V* from, V* to, std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) to[k] = from[k];
}

template <std::size_t kRows, std::size_t kColumns>
OHMSTRATA_INLINE void add_inner_tile(const Lanes* a, const Lanes* b, std::size_t columns,
                                     std::size_t length, std::size_t stride, Lanes* out) {
  Lanes sums[kColumns * kRows];
  OHMSTRATA_UNROLL for (std::size_t s = 0; s < kColumns * kRows; ++s) {
    sums[s] = out[s / kColumns * columns + s % kColumns];
  }
  OHMSTRATA_KEEP_LOOP for (std::size_t k = 0; k < length; ++k) {
    OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
      const Lanes factor = a[r * length + k];
      OHMSTRATA_UNROLL for (std::size_t c = 0; c < kColumns; ++c) {
        sums[r * kColumns + c] = mul_add(factor, b[c * stride + k], sums[r * kColumns + c]);
      }
    }
  }
  OHMSTRATA_UNROLL for (std::size_t s = 0; s < kColumns * kRows; ++s) {
    out[s / kColumns * columns + s % kColumns] = sums[s];
  }
}

// Adds the product of row r of `a` with row c of `b` to out[r * pitch + c], lane by lane. Rows
// have `length` vectors, and those of `b` begin `stride` apart.
template <std::size_t kRows = 4>
void add_inner_products(const Lanes* a, std::size_t rows, const Lanes* b, std::size_t columns,
                        std::size_t length, std::size_t stride, Lanes* out, std::size_t pitch) {
  for (; rows >= kRows; rows -= kRows, a += kRows * length, out += kRows * pitch) {
    std::size_t c = 0;
    for (; c + 3 <= columns && c + 4 != columns; c += 3)
      add_inner_tile<kRows, 3>(a, b + c * stride, pitch, length, stride, out + c);
    for (; c + 2 <= columns; c += 2)
      add_inner_tile<kRows, 2>(a, b + c * stride, pitch, length, stride, out + c);
    if (c < columns) add_inner_tile<kRows, 1>(a, b + c * stride, pitch, length, stride, out + c);
  }
  if constexpr (kRows > 1)
    add_inner_products<kRows - 1>(a, rows, b, columns, length, stride, out, pitch);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
