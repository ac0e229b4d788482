// The symmetric eigenproblem K phi = lambda^2 M phi, real or complex, to high relative accuracy.
//
// The eigenvalues span twenty decades, and any method with an absolute error would lose the small
// ones. With K = U'U and M = W'W, the lambda are the singular values of U W^-1, which one-sided
// Jacobi rotations find each to its own precision.
//
// Each lane holds a problem of its own, so an entry of a matrix is a whole vector, and nothing is
// ever summed across lanes. No lane's result depends on the others. Orders are multiples of four.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// The principal root, also where `root` loses its digits: beside the negative real axis.
inline ComplexLanes careful_root(ComplexLanes z) {
  const ComplexLanes w = root(choose(z.re < 0.0, -z, z)), turned{-w.im, w.re};
  return choose(z.re < 0.0, choose(w.im < 0.0, turned, -turned), w);
}

inline Lanes magnitude(Lanes x) { return choose(x < 0.0, -x, x); }
inline Lanes magnitude(ComplexLanes z) { return magnitude(z.re) + magnitude(z.im); }

template <class V>
struct Rotation {
  V cosine, sine;
};

// The smaller of the two that make a pair of rows orthogonal, given their product and how much the
// square of the second exceeds that of the first.
OHMSTRATA_INLINE Rotation<Lanes> rotation_for(Lanes cross, Lanes gap) {
  const Lanes twice = cross + cross, squared = twice * twice;
  const Lanes side = magnitude(gap) + root(mul_add(gap, gap, squared));
  const Lanes scale = 1.0 / root(mul_add(side, side, squared));
  return {side * scale, choose(gap < 0.0, -twice, twice) * scale};
}
OHMSTRATA_INLINE Rotation<ComplexLanes> rotation_for(ComplexLanes cross, ComplexLanes gap) {
  const ComplexLanes twice = 2.0 * cross / (gap + 1e-9 * cross + 1e-100);
  ComplexLanes tangent = twice / (1.0 + careful_root(1.0 + twice * twice));
  // A complex rotation does not keep lengths, and many large ones in a row would overflow.
  constexpr double kLimit = 0.25;
  tangent.im = choose(tangent.im < kLimit, tangent.im, Lanes(kLimit));
  tangent.im = choose(tangent.im < -kLimit, Lanes(-kLimit), tangent.im);
  const ComplexLanes cosine = 1.0 / root(1.0 + tangent * tangent);
  return {cosine, cosine * tangent};
}

// Turns the rows of a square matrix into its right singular vectors.
template <class V>
class SingularRows {
 public:
  explicit SingularRows(std::size_t order)
      : n_(order), rows_(order * order), values_(order), reflector_(order), turns_(order) {}

  V* operator[](std::size_t r) const { return rows_ + r * n_; }
  const V* values() const { return values_; }  // NaN where the rotations failed

