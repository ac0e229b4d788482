// What the mode-matching media hand to their vector kernels.
#pragma once

#include <cstddef>
#include <cstdint>

#include "sondes/segment.hpp"

namespace ohmstrata {

constexpr std::size_t kNoColumn = ~std::size_t{0};

// The radial problem of a bed, K phi = lambda^2 M phi, in banded real matrices. Only their bands
// are stored, with entry (r, c) at r x pitch + c. For electrodes K = stiffness' resistance^-1
// stiffness. For coils K = stiffness + lossless + i resistance, and stiffness is that of empty
// space.
struct RadialMatrices {
  double *mass, *resistance, *lossless, *stiffness;
  double* trace[2];  // each function on the bed's top and base (rows), in the bed's own
};
constexpr std::size_t kRadialMatrices = 6;

// The bed `offset` below another, or the endless one if there is none. Functions here are static,
// as each instruction set needs its own copy.
static inline std::size_t neighbour(std::size_t bed, std::ptrdiff_t offset, std::size_t beds) {
  const std::size_t index = bed + static_cast<std::size_t>(offset);
  return index < beds ? index : bed;
}

class RadialBasis {
 public:
  virtual ~RadialBasis();
  // Writes one set of RadialMatrices, and then its derivative by each property. Beyond the size of
  // the basis, up to `order`, come functions that are coupled to nothing. A property that does not
  // move the basis writes only the first three.
  virtual void assemble(std::size_t bed, std::size_t order, double* sets) const = 0;
  // One set for coils, with the mass and the stiffness that all beds share.
  virtual void assemble_empty(std::size_t order, double* set) const = 0;
  // If not, the property does nothing to this bed, and its set is not written.
  virtual bool is_changed(std::size_t bed, std::size_t property) const = 0;
};

// A property that changes a bed's modes: a column of the Jacobian, of the bed `offset` below.
struct Varied {
  std::size_t column;
  std::ptrdiff_t offset;
};

struct ModesProblem {
  std::size_t beds = 0;
  const double* edges = nullptr;  // beds + 1 depths; the outer two are remote
  const double* resistivity = nullptr;
  double omega_mu = 0;   // zero for electrodes
  double scale = 1;      // turns the sum over modes, or its imaginary part, into the response
  std::size_t size = 0;  // the number of modes; a multiple of four

  const RadialBasis* basis = nullptr;
  const double* lossless = nullptr;  // the real part of each bed's squared wavenumber
  std::size_t shared = 0;            // the number of functions on a boundary
  std::size_t band = 0;              // how far from the diagonal the matrices reach
  std::size_t pitch = 0;             // of their rows
  double at_sonde = 0;               // the first function's value there; the others vanish
  // Without a basis each mode is a wavenumber, with the square of its coupling to the sonde.
  const double* wavenumber = nullptr;
  const double* coupling = nullptr;

  std::size_t columns = 0, base_column = kNoColumn;  // of each bed in the Jacobian
  const Varied* varied = nullptr;
  std::size_t properties = 0, moving = 0;  // how many are varied; the last `moving` move the basis
};

static inline std::size_t radial_matrix_size(std::size_t order, std::size_t pitch) {
  return order * (pitch + 1);
}

static inline RadialMatrices radial_matrices(double* sets, std::size_t order, std::size_t pitch,
                                             std::size_t set) {
  const std::size_t size = radial_matrix_size(order, pitch);
  double* const first = sets + set * kRadialMatrices * size;
  return {first,
          first + size,
          first + 2 * size,
          first + 3 * size,
          {first + 4 * size, first + 5 * size}};
}

// Turns the upper triangle of the responses between patterns into a signal; see `Focuser`. Twins
// are asked in their order about one response before any is asked about the next.
class Focusing {
 public:
  virtual ~Focusing();
  virtual double solve(const double* response, double* currents, double* adjoint) = 0;
};

// The same for a propagation sonde, whose responses and currents are complex.
class Comparing {
 public:
  virtual ~Comparing();
  // The imaginary parts of the responses, and their real parts. Unless `weights` is null it gets,
  // for each transmitter `stride` apart, the real parts of its currents and its adjoint currents,
  // and `stride` / 2 further on their imaginary parts.
  virtual double solve(const double* imaginary, const double* real, double* weights,
                       std::size_t stride) = 0;
};

// `factor` times each signal is added to `values`, and so to `derivatives` unless that is null.
struct ModesReadings {
  const Segment* segments;
  std::size_t segment_count, patterns;
  Focusing* focusing;  // null if there is `comparing`
  double factor;
  std::size_t count;
  const double* depth;
  double* values;
  double* derivatives;
  const std::int64_t* row_start;  // as in WellLayout, from this first reading on
  const std::int64_t* first_column;
  Comparing* comparing;  // or null
};

// For one thread, whose working memory it keeps from call to call. No result depends on that.
class ModesReader {
 public:
  virtual ~ModesReader();
  // For `sondes` of the same segments and depths.
  virtual void read(const ModesReadings* readings, std::size_t sondes) = 0;
};

// The steps run in this order. Within one, calls for different beds, sides or readings may run
// side by side.
class ModesSolver {
 public:
  virtual ~ModesSolver();
  virtual void decompose(std::size_t begin, std::size_t end) = 0;
  virtual void eliminate(bool downwards) = 0;
  virtual void close(std::size_t begin, std::size_t end) = 0;
  virtual ModesReader* make_reader() const = 0;
};

}  // namespace ohmstrata
