// Cholesky's method on a wide band, by panels, so that nearly all the work is matrix products.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// Entry (r, k) is values[r * down + k * across], so a transpose costs nothing.
struct Strided {
  const double* values;
  std::size_t down, across;
};

// out -= a b for one panel's rows, where a has `inner` columns and b `columns`.
void subtract_product(Strided a, std::size_t inner, const double* b, std::size_t b_stride,
                      std::size_t columns, double* out, std::size_t out_stride) {
  constexpr std::size_t kRows = 4;
  for (std::size_t j = 0; j < columns; j += 2 * kLanes) {
    for (std::size_t i = 0; i < kBandBlock; i += kRows) {
      Lanes sums[2 * kRows];
      const auto place = [&](std::size_t s) {
        return reinterpret_cast<Lanes*>(out + (i + s / 2) * out_stride + j) + s % 2;
      };
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < 2 * kRows; ++s) sums[s] = *place(s);
      const double *factor = a.values + i * a.down, *line = b + j;
      OHMSTRATA_KEEP_LOOP for (std::size_t k = 0; k < inner; ++k) {
        const Lanes* const pair = reinterpret_cast<const Lanes*>(line);
        OHMSTRATA_UNROLL for (std::size_t s = 0; s < 2 * kRows; ++s) {
          sums[s] = minus_mul_add(Lanes(factor[s / 2 * a.down]), pair[s % 2], sums[s]);
        }
        factor += a.across, line += b_stride;
      }
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < 2 * kRows; ++s) * place(s) = sums[s];
    }
  }
}

// One step of substitution: row r of `rows` loses its multiples of those before it, or of those
// after it, by the triangle at the start of `panel`.
template <bool kTransposed>
OHMSTRATA_INLINE void reduce_row(const double* panel, std::size_t stride, std::size_t r,
                                 double* rows, std::size_t count, double scale) {
  const std::size_t first = kTransposed ? 0 : r + 1, end = kTransposed ? r : kBandBlock;
  for (std::size_t j = 0; j < count; j += 2 * kLanes) {
    double* const own = rows + r * count + j;
    Lanes left = load(own), right = load(own + kLanes);
    for (std::size_t k = first; k < end; ++k) {
      const Lanes factor(kTransposed ? panel[k * stride + r] : panel[r * stride + k]);
      left = minus_mul_add(factor, load(rows + k * count + j), left);
      right = minus_mul_add(factor, load(rows + k * count + j + kLanes), right);
    }
    store(own, left * scale), store(own + kLanes, right * scale);
  }
}

template <bool kTransposed>
void divide_by_triangle(const double* panel, std::size_t stride, double* rows, std::size_t count) {
  for (std::size_t done = 0; done < kBandBlock; ++done) {
    const std::size_t r = kTransposed ? done : kBandBlock - 1 - done;
    reduce_row<kTransposed>(panel, stride, r, rows, count, panel[r * stride + r]);
  }
}

// The columns of a panel that lie within the matrix.
inline std::size_t columns_within(const BandPanels& band, std::size_t index) {
  const std::size_t left = (band.panels - index) * kBandBlock;
  return left < band.stride ? left : band.stride;
}

bool factorize_panels(const BandPanels& band) {
  const FlushSubnormals flush;
  const std::size_t stride = band.stride;
  for (std::size_t index = 0; index < band.panels; ++index) {
    double* const panel = band.values + index * kBandBlock * stride;
    for (std::size_t r = 0; r < kBandBlock; ++r) {
      double* const row = panel + r * stride;
      double pivot = row[r];
      for (std::size_t k = 0; k < r; ++k) pivot -= panel[k * stride + r] * panel[k * stride + r];
      if (!(pivot > 0)) return false;
      const double reciprocal = 1 / ::sqrt(pivot);
      reduce_row<true>(panel, stride, r, panel, stride, reciprocal);
      for (std::size_t c = 0; c < r; ++c) row[c] = 0;
      row[r] = reciprocal;
    }
    for (std::size_t j = kBandBlock, end = columns_within(band, index); j < end; j += kBandBlock) {
      subtract_product({panel + j, 1, stride}, kBandBlock, panel + j, stride, end - j,
                       panel + j * stride, stride);
    }
  }
  return true;
}

