// Small square matrices of vectors, real or complex, stored by rows.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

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
    strips<kAdd>(rows, count, matrix, out, zeros, width, 0, false);
  }
  void product(const V* a, const V* b, V* out) const { multiply(a, n, b, out); }

  // The same where the result is known to be symmetric. Only its upper part is written, until it is
  // mirrored. If `end` is given, b vanishes outside the rows of the vectors from `zeros` to there.
  template <bool kAdd = false>
  void upper_product(const V* a, const V* b, V* out, std::size_t zeros = 0,
                     std::size_t end = 0) const {
    strips<kAdd>(a, n, b, out, zeros, end ? end : width, 0, true);
  }
  void mirror(V* matrix) const {
    for (std::size_t r = 0; r < width; ++r) {
      for (std::size_t c = r + 1; c < width; ++c) transpose_block(matrix, r, c, matrix);
    }
  }

  // The product with a b that is the identity in its `first` vectors of rows and columns.
  void trailing_product(const V* a, const V* b, V* out, std::size_t first) const {
    for (std::size_t at = 0, end = size(), step = width; at < end; at += step)
      copy_vectors(a + at, out + at, first);
    strips<false>(a, n, b, out, first, width, first, false);
  }

  void transpose(const V* from, V* to) const {
    for (std::size_t r = 0; r < width; ++r) {
      for (std::size_t c = 0; c < width; ++c) transpose_block(from, r, c, to);
    }
  }

  // out = factor x diag(left) x matrix x diag(right). Null is the identity.
  void scale(const V* matrix, double factor, const V* left, const V* right, V* out) const {
    for (std::size_t r = 0, at = 0, columns = width; r < n; ++r) {
      const V by(factor * (left ? entry(left, r) : Scalar<V>(1.0)));
      for (std::size_t v = 0; v < columns; ++v, ++at)
        out[at] = right ? by * matrix[at] * right[v] : by * matrix[at];
    }
  }

  // Adds a multiple of the identity.
  void shift(V* matrix, double by) const {
    for (std::size_t r = 0; r < n; ++r)
      set_entry(matrix + r * width, r, entry(matrix + r * width, r) + by);
  }

  // Gauss-Jordan without exchanges: every matrix here has a positive definite symmetric part. It is
  // known to be the identity in its `first` vectors of rows and columns.
  void invert(V* matrix, std::size_t first = 0) const {
    first -= first % kPivotVectors;
    for (std::size_t v = first; v < width; v += kPivotVectors) {
      reduce_pivots(matrix, v, first);
      for (std::size_t r = first * kLanes; r < n; r += kPivots) {
        if (r != v * kLanes) subtract_pivots(matrix + r * width, matrix, v, first);
      }
    }
  }

  // The same for a matrix that is zero beyond `order`. The inverse is the identity there.
  void invert_leading(V* matrix, std::size_t order) const {
    for (std::size_t k = order; k < n; ++k) set_entry(matrix + k * width, k, 1.0);
    invert(matrix);
  }

 private:
  static constexpr bool kComplex = sizeof(V) > sizeof(Lanes);
  static constexpr std::size_t kParts = sizeof(V) / sizeof(Lanes);
  // As many sums as the registers hold beside a row of the matrix.
  static constexpr std::size_t kSums = kLanes == 8 ? (kComplex ? 10 : 24) : (kComplex ? 4 : 12);
  // The rows that one pass of an inversion eliminates. This divides every order.
  static constexpr std::size_t kPivots = kLanes > 4 ? kLanes : 4, kPivotVectors = kPivots / kLanes;

  OHMSTRATA_INLINE void transpose_block(const V* from, std::size_t r, std::size_t c, V* to) const {
    const std::size_t pitch = width * kParts;
    const Lanes* const in = reinterpret_cast<const Lanes*>(from + r * kLanes * width + c);
    Lanes* const out = reinterpret_cast<Lanes*>(to + c * kLanes * width + r);
    for (std::size_t part = 0; part < kParts; ++part) {
      Lanes block[kLanes];
      OHMSTRATA_UNROLL for (std::size_t k = 0; k < kLanes; ++k) block[k] = in[k * pitch + part];
      transpose_square(block);
      OHMSTRATA_UNROLL for (std::size_t k = 0; k < kLanes; ++k) out[k * pitch + part] = block[k];
    }
  }

  // Inverts the square of pivots that starts at vector `at`, and multiplies its rows by that.
  void reduce_pivots(V* matrix, std::size_t at, std::size_t first) const {
    const std::size_t pitch = width;
    V* const rows = matrix + at * kLanes * pitch;
    Scalar<V> square[kPivots][kPivots];
    for (std::size_t r = 0; r < kPivots; ++r) {
      for (std::size_t c = 0; c < kPivots; ++c) square[r][c] = entry(rows + r * pitch + at, c);
      fill_zero(rows + r * pitch + at, kPivotVectors);
      set_entry(rows + r * pitch + at, r, 1.0);
    }
    OHMSTRATA_UNROLL for (std::size_t k = 0; k < kPivots; ++k) {
      square[k][k] = 1.0 / square[k][k];
      OHMSTRATA_UNROLL for (std::size_t r = k + 1; r < kPivots; ++r) {
        square[r][k] *= square[k][k];
        OHMSTRATA_UNROLL for (std::size_t c = k + 1; c < kPivots; ++c) square[r][c] -=
            square[r][k] * square[k][c];
      }
    }
    for (std::size_t v = first; v < pitch; ++v) {
      V x[kPivots];
      OHMSTRATA_UNROLL for (std::size_t r = 0; r < kPivots; ++r) {
        x[r] = rows[r * pitch + v];
        OHMSTRATA_UNROLL for (std::size_t c = 0; c < r; ++c) x[r] =
            minus_mul_add(V(square[r][c]), x[c], x[r]);
      }
      OHMSTRATA_UNROLL for (std::size_t done = 0; done < kPivots; ++done) {
        const std::size_t r = kPivots - 1 - done;
        OHMSTRATA_UNROLL for (std::size_t c = kPivots - 1; c > r; --c) x[r] =
            minus_mul_add(V(square[r][c]), x[c], x[r]);
        rows[r * pitch + v] = x[r] *= V(square[r][r]);
      }
    }
  }

  // Clears the pivots' columns from kPivots other rows.
  OHMSTRATA_INLINE void subtract_pivots(V* rows, const V* matrix, std::size_t at,
                                        std::size_t first) const {
    constexpr std::size_t kRows = 2 / kParts;
    const std::size_t pitch = width;
    const V* const pivots = matrix + at * kLanes * pitch;
    for (std::size_t done = 0; done < kPivots; done += kRows, rows += kRows * pitch) {
      V factors[kRows][kPivots];
      OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
        OHMSTRATA_UNROLL for (std::size_t k = 0; k < kPivots; ++k) factors[r][k] =
            V(entry(rows + r * pitch + at, k));
        fill_zero(rows + r * pitch + at, kPivotVectors);
      }
      OHMSTRATA_KEEP_LOOP for (std::size_t v = first; v < pitch; ++v) {
        V totals[kRows];
        OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) totals[r] = rows[r * pitch + v];
        OHMSTRATA_UNROLL for (std::size_t k = 0; k < kPivots; ++k) {
          OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) totals[r] =
              minus_mul_add(factors[r][k], pivots[k * pitch + v], totals[r]);
        }
        OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) rows[r * pitch + v] = totals[r];
      }
    }
  }

  // Sums over the vectors from `zeros` to `end` of each row, for the columns from vector `v` on.
  template <bool kAdd>
  void strips(const V* rows, std::size_t count, const V* matrix, V* out, std::size_t zeros,
              std::size_t end, std::size_t v, bool upper) const {
    rows += zeros, matrix += zeros * kLanes * width;
    const auto of_width = [&]<std::size_t kColumns>() {
      constexpr std::size_t kRows = kSums / kColumns < 8 ? kSums / kColumns : 8;
      for (; v + kColumns <= width && (kColumns == 1 || width - v != kColumns + 1); v += kColumns) {
        strip<kAdd, kRows, kColumns>(rows, upper ? (v + kColumns) * kLanes : count, end - zeros,
                                     matrix + v, out + v);
      }
    };
    if constexpr (kLanes == 8) of_width.template operator()<5>();
    if constexpr (kLanes == 8 || !kComplex) of_width.template operator()<3>();
    of_width.template operator()<2>();
    of_width.template operator()<1>();
  }

  template <bool kAdd, std::size_t kRows, std::size_t kColumns>
  void strip(const V* rows, std::size_t count, std::size_t inner, const V* matrix, V* out) const {
    for (; count >= kRows; count -= kRows, rows += kRows * width, out += kRows * width)
      tile<kAdd, kRows, kColumns>(rows, inner, matrix, out);
    if constexpr (kRows > 1) {
      if (count) strip<kAdd, kRows - 1, kColumns>(rows, count, inner, matrix, out);
    }
  }

  template <bool kAdd, std::size_t kRows, std::size_t kColumns>
  OHMSTRATA_INLINE void tile(const V* rows, std::size_t inner, const V* matrix, V* out) const {
    const std::size_t pitch = width;
    V sums[kRows * kColumns];
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kColumns; ++s) {
      sums[s] = kAdd ? out[s / kColumns * pitch + s % kColumns] : V(0.0);
    }
    // Real entries are contiguous, and need only one loop.
    const std::size_t run = kComplex ? kLanes : inner * kLanes;
    for (const V* const end = rows + inner; rows < end; rows += run / kLanes) {
      OHMSTRATA_KEEP_LOOP for (std::size_t k = 0; k < run; ++k, matrix += pitch) {
        OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
          const V factor(lane_of(rows[r * pitch], k));
          OHMSTRATA_UNROLL for (std::size_t c = 0; c < kColumns; ++c) {
            sums[r * kColumns + c] = mul_add(factor, matrix[c], sums[r * kColumns + c]);
          }
        }
      }
    }
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kColumns; ++s) {
      out[s / kColumns * pitch + s % kColumns] = sums[s];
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
  template <bool kAdd = false>
  void upper_product(const V* a, const V* b, V* out) const {
    multiply<kAdd>(a, 1, b, out);
  }
  void mirror(V*) const {}
  void trailing_product(const V* a, const V* b, V* out, std::size_t) const { product(a, b, out); }
  void transpose(const V* from, V* to) const { copy_vectors(from, to, width); }

  void scale(const V* matrix, double factor, const V* left, const V* right, V* out) const {
    for (std::size_t v = 0; v < width; ++v) {
      out[v] = factor * (matrix[v] * (left ? left[v] : V(1.0)) * (right ? right[v] : V(1.0)));
    }
  }
  void shift(V* matrix, double by) const {
    for (std::size_t v = 0; v < width; ++v) matrix[v] += by;
  }

  void invert(V* matrix, std::size_t = 0) const {
    for (std::size_t v = 0; v < width; ++v) matrix[v] = 1.0 / matrix[v];
  }
  void invert_leading(V* matrix, std::size_t) const { invert(matrix); }
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
