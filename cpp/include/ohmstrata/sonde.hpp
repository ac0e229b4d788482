// A logging tool: its electrodes or coils, and the linear conditions that drive them.
//
// A sonde knows nothing of the rock. A medium gives the response between any two of its elements,
// and the conditions then fix the currents. Lengths are metres below the measure point. Bad input
// throws std::invalid_argument.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "ohmstrata/export.h"

namespace ohmstrata {

enum class SondeKind {
  points,  // electrodes on the axis
  bands,   // equipotential bands on an endless insulating mandrel
  coils,   // magnetic dipoles on the axis
  pad,     // reads the rock at the wall of the hole, and has no elements
  array,   // coils focused in software, and corrected for the hole and for skin effect
};

// A part of an electrode. A point or coil has top equal to base, and `weight` is its share of the
// electrode's current and of its potential, or its turns. The bands of one electrode are
// short-circuited, and have no use for a weight.
struct Element {
  double top, base, weight;
  std::size_t electrode;
};

// The sum over electrodes of current[e] I[e] + potential[e] V[e] equals `value`.
struct Condition {
  std::vector<double> current, potential;
  double value;
};

// A processed log is a weighted sum of raw signals at nearby depths.
struct Station {
  double offset, weight;
};

// A transmitter, with a bucking coil and a main receiver at these distances below it. It has a
// weight at each of its stations, which are `step` apart and centred on the measure point.
struct RawArray {
  double spacing, bucking, step;
  std::vector<double> weights;
  bool operator==(const RawArray&) const = default;
};

// A weighted sum of raw arrays. Rock further than `window` above or below is not felt.
struct ArrayFocus {
  double window = 0;
  std::vector<RawArray> arrays{};
  bool operator==(const ArrayFocus&) const = default;
};

// What coils read. An induction sonde sums the in-phase voltages. A propagation sonde has two
// receivers, and averages the phase shift or attenuation between them over its transmitters. It
// reads the resistivity of the uniform earth that gives the same.
enum class Readout { induction, phase, attenuation };

struct SondeDesign {
  SondeKind kind = SondeKind::points;
  std::vector<Element> elements;
  std::vector<Condition> conditions;  // one per electrode
  std::vector<double> output;         // the signal is the sum of output[e] V[e]
  double radius = 0;                  // of the mandrel
  double frequency = 0;               // of coils, in hertz
  std::vector<Station> stations{{0, 1}};
  bool boosted = false;  // coils only: whether the skin effect of a uniform medium is undone
  ArrayFocus focus{};    // of an array, whose elements only say how long it is
  Readout readout = Readout::induction;
  double permittivity = 0;  // relative, of that uniform earth; zero for the usual one
};

// A design, checked and calibrated to read true in a uniform medium; raw coils do so only at low
// conductivity. Immutable: copies share their state, and any number of threads may use one.
class Sonde {
 public:
  // Bands are cut into segments, graded to their edges. Their error falls as the square of
  // `fineness`, up to 8. Zero gives the few that are enough in the rings medium.
  OHMSTRATA_API explicit Sonde(const SondeDesign& design, int fineness = 1);

  // The apparent resistivity per unit signal; for coils, the apparent conductivity.
  OHMSTRATA_API double constant() const;

  struct Model;
  const Model& model() const { return *model_; }

 private:
  std::shared_ptr<const Model> model_;
};

}  // namespace ohmstrata
