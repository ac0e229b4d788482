// The squared wavenumber of rock at one frequency: i omega mu sigma - omega^2 mu epsilon.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace ohmstrata {

struct Squared {
  std::complex<double> value, by_resistivity;
};

struct Dielectric {
  double omega_mu = 0;
  double vacuum = 0;  // (omega / c)^2
  // The usual relative permittivity is factor R^-power + least. Induction sondes neglect it.
  double factor = 0, power = 0, least = 0;

  // The published fits are for 400 kHz and 2 MHz. Their coefficients are carried to other
  // frequencies linearly in the logarithm, between 100 kHz and 20 MHz.
  static Dielectric at(double frequency, bool usual) {
    const double omega = 2 * std::numbers::pi * frequency;
    Dielectric made{omega * 4e-7 * std::numbers::pi, std::pow(omega / 299792458.0, 2)};
    if (!usual) return made;
    const double t = std::log(std::clamp(frequency, 1e5, 2e7) / 4e5) / std::log(5.0);
    made.factor = 279.7 * std::pow(108.5 / 279.7, t), made.power = 0.46 + t * (0.35 - 0.46);
    made.least = 5;
    return made;
  }

  // A `permittivity` of zero stands for the usual one.
  Squared squared(double resistivity, double permittivity = 0) const {
    const double varying =
        permittivity > 0 || factor == 0 ? 0 : factor * std::pow(resistivity, -power);
    const double loss = omega_mu / resistivity;
    return {{-vacuum * (permittivity > 0 ? permittivity : varying + least), loss},
            {vacuum * power * varying / resistivity, -loss / resistivity}};
  }

  bool operator==(const Dielectric&) const = default;
};

}  // namespace ohmstrata