  // Householder reflections from the left, on the largest column and its largest entry each time.
  // They leave the rows nearly orthogonal, which saves about half of Jacobi's sweeps (Drmac and
  // Veselic, 2008), and with these pivots they keep the small singular values' digits. Only for
  // real rows: complex reflections that keep symmetry do not keep lengths, and are not safe.
  void triangularise() const {
    const std::size_t n = n_;
    V *const rows = rows_, *const squares = values_, *const reflector = reflector_;
    fill_zero(squares, n);
    for (std::size_t r = 0; r < n; ++r) {
      for (std::size_t c = 0; c < n; ++c)
        squares[c] = mul_add(rows[r * n + c], rows[r * n + c], squares[c]);
    }
    for (std::size_t k = 0; k + 1 < n; ++k) {
      V square;
      const V columns = place_of_largest(squares, 0, square);
      const auto pivot = [&](std::size_t lane) { return index_in(columns, lane); };
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        for (std::size_t r = k, c = pivot(lane); r < n; ++r)
          set_entry(reflector + r, lane, entry(rows + r * n + c, lane));
      }
      raise_largest(k);
      const V length = choose(reflector[k] < 0.0, -root(square), root(square));
      reflector[k] += length;
      reflect(k, -1.0 / (length * reflector[k]));
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        for (std::size_t r = k + 1, c = pivot(lane); r < n; ++r)
          set_entry(rows + r * n + c, lane, 0);
        set_entry(squares + pivot(lane), lane, 0);
      }
    }
  }

  // Rotates pairs of rows until all are orthogonal, and scales them to unit length.
  void orthogonalise() const {
    const std::size_t n = n_;
    // Convergence is quadratic: a sweep that meets no cosine above 3e-7 leaves none above rounding.
    Lanes unsettled = 1.0;
    for (int sweeps = 0; sweeps < 60 && any(unsettled > 0.0); ++sweeps)
      unsettled = sweep(choose(unsettled > 0.0, Lanes(kOrthogonal), Lanes(INFINITY)));
    for (std::size_t r = 0; r < n; ++r) {
      V* const row = (*this)[r];
      values_[r] = choose(unsettled > 0.0, V(NAN), root(product(row, row)));
      const V scale = 1.0 / values_[r];
      for (std::size_t c = 0; c < n; ++c) row[c] *= scale;
    }
  }

 private:
  static constexpr double kOrthogonal = 1e-30, kSettled = 1e-13;  // squared cosines between rows

  struct Turn {
    V cross, gap;
    Rotation<V> by;
    Lanes wanted;  // 1 or 0
    std::size_t a, b;
  };

  static std::size_t index_in(const Lanes& indices, std::size_t lane) {
    return static_cast<std::size_t>(static_cast<int>(entry(&indices, lane)));
  }

  Lanes place_of_largest(const Lanes* values, std::size_t first, Lanes& size) const {
    Lanes place = static_cast<double>(first), here = place;
    size = 0.0;
    for (std::size_t k = first; k < n_; ++k, here += 1.0) {
      const Lanes own = magnitude(values[k]);
      place = choose(own > size, here, place), size = choose(own > size, own, size);
    }
    return place;
  }

  // Exchanges row k for the one with the reflector's largest entry.
  void raise_largest(std::size_t k) const {
    Lanes size;
    const Lanes places = place_of_largest(reflector_, k, size);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const std::size_t other = index_in(places, lane);
      bool done = other == k;
      for (std::size_t before = 0; before < lane; ++before)
        done |= index_in(places, before) == other;
      if (done) continue;
      const auto chosen = places == Lanes(entry(&places, lane));
      const auto exchange = [&](Lanes& a, Lanes& b) {
        const Lanes was = a;
        a = choose(chosen, b, a), b = choose(chosen, was, b);
      };
      exchange(reflector_[k], reflector_[other]);
      Lanes *const a = (*this)[k], *const b = (*this)[other];
      for (std::size_t c = 0, n = n_; c < n; ++c) exchange(a[c], b[c]);
    }
  }

  // Of the rows from k on. Leaves the squares of the columns below row k.
  void reflect(std::size_t k, Lanes factor) const {
    const std::size_t n = n_;
    Lanes *const rows = rows_, *const squares = values_;
    const Lanes* const reflector = reflector_;
    for (std::size_t c = 0; c < n; c += 4) {
      Lanes totals[4], left[4];
      fill_zero(totals, 4), fill_zero(left, 4);
      for (std::size_t r = k; r < n; ++r) {
        OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) totals[j] =
            mul_add(reflector[r], rows[r * n + c + j], totals[j]);
      }
      OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) {
        totals[j] *= factor;
        rows[k * n + c + j] = mul_add(reflector[k], totals[j], rows[k * n + c + j]);
      }
      for (std::size_t r = k + 1; r < n; ++r) {
        const Lanes own = reflector[r];
        OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) {
          const Lanes value = mul_add(own, totals[j], rows[r * n + c + j]);
          rows[r * n + c + j] = value, left[j] = mul_add(value, value, left[j]);
        }
      }
      copy_vectors(left, squares + c, 4);
    }
  }

  // No conjugate: complex matrices here are symmetric, not Hermitian.
  OHMSTRATA_INLINE V product(const V* a, const V* b) const {
    V totals[4];
    fill_zero(totals, 4);
    for (const V* const end = a + n_; a < end; a += 4, b += 4) {
      OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) totals[j] =
          mul_add(a[j], b[j], totals[j]);
    }
    return (totals[0] + totals[1]) + (totals[2] + totals[3]);
  }

  // Rotates the pairs whose squared cosine is above `least`, and gives 1 if any was far from it.
  // Pairs whose indices have the same sum are disjoint, so that their angles are found side by
  // side, and taking those sums in turn is the same as going row by row.
  Lanes sweep(Lanes least) const {
    const std::size_t n = n_;
    V *const rows = rows_, *const squares = values_;
    for (std::size_t r = 0; r < n; ++r) squares[r] = product(rows + r * n, rows + r * n);
    Lanes unsettled = 0.0;
    for (std::size_t total = 1; total + 2 < 2 * n; ++total) {
      Turn* next = turns_;
      for (std::size_t a = total < n ? 0 : total - n + 1, b = total - a; a < b; ++a, --b) {
        const V cross = product(rows + a * n, rows + b * n), gap = squares[b] - squares[a];
        const Lanes overlap = magnitude(cross * cross), both = magnitude(squares[a] * squares[b]);
        const auto wanted = overlap > least * both;
        if (!any(wanted)) continue;
        unsettled = choose(wanted && overlap > kSettled * both, Lanes(1.0), unsettled);
        *next++ = {cross, gap, {}, choose(wanted, Lanes(1.0), Lanes(0.0)), a, b};
      }
      for (Turn* turn = turns_; turn < next; ++turn) {
        const Rotation<V> by = rotation_for(turn->cross, turn->gap);
        const auto wanted = turn->wanted > 0.0;
        turn->by = {choose(wanted, by.cosine, V(1.0)), choose(wanted, by.sine, V(0.0))};
      }
      for (const Turn* turn = turns_; turn < next; ++turn) {
        const V c = turn->by.cosine, s = turn->by.sine;
        const V gain = s * (2.0 * (c * turn->cross) - s * turn->gap);
        squares[turn->a] -= gain, squares[turn->b] += gain;
        for (V *x = rows + turn->a * n, *y = rows + turn->b * n, *const end = x + n; x < end;
             x += 4, y += 4) {
          OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) {
            const V first = x[j], second = y[j];
            x[j] = minus_mul_add(s, second, c * first), y[j] = mul_add(s, first, c * second);
          }
        }
      }
    }
    return unsettled;
  }

  std::size_t n_;
  Buffer<V> rows_, values_, reflector_;
  Buffer<Turn> turns_;
};

