// Small square matrices of vectors, real or complex, stored by rows.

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

// No conjugate: complex matrices here are symmetric, not Hermitian.
template <class V>
inline Scalar<V> dot(const V* a, const V* b, std::size_t count) {
  V total = 0.0;
  for (std::size_t k = 0; k < count; ++k) total = mul_add(a[k], b[k], total);
  return sum(total);
}

template <class V>
inline void add_multiple(V* to, Scalar<V> factor, const V* from, std::size_t count) {
  const V wide(factor);
  for (std::size_t k = 0; k < count; ++k) to[k] = mul_add(wide, from[k], to[k]);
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

// Matrices of order n, each row of `width` vectors.
template <class V>
struct Full {
  using Vector = V;
  static constexpr bool kFull = true;
  std::size_t n, width;

  explicit Full(std::size_t order) : n(order), width(order / kLanes) {}
  std::size_t size() const { return n * width; }

  // out = rows x matrix, or with kAdd that is added to it. The first `zeros` vectors of each row
  // are known to vanish.
  template <bool kAdd = false>
  void multiply(const V* rows, std::size_t count, const V* matrix, V* out,
                std::size_t zeros = 0) const {
    rows += zeros, matrix += zeros * kLanes * width;
    const std::size_t inner = width - zeros;
    std::size_t v = 0;
    const auto strips = [&]<std::size_t kColumns>() {
      constexpr std::size_t kRows = kSums / kColumns < 8 ? kSums / kColumns : 8;
      for (; v + kColumns <= width && width - v != kColumns + 1; v += kColumns)
        strip<kAdd, kRows, kColumns>(rows, count, inner, matrix + v, out + v);
    };
    if constexpr (kLanes == 8) strips.template operator()<5>();
    if constexpr (kLanes == 8 || !kComplex) strips.template operator()<3>();
    strips.template operator()<2>();
    for (; v < width; ++v) strip<kAdd, 4, 1>(rows, count, inner, matrix + v, out + v);
  }
  void product(const V* a, const V* b, V* out) const { multiply(a, n, b, out); }

  void transpose(const V* from, V* to) const {
    for (std::size_t r = 0; r < n; ++r) {
      for (std::size_t c = 0; c < n; ++c) set_entry(to + c * width, r, entry(from + r * width, c));
    }
  }

  // out = factor x diag(left) x matrix x diag(right) + shift x identity. Null is the identity.
  void scale(const V* matrix, double factor, const V* left, const V* right, double shift,
             V* out) const {
    for (std::size_t r = 0; r < n; ++r) {
      const V by(factor * (left ? entry(left, r) : Scalar<V>(1.0)));
      for (std::size_t v = 0, at = r * width; v < width; ++v, ++at) {
        out[at] = right ? by * matrix[at] * right[v] : by * matrix[at];
      }
    }
    for (std::size_t r = 0; r < n && shift != 0; ++r) {
      set_entry(out + r * width, r, entry(out + r * width, r) + shift);
    }
  }

  // Gauss-Jordan without exchanges: every matrix here has a positive definite symmetric part. Only
  // the first `order` rows and columns count, and the rest must be zero.
  void invert(V* matrix, std::size_t order = 0) const {
    if (!order) order = n;
    for (std::size_t k = 0; k < order; ++k) {
      V* const pivot = matrix + k * width;
      const Scalar<V> reciprocal = 1.0 / entry(pivot, k);
      V unit = 0.0;
      set_entry(&unit, k % kLanes, 1.0);
      const V others = 1.0 - unit;
      pivot[k / kLanes] = mul_add(pivot[k / kLanes], others, unit);
      for (std::size_t v = 0; v < width; ++v) pivot[v] *= V(reciprocal);
      for (std::size_t r = 0; r < order; ++r) {
        if (r == k) continue;
        V* const row = matrix + r * width;
        const Scalar<V> factor = entry(row, k);
        row[k / kLanes] *= others;
        add_multiple(row, -factor, pivot, width);
      }
    }
  }

 private:
  static constexpr bool kComplex = sizeof(V) > sizeof(Lanes);
  // As many sums as the registers hold beside a row of the matrix.
  static constexpr std::size_t kSums = kLanes == 8 ? (kComplex ? 10 : 24) : (kComplex ? 4 : 12);

  template <bool kAdd, std::size_t kRows, std::size_t kColumns>
  void strip(const V* rows, std::size_t count, std::size_t inner, const V* matrix, V* out) const {
    for (; count >= kRows; count -= kRows, rows += kRows * width, out += kRows * width)
      tile<kAdd, kRows, kColumns>(rows, inner, matrix, out);
    if constexpr (kRows > 1) strip<kAdd, kRows / 2, kColumns>(rows, count, inner, matrix, out);
  }

  template <bool kAdd, std::size_t kRows, std::size_t kColumns>
  void tile(const V* rows, std::size_t inner, const V* matrix, V* out) const {
    V sums[kRows * kColumns];
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kColumns; ++s) {
      sums[s] = kAdd ? out[s / kColumns * width + s % kColumns] : V(0.0);
    }
    for (const V* const end = rows + inner; rows < end; ++rows) {
      OHMSTRATA_KEEP_LOOP for (std::size_t lane = 0; lane < kLanes; ++lane, matrix += width) {
        OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
          const V factor(lane_of(rows[r * width], lane));
          OHMSTRATA_UNROLL for (std::size_t c = 0; c < kColumns; ++c) {
            sums[r * kColumns + c] = mul_add(factor, matrix[c], sums[r * kColumns + c]);
          }
        }
      }
    }
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kColumns; ++s) {
      out[s / kColumns * width + s % kColumns] = sums[s];
    }
  }
};

// The same operations on matrices that are diagonal, and so one row long.
template <class V>
struct Diagonal {
  using Vector = V;
  static constexpr bool kFull = false;
  std::size_t n, width;

  explicit Diagonal(std::size_t order) : n(order), width(order / kLanes) {}
  std::size_t size() const { return width; }

  template <bool kAdd = false>
  void multiply(const V* rows, std::size_t count, const V* matrix, V* out, std::size_t = 0) const {
    for (std::size_t r = 0; r < count; ++r, rows += width, out += width) {
      for (std::size_t v = 0; v < width; ++v)
        out[v] = kAdd ? mul_add(rows[v], matrix[v], out[v]) : rows[v] * matrix[v];
    }
  }
  void product(const V* a, const V* b, V* out) const { multiply(a, 1, b, out); }
  void transpose(const V* from, V* to) const { copy_vectors(from, to, width); }

  void scale(const V* matrix, double factor, const V* left, const V* right, double shift,
             V* out) const {
    for (std::size_t v = 0; v < width; ++v) {
      out[v] =
          factor * (matrix[v] * (left ? left[v] : V(1.0)) * (right ? right[v] : V(1.0))) + shift;
    }
  }

  void invert(V* matrix, std::size_t = 0) const {
    for (std::size_t v = 0; v < width; ++v) matrix[v] = 1.0 / matrix[v];
  }
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
