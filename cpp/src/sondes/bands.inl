// Makes each electrode's bands equipotential, by symmetric elimination.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Leaves minus the electrodes' admittance, B' G^-1 B, in the last rows.
void eliminate_bands(const BandSystem& system) {
  const std::size_t n = system.patterns, size = n + system.electrodes, stride = system.stride;
  for (std::size_t k = 0; k < size; ++k) {
    double* const row = system.rows + k * stride;
    const std::size_t above = k < n ? k : n, first = k - k % kLanes;
    for (std::size_t c = first; c < size; c += kLanes) {
      const double *factor = system.scaled + k, *from = system.rows + c;
      Lanes even = load(row + c), odd = 0.0;
      std::size_t j = 0;
      for (; j + 2 <= above; j += 2, factor += 2 * stride, from += 2 * stride) {
        even = minus_mul_add(factor[0], load(from), even);
        odd = minus_mul_add(factor[stride], load(from + stride), odd);
      }
      if (j < above) even = minus_mul_add(factor[0], load(from), even);
      store(row + c, even + odd);
    }
    if (k >= n) continue;
    const double pivot = 1 / row[k];
    for (std::size_t c = first; c < size; c += kLanes)
      store(system.scaled + k * stride + c, load(row + c) * pivot);
  }
}

// Then puts G^-1 B, the patterns' currents for a volt on each electrode, in B's place in `scaled`.
void share_band_currents(const BandSystem& system) {
  const std::size_t n = system.patterns, stride = system.stride;
  for (std::size_t k = n; k-- > 0;) {
    double* const row = system.scaled + k * stride;
    for (std::size_t e = n; e < n + system.electrodes; e += kLanes) {
      Lanes share = load(row + e);
      for (std::size_t c = n; --c > k;)
        share = minus_mul_add(row[c], load(system.scaled + c * stride + e), share);
      store(row + e, share);
    }
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
