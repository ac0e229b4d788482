// A sonde as the media see it.
#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "ohmstrata/sonde.hpp"
#include "sondes/array_response.hpp"
#include "sondes/dielectric.hpp"
#include "sondes/segment.hpp"

namespace ohmstrata {

constexpr std::size_t kMostElectrodes = 12;
constexpr std::size_t kMostPatterns = 1000;

inline bool interact(const Segment& a, const Segment& b) {
  return (a.source && b.receiver) || (a.receiver && b.source);
}

struct Sloped {
  double value, slope;
};

struct Sonde::Model {
  SondeDesign design;
  std::vector<Segment> segments;       // from the top down
  std::vector<std::size_t> electrode;  // of each pattern
  double constant = 1;
  double omega_mu = 0;
  // The boost: conductivity over raw conductivity, against the root of the latter.
  std::vector<Sloped> boost_table;
  double boost_step = 0;
  std::shared_ptr<const ArrayResponse> array;

  Dielectric dielectric;
  std::vector<CoilPair> pairs;
  std::vector<Sloped> conversion;  // of propagation: the signal against ln(conductivity)

  bool is_propagation() const { return design.readout != Readout::induction; }

  // The complex signal of coils, from each pair's voltage over that in empty space. Writes its
  // derivative by each to `factors`.
  std::complex<double> combine(const std::complex<double>* voltages,
                               std::complex<double>* factors) const;
  // The part of that, or of its derivative, which the sonde reads.
  double part(std::complex<double> signal) const {
    if (design.readout == Readout::attenuation) return -signal.real();
    return design.readout == Readout::phase ? -signal.imag() : signal.imag();
  }

  bool is_focused() const;
  double top() const;  // of the elements at all stations
  double base() const;

  // The raw conductivity that coils read in a uniform medium.
  Sloped uniform_conductivity(double conductivity) const;

  // The apparent resistivity for a signal times the constant.
  Sloped reading(double calibrated) const;
};

}  // namespace ohmstrata
