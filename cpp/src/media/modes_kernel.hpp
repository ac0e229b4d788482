// What the mode-matching media hand to their vector kernels.
#pragma once

#include <cstddef>
#include <cstdint>

#include "sondes/segment.hpp"

namespace ohmstrata {

constexpr std::size_t kNoProperty = ~std::size_t{0};

// The radial problem of each bed, K phi = lambda^2 M phi, in `size` basis functions. Matrices are
// real, by rows. With a property, each function gives its derivative by that property instead.
class RadialBasis {
 public:
  virtual ~RadialBasis();
  // The stiffness has a real and an imaginary part. `source` is each function's value at the sonde.
  virtual void bed(std::size_t bed, std::size_t property, double* mass, double* stiffness,
                   double* imaginary, double* source) const = 0;
  // At the base of bed `upper`, the potential on one side is projected onto the basis of the other.
  virtual bool projects_downwards(std::size_t upper) const = 0;
  // The products of the receiving side's functions (rows) with the other's. `varied` is the bed
  // whose property changes.
  virtual void overlap(std::size_t upper, std::size_t varied, std::size_t property,
                       double* matrix) const = 0;
};

struct ModesProblem {
  std::size_t beds;
  const double* edges;     // beds + 1 depths; the outer two are remote
  std::size_t size;        // of the basis; a multiple of the widest vector
  std::size_t properties;  // to differentiate by
  double omega_mu;         // zero for electrodes
  double scale;            // turns the sum over modes, or its imaginary part, into the response
  const RadialBasis* basis;
  // Without a basis each mode is a wavenumber, with the square of its coupling to the sonde.
  const double* wavenumber;
  const double* coupling;
  const double* resistivity;
  // Of a bed's `columns` in the Jacobian: that of each property, and of its base or kNoProperty.
  std::size_t columns;
  const std::size_t* column;
  std::size_t base_column;
};

// Turns the responses between patterns into a signal; see `Focuser`.
class Focusing {
 public:
  virtual ~Focusing();
  virtual double solve(const double* response, double* currents, double* adjoint) = 0;
};

// `factor` times each signal is added to `values`, and so to `derivatives` unless that is null.
struct ModesReadings {
  const Segment* segments;
  std::size_t segment_count, patterns;
  Focusing* focusing;
  double factor;
  std::size_t count;
  const double* depth;
  double* values;
  double* derivatives;
  const std::int64_t* row_start;  // as in WellLayout, from this first reading on
  const std::int64_t* first_column;
};

// The steps run in this order. Within one, calls for different beds, sides or readings may run
// side by side.
class ModesSolver {
 public:
  virtual ~ModesSolver();
  virtual void decompose(std::size_t begin, std::size_t end) = 0;
  virtual void couple(std::size_t begin, std::size_t end) = 0;
  virtual void eliminate(bool downwards) = 0;
  virtual void close(std::size_t begin, std::size_t end) = 0;
  virtual void read(const ModesReadings& readings) const = 0;
};

}  // namespace ohmstrata
