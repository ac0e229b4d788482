// The symmetric eigenproblem K phi = lambda^2 M phi, real or complex, to high relative accuracy.
//
// The eigenvalues span twenty decades, and any method with an absolute error would lose the small
// ones. With K = U'U and M = W'W, the lambda are the singular values of U W^-1, which one-sided
// Jacobi rotations find each to its own precision.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Replaces a matrix by its upper Cholesky factor.
template <class V>
void cholesky(const Full<V>& space, V* matrix) {
  for (std::size_t k = 0; k < space.n; ++k) {
    V* const pivot = matrix + k * space.width;
    for (std::size_t c = 0; c < k; ++c) set_entry(pivot, c, 0.0);
    const V scale(1.0 / root(entry(pivot, k)));
    for (std::size_t v = 0; v < space.width; ++v) pivot[v] *= scale;
    for (std::size_t r = k + 1; r < space.n; ++r) {
      const Scalar<V> factor = entry(pivot, r);
      if (squared_size(factor) > 0)
        add_multiple(matrix + r * space.width, -factor, pivot, space.width);
    }
  }
}

// The principal root, also where `root` loses its digits: beside the negative real axis.
inline Lanes careful_root(Lanes x) { return root(x); }
inline ComplexLanes careful_root(ComplexLanes z) {
  const ComplexLanes w = root(choose(z.re < 0.0, -z, z)), turned{-w.im, w.re};
  return choose(z.re < 0.0, choose(w.im < 0.0, turned, -turned), w);
}

// A complex rotation does not keep lengths, and many large ones in a row would overflow.
inline Lanes tamed(Lanes tangent, double) { return tangent; }
inline ComplexLanes tamed(ComplexLanes tangent, double limit) {
  const Lanes below = choose(tangent.im < limit, tangent.im, Lanes(limit));
  return {tangent.re, choose(below < -limit, Lanes(-limit), below)};
}

// Rotates pairs of rows until all are orthogonal. The pairs of one round are disjoint, so that
// their angles come from one pass of vector arithmetic.
template <class V>
bool orthogonalise(const Full<V>& space, V* rows, V* scratch) {
  const std::size_t n = space.n, width = space.width, half = (n / 2 + kLanes - 1) / kLanes;
  V *const first = scratch, *const second = first + half, *const cross = second + half;
  const auto partners = [&](std::size_t round, std::size_t pair, V*& a, V*& b) {
    const std::size_t up = round + pair, down = round + n - 1 - pair;
    a = rows + (up < n - 1 ? up : up - (n - 1)) * width;
    b = rows + (pair == 0 ? n - 1 : down < n - 1 ? down : down - (n - 1)) * width;
  };
  for (std::size_t v = 0; v < half; ++v) first[v] = second[v] = 1.0, cross[v] = 0.0;
  // Convergence is quadratic: a sweep that meets no angle above 1e-7 leaves none above rounding.
  double worst = 1;
  for (int sweep = 0; sweep < 60 && worst > 1e-13; ++sweep) {
    worst = 0;
    for (std::size_t round = 0; round + 1 < n; ++round) {
      V *a, *b;
      for (std::size_t pair = 0; pair < n / 2; ++pair) {
        partners(round, pair, a, b);
        const Scalar<V> aa = dot(a, a, width), bb = dot(b, b, width), ab = dot(a, b, width);
        const double cosine = squared_size(ab) / ::sqrt(squared_size(aa * bb));
        worst = cosine > worst ? cosine : worst;
        set_entry(first, pair, aa), set_entry(second, pair, bb),
            set_entry(cross, pair, cosine > 1e-30 ? ab : 0.0);
      }
      for (std::size_t v = 0; v < half; ++v) {
        // The smaller of the two angles, by way of its double.
        const V gap = second[v] - first[v] + 1e-9 * cross[v] + 1e-100, twice = 2.0 * cross[v] / gap;
        const V tangent =
            tamed(twice / (1.0 + careful_root(1.0 + twice * twice)), sweep < 4 ? 0.03 : 0.25);
        first[v] = 1.0 / root(1.0 + tangent * tangent);
        second[v] = first[v] * tangent;
        cross[v] = 0.0;
      }
      for (std::size_t pair = 0; pair < n / 2; ++pair) {
        if (squared_size(entry(second, pair)) == 0) continue;
        partners(round, pair, a, b);
        const V c(entry(first, pair)), s(entry(second, pair));
        for (std::size_t v = 0; v < width; ++v) {
          const V x = a[v], y = b[v];
          a[v] = c * x - s * y;
          b[v] = mul_add(s, x, c * y);
        }
      }
    }
  }
  return worst <= 1e-13;
}

// Takes U, which need not be triangular, and overwrites it and M. Row m of `modes` is phi_m, scaled
// so that phi' M phi = 1.
template <class V>
void eigenmodes(const Full<V>& space, V* stiffness, V* mass, V* lambda, V* modes, V* scratch) {
  const std::size_t width = space.width;
  cholesky(space, mass);
  space.invert(mass);
  // Rotated from the left, the rows of U W^-1 become lambda_m times the unit vectors W phi_m.
  space.product(stiffness, mass, scratch);
  const double unless_failed = orthogonalise(space, scratch, stiffness) ? 1.0 : NAN;
  for (std::size_t m = 0; m < space.n; ++m) {
    V* const row = scratch + m * width;
    const Scalar<V> length = unless_failed * root(dot(row, row, width));
    set_entry(lambda, m, length);
    for (std::size_t v = 0; v < width; ++v) row[v] *= V(1.0 / length);
  }
  space.transpose(mass, stiffness);
  space.product(scratch, stiffness, modes);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
