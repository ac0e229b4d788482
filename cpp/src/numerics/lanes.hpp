// `Lanes`: as many doubles as the instruction set being compiled handles at once.
#pragma once

#include <math.h>

#include <cstddef>
#include <cstdint>

// GCC 12 warns of the deliberately undefined registers in its own AVX-512 header.
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
#ifdef OHMSTRATA_ARCH
#include <xsimd/xsimd.hpp>
#endif
#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

// The kernels are one large unit, in which a compiler soon uses up its allowance for inlining.
#ifdef _MSC_VER
#define OHMSTRATA_INLINE __forceinline
#define OHMSTRATA_UNROLL
#define OHMSTRATA_KEEP_LOOP
#elif defined(__SANITIZE_ADDRESS__)  // where each copy of a checked access takes long to compile
#define OHMSTRATA_INLINE inline
#define OHMSTRATA_UNROLL
#define OHMSTRATA_KEEP_LOOP
#else
#define OHMSTRATA_INLINE inline __attribute__((always_inline))
#define OHMSTRATA_UNROLL _Pragma("GCC unroll 24")
#define OHMSTRATA_KEEP_LOOP _Pragma("GCC unroll 1")
#endif

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

#ifdef OHMSTRATA_ARCH

using Lanes = xsimd::batch<double, OHMSTRATA_ARCH>;
constexpr std::size_t kLanes = Lanes::size;

inline Lanes load(const double* from) { return Lanes::load_unaligned(from); }
inline void store(double* to, Lanes value) { value.store_unaligned(to); }
inline double sum(Lanes value) { return xsimd::reduce_add(value); }
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return xsimd::fma(a, b, c); }
inline Lanes minus_mul_add(Lanes a, Lanes b, Lanes c) { return xsimd::fnma(a, b, c); }

// These two take kLanes vectors. Lane k of the sums is that of vector k.
OHMSTRATA_INLINE void transpose_square(Lanes* rows) { xsimd::transpose(rows, rows + kLanes); }
OHMSTRATA_INLINE Lanes sums_of(const Lanes* rows) { return xsimd::haddp(rows); }

// exp(x) - 1 for x <= 0, to about two units in the last place. Knowing the sign saves the range
// checks and the division of a general routine, and these calls are most of a forward run.
OHMSTRATA_INLINE Lanes decay_minus_one(Lanes x) {
  constexpr double kRounder = 0x1.8p52 + 1023;  // leaves a biased exponent in the low bits
  x = xsimd::max(x, Lanes(-40.0));
  const Lanes shifted = mul_add(x, 1.4426950408889634, kRounder);
  const Lanes k = shifted - kRounder;
  const Lanes r = mul_add(k, -1.90821492927058770e-10, mul_add(k, -6.93147180369123816e-1, x));

  // Taylor series in two interleaved halves, so that the multiplications overlap.
  const Lanes r2 = r * r;
  Lanes even = mul_add(r2, 1.0 / 479001600, 1.0 / 3628800);
  Lanes odd = mul_add(r2, 1.0 / 39916800, 1.0 / 362880);
  even = mul_add(even, r2, 1.0 / 40320);
  odd = mul_add(odd, r2, 1.0 / 5040);
  even = mul_add(even, r2, 1.0 / 720);
  odd = mul_add(odd, r2, 1.0 / 120);
  even = mul_add(even, r2, 1.0 / 24);
  odd = mul_add(odd, r2, 1.0 / 6);
  even = mul_add(even, r2, 0.5);
  const Lanes series = mul_add(mul_add(odd, r, even), r2, r);

  const Lanes power = xsimd::bitwise_cast<double>(xsimd::bitwise_cast<std::int64_t>(shifted) << 52);
  return mul_add(power, series, power - 1.0);
}

#else

using Lanes = double;
constexpr std::size_t kLanes = 1;

inline Lanes load(const double* from) { return *from; }
inline void store(double* to, Lanes value) { *to = value; }
inline double sum(Lanes value) { return value; }
inline Lanes mul_add(Lanes a, Lanes b, Lanes c) { return a * b + c; }
inline Lanes minus_mul_add(Lanes a, Lanes b, Lanes c) { return c - a * b; }
inline void transpose_square(Lanes*) {}
inline Lanes sums_of(const Lanes* rows) { return *rows; }
inline Lanes decay_minus_one(Lanes x) { return ::expm1(x); }

#endif

// Products of decays pass through the subnormal range, where x86 is a hundred times slower. While
// this object lives, the thread rounds them to zero.
class FlushSubnormals {
#if defined(__x86_64__) || defined(_M_X64)
 public:
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8000); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#endif
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
