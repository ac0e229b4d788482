// What the beds medium hands to its vector kernels.
#pragma once

#include <cstddef>
#include <cstdint>

namespace ohmstrata {

// The most wavenumbers in one system. Longer rules are taken in blocks.
constexpr std::size_t kBedsBlock = 64;

// Per bed and per direction (up or down), one value per wavenumber.
enum BedsSideTable : std::size_t {
  kReflection,    // R, at the bed's boundary in this direction
  kOnePlus,       // 1 + R, free of cancellation
  kOneMinus,      // 1 - R, likewise
  kTransmission,  // the wave that enters the next bed, per wave that arrives
  // For derivatives, per squared wave arriving at that boundary:
  kEdgeSensitivity,  // to the boundary's depth
  kNextSensitivity,  // to the next bed's resistivity
  kNextDecay,        // the squared wave that arrives at the boundary after
  kBedsSideTables
};

// Per bed, one value per wavenumber.
enum BedsTable : std::size_t {
  kRoundTrip,  // exp(-2 lambda thickness) - 1
  kSource,     // the direct wave of a source in the bed, with all its echoes
  // For derivatives, per unit kernel of a pair of electrodes on either side:
  kThroughBed,   // to the bed's resistivity
  kThroughEdge,  // to the depth of its base
  kBedsOwnTables
};

constexpr std::size_t kUpTables = kBedsOwnTables;
constexpr std::size_t kDownTables = kUpTables + kBedsSideTables;
constexpr std::size_t kBedsTables = kDownTables + kBedsSideTables;

// Only with derivatives by anisotropy, and then after the others. To a bed's stretch:
constexpr std::size_t kThroughStretch = kBedsTables;  // per metre of it between two electrodes
constexpr std::size_t kUpStretch = kBedsTables + 1;   // of the whole next bed, as kNextSensitivity
constexpr std::size_t kDownStretch = kBedsTables + 2;
constexpr std::size_t kBedsStretchTables = kBedsTables + 3;

struct BedsSystem {
  std::size_t beds;
  const double* resistivity;  // the geometric mean of those along and across the bedding
  const double* anisotropy;   // or null
  const double* edges;        // beds + 1 depths; the outer two are remote
  std::size_t nodes;          // padded
  const double* wavenumber;
  bool derivatives;
  std::size_t table_count;  // kBedsTables or kBedsStretchTables
  double* tables;           // [bed][table][node]
};

// Two electrodes, ordered by depth, which reciprocity allows. At most one senses a gradient.
struct ElectrodePair {
  double upper;
  double lower;
  bool upper_gradient;
  bool lower_gradient;
  std::size_t nodes;     // the same for all pairs of a reading; beyond these the weights are zero
  const double* weight;  // quadrature weight x coupling weight x exp(-lambda gap) [x lambda]
  // In anisotropic beds `weight` lacks its exponential.
};

// Results are added to `values` and `derivatives`.
struct BedsReadings {
  std::size_t pair_count;
  const ElectrodePair* pairs;
  std::size_t count;
  const double* depth;
  double* values;
  // Null, or as in JacobianLayout, from this first reading on.
  double* derivatives;
  const std::int64_t* row_start;
  const std::int64_t* first_column;
  bool boundaries;
};

}  // namespace ohmstrata
