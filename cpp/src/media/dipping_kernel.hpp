// What the medium of dipping beds hands to its vector kernels.
//
// Depths are along the normal to the beds. A complex number is two doubles, and a complex array
// over nodes is its real parts and then its imaginary parts.
#pragma once

#include <cstddef>

#include "sondes/segment.hpp"

namespace ohmstrata {

// The arrays over nodes that weigh a kernel, for one distance between coils.
enum DippingWeight : std::size_t { kAxial, kCrossed, kPlanar, kGalvanic, kDippingWeights };

// What a derivative is by: the squared wavenumbers along and across a bed, and its base.
enum DippingChange : std::size_t { kByAlong, kByAcross, kByBase, kDippingChanges };

struct DippingProblem {
  std::size_t beds;
  const double* edges;           // beds + 1; the outer two are remote
  const double *along, *across;  // each bed's squared wavenumbers
  std::size_t nodes;             // padded
  const double* wavenumber;
  bool galvanic;  // whether any current crosses the beds
  bool derivatives;

  std::size_t coil_count, pair_count;
  const double* coils;  // below the measure point, from the top down
  const CoilPair* pairs;
  const double* const* weights;  // per pair, its kDippingWeights arrays
};

// One reading after another, on one thread.
class DippingReader {
 public:
  virtual ~DippingReader();
  // Writes each pair's voltage, over that in empty space.
  virtual void read(double depth, double* voltages) = 0;
  // Of the sum of `factors` times the voltages last read. Writes kDippingChanges numbers for each
  // bed from `first` to `last`, which must include those of the coils.
  virtual void differentiate(const double* factors, std::size_t first, std::size_t last,
                             double* changes) = 0;
};

class DippingSolver {
 public:
  virtual ~DippingSolver();
  // The systems are independent, and all must be eliminated before anything is read.
  virtual std::size_t systems() const = 0;
  virtual void eliminate(std::size_t system) = 0;
  // What the same quadrature makes of a pair's voltage, if one bed fills all space.
  virtual void read_uniform(std::size_t bed, std::size_t pair, double* voltage) const = 0;
  virtual DippingReader* make_reader() const = 0;
};

}  // namespace ohmstrata
