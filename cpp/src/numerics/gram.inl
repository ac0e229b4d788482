// A matrix's transpose times itself.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

void upper_gram(const double* matrix, std::size_t rows, std::size_t stride, double* out) {
  constexpr std::size_t kRows = 4, kColumns = 2 * kLanes;
  static_assert(kGramTile % kRows == 0 && kGramTile % kColumns == 0);
  const FlushSubnormals flush;
  for (std::size_t j = 0; j < stride; j += kColumns) {
    for (std::size_t i = 0; i < j + kColumns; i += kRows) {
      Lanes sums[2 * kRows];
      fill_zero(sums, 2 * kRows);
      const double* line = matrix;
      OHMSTRATA_KEEP_LOOP for (std::size_t r = 0; r < rows; ++r, line += stride) {
        const Lanes* const pair = reinterpret_cast<const Lanes*>(line + j);
        OHMSTRATA_UNROLL for (std::size_t s = 0; s < 2 * kRows; ++s) {
          sums[s] = mul_add(Lanes(line[i + s / 2]), pair[s % 2], sums[s]);
        }
      }
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < 2 * kRows; ++s) {
        reinterpret_cast<Lanes*>(out + (i + s / 2) * stride + j)[s % 2] = sums[s];
      }
    }
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
