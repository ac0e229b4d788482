// Complex numbers over doubles or over `Lanes`, with the few functions that coils need.
#pragma once

#include "numerics/lanes.hpp"

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

#ifdef OHMSTRATA_ARCH
inline Lanes choose(xsimd::batch_bool<double, OHMSTRATA_ARCH> test, Lanes yes, Lanes no) {
  return xsimd::select(test, yes, no);
}
inline bool any(xsimd::batch_bool<double, OHMSTRATA_ARCH> test) { return xsimd::any(test); }
inline Lanes root(Lanes x) { return xsimd::sqrt(x); }
inline Lanes logarithm(Lanes x) { return xsimd::log(x); }
inline Lanes angle(Lanes y, Lanes x) { return xsimd::atan2(y, x); }
inline double largest(Lanes x) { return xsimd::reduce_max(x); }
#else
inline double logarithm(double x) { return ::log(x); }
inline double angle(double y, double x) { return ::atan2(y, x); }
inline double largest(double x) { return x; }
#endif
inline double choose(bool test, double yes, double no) { return test ? yes : no; }
inline bool any(bool test) { return test; }
inline double root(double x) { return ::sqrt(x); }

template <class T>
struct Complex {
  T re, im;

  Complex() = default;
  Complex(T real, T imaginary) : re(real), im(imaginary) {}
  Complex(double real) : re(real), im(0.0) {}
  template <class U>
  Complex(const Complex<U>& other) : re(other.re), im(other.im) {}

  friend OHMSTRATA_INLINE Complex operator+(Complex a, Complex b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend OHMSTRATA_INLINE Complex operator-(Complex a, Complex b) {
    return {a.re - b.re, a.im - b.im};
  }
  friend OHMSTRATA_INLINE Complex operator-(Complex a) { return {-a.re, -a.im}; }
  friend OHMSTRATA_INLINE Complex operator*(Complex a, Complex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend OHMSTRATA_INLINE Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
  friend OHMSTRATA_INLINE Complex operator/(Complex a, Complex b) {
    const T scale = 1.0 / (b.re * b.re + b.im * b.im);
    return a * Complex{b.re * scale, -b.im * scale};
  }
  OHMSTRATA_INLINE Complex& operator+=(Complex other) { return *this = *this + other; }
  OHMSTRATA_INLINE Complex& operator-=(Complex other) { return *this = *this - other; }
  OHMSTRATA_INLINE Complex& operator*=(Complex other) { return *this = *this * other; }
};

using ComplexLanes = Complex<Lanes>;

inline double squared_size(double x) { return x * x; }
template <class T>
inline T squared_size(Complex<T> z) {
  return z.re * z.re + z.im * z.im;
}

OHMSTRATA_INLINE ComplexLanes mul_add(ComplexLanes a, ComplexLanes b, ComplexLanes c) {
  return {mul_add(a.re, b.re, minus_mul_add(a.im, b.im, c.re)),
          mul_add(a.re, b.im, mul_add(a.im, b.re, c.im))};
}

OHMSTRATA_INLINE ComplexLanes real_mul_add(Lanes a, ComplexLanes b, ComplexLanes c) {
  return {mul_add(a, b.re, c.re), mul_add(a, b.im, c.im)};
}

OHMSTRATA_INLINE ComplexLanes minus_mul_add(ComplexLanes a, ComplexLanes b, ComplexLanes c) {
  return {minus_mul_add(a.re, b.re, mul_add(a.im, b.im, c.re)),
          minus_mul_add(a.re, b.im, minus_mul_add(a.im, b.re, c.im))};
}

inline Complex<double> sum(ComplexLanes z) { return {sum(z.re), sum(z.im)}; }

// For arrays in which a real part is followed by its imaginary part.
inline ComplexLanes complex_at(const double* numbers, std::size_t index) {
  return {Lanes(numbers[2 * index]), Lanes(numbers[2 * index + 1])};
}

inline void store_sum(double* numbers, std::size_t index, ComplexLanes value) {
  numbers[2 * index] = sum(value.re), numbers[2 * index + 1] = sum(value.im);
}

template <class Test, class T>
inline Complex<T> choose(Test test, Complex<T> yes, Complex<T> no) {
  return {choose(test, yes.re, no.re), choose(test, yes.im, no.im)};
}

// The principal root, away from the negative real axis.
template <class T>
inline Complex<T> root(Complex<T> z) {
  const T real = root(0.5 * (root(squared_size(z)) + z.re) + 1e-300);
  return {real, z.im / (2.0 * real)};
}

inline ComplexLanes logarithm(ComplexLanes z) {
  return {0.5 * logarithm(squared_size(z)), angle(z.im, z.re)};
}

#ifdef OHMSTRATA_ARCH
// size x exp(i phase), for the moderate phases that a decay leaves. One reduction serves both
// parts.
OHMSTRATA_INLINE ComplexLanes polar(Lanes size, Lanes phase) {
  constexpr double kRounder = 0x1.8p52;  // leaves the count of half turns in the low bits
  const Lanes shifted = mul_add(phase, 0.3183098861837907, kRounder), turns = shifted - kRounder;
  const Lanes r =
      mul_add(turns, -1.2154201013012384e-10, mul_add(turns, -3.1415926534682512, phase));
  const Lanes r2 = r * r;
  // Taylor series, from the terms in r^21 and r^20 down.
  double coefficient = 1 / 51090942171709440000.0;
  Lanes sine = coefficient, cosine = coefficient *= 21;
  OHMSTRATA_UNROLL for (int n = 20; n > 2; n -= 2) {
    sine = mul_add(sine, r2, coefficient *= -n);
    cosine = mul_add(cosine, r2, coefficient *= n - 1);
  }
  size ^= xsimd::bitwise_cast<double>(xsimd::bitwise_cast<std::int64_t>(shifted) << 63);
  return {size * mul_add(cosine, r2, 1.0), size * mul_add(sine * r2, r, r)};
}
#else
inline ComplexLanes polar(double size, double phase) {
  return {size * ::cos(phase), size * ::sin(phase)};
}
#endif

// exp(z) for Re z <= 0; exactly zero where it is negligible, however large the phase.
OHMSTRATA_INLINE Lanes decay(Lanes x) { return decay_minus_one(x) + 1.0; }
OHMSTRATA_INLINE ComplexLanes decay(ComplexLanes z) {
  return polar(decay(z.re), choose(z.re < -40.0, Lanes(0.0), z.im));
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
