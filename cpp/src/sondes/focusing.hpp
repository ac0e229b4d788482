// Focusing, for every medium: linear conditions on the electrodes' currents and potentials.
#pragma once

#include <cstddef>
#include <span>

#include "numerics/aligned.hpp"
#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

// Holds one response between patterns, which sondes of the same elements share. For one thread.
class Focuser {
 public:
  // `electrode` is that of each pattern, and must outlive this object.
  Focuser(const SondeDesign& design, std::span<const std::size_t> electrode);

  // An entry of the symmetric response, for k <= l. Bands need all of theirs set anew each time.
  double& response(std::size_t k, std::size_t l) { return rows_.data()[k * stride_ + l]; }

  // Takes in the response. Only `with_currents` may `solve` then be asked for them.
  void prepare(bool with_currents);
  // The same, from a whole matrix by rows.
  void prepare(const double* matrix, bool with_currents);

  // The signal, whose change is sum(adjoint[k] d response[k][l] currents[l]). Both may be null.
  double solve(const SondeDesign& design, double* currents, double* adjoint) const;

 private:
  double solve_points(const SondeDesign& design, double* currents, double* adjoint) const;
  double solve_bands(const SondeDesign& design, double* currents, double* adjoint) const;

  std::span<const std::size_t> electrode_;
  bool bands_;
  std::size_t electrodes_, stride_;
  AlignedArray rows_, scaled_;
};

}  // namespace ohmstrata