void solve_panels(const BandPanels& band, double* sides, std::size_t count) {
  const FlushSubnormals flush;
  const std::size_t stride = band.stride;
  for (std::size_t index = 0; index < band.panels; ++index) {
    const double* const panel = band.values + index * kBandBlock * stride;
    double* const own = sides + index * kBandBlock * count;
    divide_by_triangle<true>(panel, stride, own, count);
    for (std::size_t j = kBandBlock; j < columns_within(band, index); j += kBandBlock)
      subtract_product({panel + j, 1, stride}, kBandBlock, own, count, count, own + j * count,
                       count);
  }
  for (std::size_t index = band.panels; index-- > 0;) {
    const double* const panel = band.values + index * kBandBlock * stride;
    double* const own = sides + index * kBandBlock * count;
    subtract_product({panel + kBandBlock, stride, 1}, columns_within(band, index) - kBandBlock,
                     own + kBandBlock * count, count, count, own, count);
    divide_by_triangle<false>(panel, stride, own, count);
  }
}

// Takahashi's recursion by panels: U Z is lower triangular, so a panel of the inverse Z follows
// from the square of Z below it. That square is kept whole, its indices taken modulo `stride`.
void invert_panels(const BandPanels& band, const double* left, const double* right,
                   std::size_t rank, double* out) {
  const FlushSubnormals flush;
  const std::size_t stride = band.stride, block = kBandBlock;
  const std::size_t pitch = stride + block / 2;  // which keeps a column from sharing a cache set
  const std::size_t total = (stride * pitch + 2 * block * stride + block * block) / kLanes;
  const Buffer<Lanes> storage(total);
  fill_zero<Lanes>(storage, total);
  double *const square = reinterpret_cast<double*>(static_cast<Lanes*>(storage)),
                *const turned = square + stride * pitch, *const found = turned + block * stride,
                *const diagonal = found + block * stride;
  for (std::size_t index = band.panels; index-- > 0;) {
    const double* const panel = band.values + index * block * stride;
    const std::size_t slot = index * block % stride, wrap = stride - slot;
    for (std::size_t r = 0; r < block; ++r) {
      for (std::size_t c = 0; c < wrap; ++c) turned[r * stride + slot + c] = panel[r * stride + c];
      for (std::size_t c = 0; c < slot; ++c) turned[r * stride + c] = panel[r * stride + wrap + c];
      for (std::size_t c = 0; c < block; ++c)
        turned[r * stride + slot + c] = 0, diagonal[r * block + c] = r == c;
      for (std::size_t c = 0; c < stride; ++c) found[r * stride + c] = 0;
    }
    subtract_product({turned, stride, 1}, stride, square, pitch, stride, found, stride);
    divide_by_triangle<false>(panel, stride, found, stride);
    for (std::size_t r = 0; r < block; ++r) {
      for (std::size_t c = 0; c < stride; ++c)
        square[(slot + r) * pitch + c] = square[c * pitch + slot + r] = found[r * stride + c];
    }
    divide_by_triangle<true>(panel, stride, diagonal, block);
    subtract_product({turned, stride, 1}, stride, square + slot, pitch, block, diagonal, block);
    divide_by_triangle<false>(panel, stride, diagonal, block);

    double* const result = out + index * block * stride;
    for (std::size_t r = 0; r < block; ++r) {
      double* const line = square + (slot + r) * pitch;
      for (std::size_t c = 0; c < block; ++c)
        line[slot + c] = diagonal[c < r ? c * block + r : r * block + c];
      for (std::size_t c = 0; c < wrap; ++c) result[r * stride + c] = line[slot + c];
      for (std::size_t c = 0; c < slot; ++c) result[r * stride + wrap + c] = line[c];
    }
    if (!rank) continue;
    subtract_product({left + index * block * rank, rank, 1}, rank, right + index * block,
                     band.panels * block + stride, stride, result, stride);
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
