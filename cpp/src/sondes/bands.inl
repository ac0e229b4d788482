// Makes each electrode's bands equipotential, by symmetric elimination.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Subtracts the patterns' rows above row `k` from kRows rows from there on, for the columns from
// `c`.
template <std::size_t kRows, std::size_t kVectors>
void subtract_rows_above(const BandSystem& system, std::size_t k, std::size_t c) {
  const std::size_t stride = system.stride, size = system.patterns + system.electrodes,
                    above = k < system.patterns ? k : system.patterns;
  for (; c + (kVectors - 1) * kLanes < size; c += kVectors * kLanes) {
    double* const out = system.rows + k * stride + c;
    Lanes totals[kRows * kVectors];
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kVectors; ++s) totals[s] =
        load(out + s / kVectors * stride + s % kVectors * kLanes);
    const double *factors = system.scaled + k, *from = system.rows + c;
    OHMSTRATA_KEEP_LOOP for (std::size_t j = 0; j < above; ++j, factors += stride, from += stride) {
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kVectors; ++s) totals[s] =
          minus_mul_add(factors[s / kVectors], load(from + s % kVectors * kLanes), totals[s]);
    }
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kRows * kVectors; ++s)
        store(out + s / kVectors * stride + s % kVectors * kLanes, totals[s]);
  }
  if constexpr (kVectors > 1) subtract_rows_above<kRows, kVectors - 1>(system, k, c);
}

// Eliminates kRows rows from `k` on, or as many as are left.
template <std::size_t kRows>
void eliminate_rows(const BandSystem& system, std::size_t k) {
  const std::size_t n = system.patterns, size = n + system.electrodes, stride = system.stride;
  if constexpr (kRows > 1) {
    if (k + kRows > size) return eliminate_rows<kRows - 1>(system, k);
  }
  const std::size_t first = k - k % kLanes;
  subtract_rows_above<kRows, 3>(system, k, first);
  if (k >= n) return;
  // Their own square is factored apart, so that no pivot waits for a whole row.
  double* const rows = system.rows + k * stride;
  double square[kRows][kRows], factors[kRows][kRows], per_pivot[kRows];
  OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
    OHMSTRATA_UNROLL for (std::size_t c = r; c < kRows; ++c) {
      square[r][c] = rows[r * stride + k + c];
      OHMSTRATA_UNROLL for (std::size_t j = 0; j < r; ++j) square[r][c] -=
          factors[j][r] * square[j][c];
      if (c == r) per_pivot[r] = k + r < n ? 1 / square[r][r] : 0;
      factors[r][c] = square[r][c] * per_pivot[r];
    }
  }
  for (std::size_t c = first; c < size; c += kLanes) {
    Lanes values[kRows];
    OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
      values[r] = load(rows + r * stride + c);
      OHMSTRATA_UNROLL for (std::size_t j = 0; j < r; ++j) values[r] =
          minus_mul_add(factors[j][r], values[j], values[r]);
      store(rows + r * stride + c, values[r]);
      if (k + r < n) store(system.scaled + (k + r) * stride + c, values[r] * per_pivot[r]);
    }
  }
}

// Leaves minus the electrodes' admittance, B' G^-1 B, in the last rows.
void eliminate_bands(const BandSystem& system) {
  for (std::size_t k = 0; k < system.patterns + system.electrodes; k += 4)
    eliminate_rows<4>(system, k);
}

// Then puts G^-1 B, the patterns' currents for a volt on each electrode, in B's place in `scaled`.
void share_band_currents(const BandSystem& system) {
  const std::size_t n = system.patterns, stride = system.stride;
  for (std::size_t e = n; e < n + system.electrodes; e += kLanes) {
    for (std::size_t k = n; k-- > 0;) {
      double* const row = system.scaled + k * stride;
      Lanes even = load(row + e), odd = 0.0;
      std::size_t c = n - 1;
      for (; c > k + 1; c -= 2) {
        odd = minus_mul_add(row[c], load(system.scaled + c * stride + e), odd);
        even = minus_mul_add(row[c - 1], load(system.scaled + (c - 1) * stride + e), even);
      }
      if (c > k) odd = minus_mul_add(row[c], load(system.scaled + c * stride + e), odd);
      store(row + e, even + odd);
    }
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
