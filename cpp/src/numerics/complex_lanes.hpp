// Complex numbers over doubles or over `Lanes`, with the few functions that coils need.
#pragma once

#include "numerics/lanes.hpp"

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

#ifdef OHMSTRATA_ARCH
inline Lanes choose(xsimd::batch_bool<double, OHMSTRATA_ARCH> test, Lanes yes, Lanes no) {
  return xsimd::select(test, yes, no);
}
inline Lanes root(Lanes x) { return xsimd::sqrt(x); }
inline Lanes logarithm(Lanes x) { return xsimd::log(x); }
inline Lanes angle(Lanes y, Lanes x) { return xsimd::atan2(y, x); }
inline Lanes sine(Lanes x) { return xsimd::sin(x); }
inline Lanes cosine(Lanes x) { return xsimd::cos(x); }
inline double largest(Lanes x) { return xsimd::reduce_max(x); }
inline double mul_add(double a, double b, double c) { return a * b + c; }
#else
inline double logarithm(double x) { return ::log(x); }
inline double angle(double y, double x) { return ::atan2(y, x); }
inline double sine(double x) { return ::sin(x); }
inline double cosine(double x) { return ::cos(x); }
inline double largest(double x) { return x; }
#endif
inline double choose(bool test, double yes, double no) { return test ? yes : no; }
inline double root(double x) { return ::sqrt(x); }

template <class T>
struct Complex {
  T re, im;

  Complex() = default;
  Complex(T real, T imaginary) : re(real), im(imaginary) {}
  Complex(double real) : re(real), im(0.0) {}
  template <class U>
  Complex(const Complex<U>& other) : re(other.re), im(other.im) {}

  friend Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
  friend Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
  friend Complex operator-(Complex a) { return {-a.re, -a.im}; }
  friend Complex operator*(Complex a, Complex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
  friend Complex operator/(Complex a, Complex b) {
    const T scale = 1.0 / (b.re * b.re + b.im * b.im);
    return a * Complex{b.re * scale, -b.im * scale};
  }
  Complex& operator+=(Complex other) { return *this = *this + other; }
  Complex& operator-=(Complex other) { return *this = *this - other; }
  Complex& operator*=(Complex other) { return *this = *this * other; }
};

using ComplexLanes = Complex<Lanes>;

inline double squared_size(double x) { return x * x; }
template <class T>
inline T squared_size(Complex<T> z) {
  return z.re * z.re + z.im * z.im;
}

template <class T>
inline Complex<T> mul_add(Complex<T> a, Complex<T> b, Complex<T> c) {
  return {mul_add(a.re, b.re, mul_add(-a.im, b.im, c.re)),
          mul_add(a.re, b.im, mul_add(a.im, b.re, c.im))};
}

inline Complex<double> sum(ComplexLanes z) { return {sum(z.re), sum(z.im)}; }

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

// exp(z) for Re z <= 0; exactly zero where it is negligible, however large the phase.
inline Lanes decay(Lanes x) { return decay_minus_one(x) + 1.0; }
inline ComplexLanes decay(ComplexLanes z) {
  const Lanes size = decay(z.re), phase = choose(z.re < -40.0, Lanes(0.0), z.im);
  return {size * cosine(phase), size * sine(phase)};
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
