#include "numerics/filter.hpp"

#include <bit>
#include <cmath>
#include <numbers>

namespace ohmstrata {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

// A wider window costs accuracy; a narrower one lengthens the filter towards large wavenumbers.
constexpr double kWindowWidth = 1.5;
// The transform is periodic in ln(lambda). This much room keeps the tails from wrapping round.
constexpr double kMargin = 25;

// Stirling's series, after a recurrence that moves the argument to where it converges.
Complex log_gamma(Complex z) {
  Complex product = 1;
  for (; std::abs(z) < 14; z += 1) product *= z;
  const Complex r = 1.0 / (z * z);
  const Complex series =
      1.0 / 12 +
      r * (-1.0 / 360 +
           r * (1.0 / 1260 + r * (-1.0 / 1680 + r * (1.0 / 1188 - r * 691.0 / 360360.0))));
  return (z - 0.5) * std::log(z) - z + 0.5 * std::log(2 * pi) + series / z - std::log(product);
}

// In place, with exp(-2 pi i j k / n), for n a power of two.
void fourier_transform(std::vector<Complex>& values, const std::vector<Complex>& twiddles) {
  const std::size_t n = values.size();
  for (std::size_t k = 1, reversed = 0; k < n; ++k) {
    std::size_t bit = n / 2;
    for (; reversed & bit; bit /= 2) reversed ^= bit;
    reversed |= bit;
    if (k < reversed) std::swap(values[k], values[reversed]);
  }
  for (std::size_t half = 1; half < n; half *= 2) {
    for (std::size_t start = 0; start < n; start += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const Complex odd = values[start + half + k] * twiddles[k * (n / 2 / half)];
        values[start + half + k] = values[start + k] - odd;
        values[start + k] += odd;
      }
    }
  }
}

}  // namespace

FilterDesign::FilterDesign(double step, WavenumberRange range) {
  const double first = std::floor(std::log(range.low) / step), last = std::log(range.high) / step;
  for (double k = first; k < last + 1; ++k) nodes_.push_back(std::exp(k * step));
  size_ = std::bit_ceil(nodes_.size() + static_cast<std::size_t>(kMargin / step));
  const auto size = static_cast<double>(size_);
  for (double k = 0; k < size / 2; ++k) twiddles_.push_back(std::polar(1.0, -2 * pi * k / size));

  frequency_step_ = 2 * pi / (size * step);
  const double nyquist = pi / step;
  for (double j = 0; j * frequency_step_ < nyquist + 6 * kWindowWidth; ++j) {
    const double omega = j * frequency_step_;
    // Twice the real part stands for the negative frequencies.
    const double window = std::erfc((omega - nyquist) / kWindowWidth) / (j == 0 ? 2 : 1) / size;
    const Complex factor = std::polar(window, -2 * pi * std::fmod(j * first, size) / size);
    const double phase = omega * std::numbers::ln2 + 2 * log_gamma({0.5, omega / 2}).imag();
    const Complex bessel = factor * std::polar(1.0, phase);
    const Complex gamma = factor * std::exp(log_gamma({1, omega}));
    const double sinh = std::sinh(pi * omega / 2);
    spectra_[0].push_back(bessel);
    spectra_[1].push_back(bessel * Complex(1, omega));
    spectra_[2].push_back(gamma * Complex(0, -sinh));
    spectra_[3].push_back(gamma * (j == 0 ? pi / 2 : sinh / omega) / Complex(1, -omega));
  }
}

std::vector<double> FilterDesign::weights(std::span<const FilterTerm> terms) const {
  constexpr std::array<double, 4> kPowerOfDistance{-1, -2, -1, 1};
  constexpr std::size_t kTurnsBetweenExact = 16;
  std::vector<Complex> sum(size_);
  for (const FilterTerm& term : terms) {
    const auto wave = static_cast<std::size_t>(term.wave);
    const double scale = term.coefficient * std::pow(term.distance, kPowerOfDistance[wave]);
    const double angle = -frequency_step_ * std::log(term.distance);
    const Complex turn = std::polar(1.0, angle);
    Complex shift;
    for (std::size_t j = 0; j < spectra_[wave].size(); ++j, shift *= turn) {
      if (j % kTurnsBetweenExact == 0)
        shift = scale * std::polar(1.0, angle * static_cast<double>(j));
      sum[j & (size_ - 1)] += spectra_[wave][j] * shift;
    }
  }
  fourier_transform(sum, twiddles_);
  std::vector<double> real(nodes_.size());
  for (std::size_t k = 0; k < real.size(); ++k) real[k] = sum[k].real();
  return real;
}

}  // namespace ohmstrata
