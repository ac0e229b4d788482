// One endless bed around a borehole: mud, any number of invaded rings, and the formation.
//
// Nothing varies with depth, so a response is the cosine transform of a kernel that follows from
// the formation inwards by recursion on modified Bessel functions. The derivatives come from the
// same recursion by reciprocity: each ring's share of the energy.
//
// Lengths are metres. Bad input throws std::invalid_argument.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "ohmstrata/export.h"
#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

// Immutable: copies share their state, and any number of threads may use one.
class RingsMedium {
 public:
  OHMSTRATA_API explicit RingsMedium(std::span<const Sonde> sondes);

  OHMSTRATA_API std::size_t size() const;

  // Apparent resistivities for models of `rings` rings, stored one after another: each has that
  // many resistivities from the mud outwards, and between them radii that do not decrease. Unless
  // `derivatives` is empty it gets a row for each sonde of each model: by the resistivities, then
  // by the radii.
  OHMSTRATA_API void evaluate(std::size_t rings, std::span<const double> resistivity,
                              std::span<const double> radius, std::span<double> readings,
                              std::span<double> derivatives = {}) const;

  // The same in anisotropic rock. Unless it is empty, `anisotropy` has sqrt(Rv / Rh) for each
  // model, which holds beyond the mud, and a row of derivatives ends with that by it.
  OHMSTRATA_API void evaluate(std::size_t rings, std::span<const double> resistivity,
                              std::span<const double> radius, std::span<const double> anisotropy,
                              std::span<double> readings, std::span<double> derivatives) const;

 private:
  struct Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace ohmstrata