// Takes U in the rows, where it need not be triangular, and overwrites M. Row m becomes phi_m,
// scaled so that phi' M phi = 1.
inline void eigenmodes(const SingularRows<Lanes>& rows, const Banded<Lanes> mass) {
  const std::size_t n = mass.n;
  cholesky(mass);
  divide_by_factor<true>(mass, rows[0], n, n, 1);
  // Rotated from the left, the rows of U W^-1 become lambda_m times the unit vectors W phi_m.
  rows.triangularise();
  rows.orthogonalise();
  divide_by_factor<false>(mass, rows[0], n, n, 1);
}

// The modes after a complex change of K, from those before it. Between the old modes K is nearly
// diagonal, so its Cholesky factor has rows that few sweeps make orthogonal. `scratch` holds a row.
inline void changed_eigenmodes(const SingularRows<ComplexLanes>& rows,
                               const SingularRows<Lanes>& before, const Banded<ComplexLanes> change,
                               ComplexLanes* scratch) {
  const std::size_t n = change.n;
  // Four entries from `out` on, as sums over k of weights[k] x modes[k x along + entry x across].
  const auto combine = [n](const ComplexLanes* weights, const Lanes* modes, std::size_t along,
                           std::size_t across, ComplexLanes* out) {
    ComplexLanes totals[4];
    fill_zero(totals, 4);
    for (std::size_t k = 0; k < n; ++k, modes += along) {
      OHMSTRATA_UNROLL for (std::size_t j = 0; j < 4; ++j) totals[j] =
          real_mul_add(modes[j * across], weights[k], totals[j]);
    }
    copy_vectors(totals, out, 4);
  };
  for (std::size_t m = 0; m < n; ++m) {
    for (std::size_t r = 0; r < n; ++r) {
      ComplexLanes total = 0.0;
      for (std::size_t c = change.begin(r), end = change.end(r); c < end; ++c)
        total = real_mul_add(before[m][c], change(r, c), total);
      scratch[r] = total;
    }
    for (std::size_t k = m - m % 4; k < n; k += 4) combine(scratch, before[k], 1, n, rows[m] + k);
    fill_zero(rows[m], m);
    rows[m][m].re += before.values()[m] * before.values()[m];
  }
  cholesky(Banded<ComplexLanes>{rows[0], n, n, n});
  rows.orthogonalise();
  for (std::size_t m = 0; m < n; ++m) {
    copy_vectors(rows[m], scratch, n);
    for (std::size_t c = 0; c < n; c += 4) combine(scratch, before[0] + c, n, 1, rows[m] + c);
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
