// The symmetric eigenproblem K phi = lambda^2 M phi, real or complex, to high relative accuracy.
//
// The eigenvalues span twenty decades, and any method with an absolute error would lose the small
// ones. With K = U'U and M = W'W, the lambda are the singular values of U W^-1, which one-sided
// Jacobi rotations find each to its own precision.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Replaces a banded matrix by its upper Cholesky factor.
template <class V>
void cholesky(const Full<V>& space, V* matrix, std::size_t band) {
  for (std::size_t k = 0; k < space.n; ++k) {
    V* const pivot = matrix + k * space.width;
    for (std::size_t c = 0; c < k; ++c) set_entry(pivot, c, 0.0);
    const V scale(1.0 / root(entry(pivot, k)));
    for (std::size_t v = 0; v < space.width; ++v) pivot[v] *= scale;
    for (std::size_t r = k + 1; r < space.n && r <= k + band; ++r) {
      const Scalar<V> factor = entry(pivot, r);
      if (squared_size(factor) > 0)
        add_multiple(matrix + r * space.width, -factor, pivot, space.width);
    }
  }
}

// From the left, by such a factor or its transpose.
template <bool kTransposed, class V>
void divide_by_factor(const Full<V>& space, const V* factor, std::size_t band, V* rows) {
  const std::size_t n = space.n, width = space.width;
  for (std::size_t done = 0; done < n; ++done) {
    const std::size_t r = kTransposed ? done : n - 1 - done;
    V* const row = rows + r * width;
    for (std::size_t k = 1; k <= band && k <= done; ++k) {
      const std::size_t c = kTransposed ? r - k : r + k;
      const Scalar<V> known =
          kTransposed ? entry(factor + c * width, r) : entry(factor + r * width, c);
      add_multiple(row, -known, rows + c * width, width);
    }
    const V reciprocal(1.0 / entry(factor + r * width, r));
    for (std::size_t v = 0; v < width; ++v) row[v] *= reciprocal;
  }
}

// The principal root, also where `root` loses its digits: beside the negative real axis.
inline Lanes careful_root(Lanes x) { return root(x); }
inline ComplexLanes careful_root(ComplexLanes z) {
  const ComplexLanes w = root(choose(z.re < 0.0, -z, z)), turned{-w.im, w.re};
  return choose(z.re < 0.0, choose(w.im < 0.0, turned, -turned), w);
}

inline Lanes magnitude(Lanes x) { return choose(x < 0.0, -x, x); }
inline Lanes magnitude(ComplexLanes z) { return magnitude(z.re) + magnitude(z.im); }

// A complex rotation does not keep lengths, and many large ones in a row would overflow.
inline Lanes tamed(Lanes tangent, double) { return tangent; }
inline ComplexLanes tamed(ComplexLanes tangent, double limit) {
  const Lanes below = choose(tangent.im < limit, tangent.im, Lanes(limit));
  return {tangent.re, choose(below < -limit, Lanes(-limit), below)};
}

// Householder reflections from the left, on the largest column and its largest entry each time.
// They leave the rows nearly orthogonal, which saves about half of Jacobi's sweeps (Drmac and
// Veselic, 2008), and with these pivots they keep the small singular values' digits.
inline void triangularise(const Full<Lanes>& space, Lanes* rows, Lanes* scratch) {
  const std::size_t n = space.n, width = space.width;
  for (std::size_t k = 0; k + 1 < n; ++k) {
    for (std::size_t v = 0; v < width; ++v) {
      Lanes total = 0.0;
      for (std::size_t r = k; r < n; ++r)
        total = mul_add(rows[r * width + v], rows[r * width + v], total);
      scratch[v] = total;
    }
    std::size_t column = 0, largest = k;
    for (std::size_t c = 1; c < n; ++c)
      column = entry(scratch, c) > entry(scratch, column) ? c : column;
    double* const reflector = reinterpret_cast<double*>(scratch + width);
    for (std::size_t r = k; r < n; ++r) {
      reflector[r] = entry(rows + r * width, column);
      largest = ::fabs(reflector[r]) > ::fabs(reflector[largest]) ? r : largest;
    }
    const double pivot = reflector[largest],
                 length = ::copysign(root(entry(scratch, column)), pivot);
    reflector[largest] = reflector[k], reflector[k] = pivot + length;
    const double factor = -1 / (length * reflector[k]);
    for (std::size_t v = 0; v < width; ++v) {
      const Lanes moved = rows[k * width + v];
      rows[k * width + v] = rows[largest * width + v], rows[largest * width + v] = moved;
      Lanes total = 0.0;
      for (std::size_t r = k; r < n; ++r)
        total = mul_add(Lanes(reflector[r]), rows[r * width + v], total);
      total *= factor;
      for (std::size_t r = k; r < n; ++r)
        rows[r * width + v] = mul_add(Lanes(reflector[r]), total, rows[r * width + v]);
    }
    for (std::size_t r = k + 1; r < n; ++r) set_entry(rows + r * width, column, 0.0);
  }
}
// Complex reflections that keep symmetry do not keep lengths, and are not safe.
inline void triangularise(const Full<ComplexLanes>&, ComplexLanes*, ComplexLanes*) {}

