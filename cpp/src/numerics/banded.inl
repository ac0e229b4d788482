// Small banded matrices, whose entries are numbers or vectors of them, and their Cholesky factors.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Entries further than `band` from the diagonal do not exist.
template <class T>
struct Banded {
  T* entries;
  std::size_t n, pitch, band;

  T& operator()(std::size_t r, std::size_t c) const { return entries[r * pitch + c]; }
  std::size_t begin(std::size_t r) const { return r > band ? r - band : 0; }
  std::size_t end(std::size_t r) const { return r + band < n ? r + band + 1 : n; }
};

// Replaces the upper triangle by its Cholesky factor.
template <class V>
void cholesky(const Banded<V> matrix) {
  for (std::size_t k = 0; k < matrix.n; ++k) {
    const std::size_t end = matrix.end(k);
    const V scale = 1.0 / root(matrix(k, k));
    for (std::size_t c = k; c < end; ++c) matrix(k, c) *= scale;
    for (std::size_t r = k + 1; r < end; ++r) {
      const V factor = matrix(k, r);
      for (std::size_t c = r; c < end; ++c)
        matrix(r, c) = minus_mul_add(factor, matrix(k, c), matrix(r, c));
    }
  }
}

// Divides `count` vectors by such a factor or its transpose. They begin `across` apart, and their
// entries are `along` apart.
template <bool kTransposed, class T>
void divide_by_factor(const Banded<T> factor, Lanes* vectors, std::size_t count, std::size_t across,
                      std::size_t along) {
  for (std::size_t done = 0; done < factor.n; ++done) {
    const std::size_t r = kTransposed ? done : factor.n - 1 - done;
    Lanes* const own = vectors + r * along;
    for (std::size_t k = 1; k <= factor.band && k <= done; ++k) {
      const std::size_t c = kTransposed ? r - k : r + k;
      const Lanes known = kTransposed ? factor(c, r) : factor(r, c);
      const Lanes* const other = vectors + c * along;
      for (std::size_t at = 0; at < count * across; at += across)
        own[at] = minus_mul_add(known, other[at], own[at]);
    }
    const Lanes reciprocal = 1.0 / factor(r, r);
    for (std::size_t at = 0; at < count * across; at += across) own[at] *= reciprocal;
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