// Rotates pairs of rows until all are orthogonal. The pairs of one round are disjoint, so that
// their angles come from one pass of vector arithmetic.
template <class V>
bool orthogonalise(const Full<V>& space, V* rows, V* scratch) {
  const std::size_t n = space.n, width = space.width, half = (n / 2 + kLanes - 1) / kLanes;
  V *const first = scratch, *const second = first + half, *const cross = second + half,
           *const cosine = cross + half, *const sine = cosine + half, *const squares = sine + half;
  const auto partners = [=](std::size_t round, std::size_t pair, std::size_t& a, std::size_t& b) {
    const std::size_t up = round + pair, down = round + n - 1 - pair;
    a = up < n - 1 ? up : up - (n - 1);
    b = pair == 0 ? n - 1 : down < n - 1 ? down : down - (n - 1);
  };
  for (std::size_t v = 0; v < half; ++v) first[v] = second[v] = 1.0, cross[v] = 0.0;
  // Convergence is quadratic: a sweep that meets no angle above 1e-7 leaves none above rounding.
  double worst = 1;
  for (int sweep = 0; sweep < 60 && worst > 1e-13; ++sweep) {
    Lanes greatest = 0.0;
    for (std::size_t r = 0; r < n; ++r)
      set_entry(squares, r, dot(rows + r * width, rows + r * width, width));
    for (std::size_t round = 0, a, b; round + 1 < n; ++round) {
      for (std::size_t pair = 0; pair < n / 2; ++pair) {
        partners(round, pair, a, b);
        set_entry(first, pair, entry(squares, a)), set_entry(second, pair, entry(squares, b));
        set_entry(cross, pair, dot(rows + a * width, rows + b * width, width));
      }
      for (std::size_t v = 0; v < half; ++v) {
        const Lanes overlap = magnitude(cross[v] * cross[v] / (first[v] * second[v]));
        greatest = choose(overlap > greatest, overlap, greatest);
        // The smaller of the two angles, by way of its double.
        const V gap = second[v] - first[v] + 1e-9 * cross[v] + 1e-100, twice = 2.0 * cross[v] / gap;
        const V wanted = twice / (1.0 + careful_root(1.0 + twice * twice));
        const V tangent = choose(overlap > 1e-30, tamed(wanted, sweep < 4 ? 0.03 : 0.25), V(0.0));
        cosine[v] = 1.0 / root(1.0 + tangent * tangent), sine[v] = cosine[v] * tangent;
        const V gain = sine[v] * (2.0 * (cosine[v] * cross[v]) - sine[v] * (second[v] - first[v]));
        first[v] -= gain, second[v] += gain;
      }
      for (std::size_t pair = 0; pair < n / 2; ++pair) {
        if (squared_size(entry(sine, pair)) == 0) continue;
        partners(round, pair, a, b);
        set_entry(squares, a, entry(first, pair)), set_entry(squares, b, entry(second, pair));
        const V c(entry(cosine, pair)), s(entry(sine, pair));
        for (V *x = rows + a * width, *y = rows + b * width, *const end = x + width; x < end;
             ++x, ++y) {
          const V before = *x;
          *x = c * before - s * *y, *y = mul_add(s, before, c * *y);
        }
      }
    }
    worst = largest(greatest);
  }
  return worst <= 1e-13;
}

// Takes U, which need not be triangular, and overwrites it and M. Row m of `modes` is phi_m, scaled
// so that phi' M phi = 1. `scratch` holds two matrices.
template <class V>
void eigenmodes(const Full<V>& space, V* stiffness, V* mass, std::size_t band, V* lambda, V* modes,
                V* scratch) {
  const std::size_t width = space.width;
  cholesky(space, mass, band);
  V* const inverse = scratch + space.size();
  fill_zero(inverse, space.size());
  for (std::size_t k = 0; k < space.n; ++k) set_entry(inverse + k * width, k, 1.0);
  divide_by_factor<false>(space, mass, band, inverse);
  // Rotated from the left, the rows of U W^-1 become lambda_m times the unit vectors W phi_m.
  space.product(stiffness, inverse, scratch);
  triangularise(space, scratch, stiffness);
  const double unless_failed = orthogonalise(space, scratch, stiffness) ? 1.0 : NAN;
  for (std::size_t m = 0; m < space.n; ++m) {
    V* const row = scratch + m * width;
    const Scalar<V> length = unless_failed * root(dot(row, row, width));
    set_entry(lambda, m, length);
    for (std::size_t v = 0; v < width; ++v) row[v] *= V(1.0 / length);
  }
  space.transpose(inverse, stiffness);
  space.product(scratch, stiffness, modes);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
