// Any sonde in horizontal beds, with or without a borehole and invasion.
//
// With a borehole this is the axisymmetric medium, solved by mode matching: finite elements in
// radius, exact exponentials in depth, and elimination of the block-tridiagonal system over the
// beds. Without one, coils run through the same elimination with a wavenumber for each mode, and
// point electrodes through beds.hpp.
//
// Lengths are metres and depth grows downwards. Bad input throws std::invalid_argument.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ohmstrata/beds.hpp"
#include "ohmstrata/export.h"
#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

// n beds and the n - 1 depths between them. The last four are empty if there is no borehole, and
// otherwise have a value per bed. `ri` is a radius, beyond the wall.
struct Well {
  std::span<const double> boundaries, rt, rxo, ri, rm, diameter;
};

struct Log {
  const Sonde* sonde;
  std::span<const double> depth;
};

// Each bed has columns for the first `properties` of rt, rxo, ri, rm and diameter, and then, unless
// it is the last in the row, one for its base. A row holds the consecutive columns of whole beds.
struct WellLayout {
  std::size_t properties = 1;
  std::vector<std::int64_t> row_start;     // one per reading, and the total
  std::vector<std::int64_t> first_column;  // one per reading
};

// 24, 40 and 80 radial modes, whose usual errors are 1e-3, 2e-4 and 2e-5.
enum class Mesh { draft, standard, fine };

struct Accuracy {
  double tolerance = 1e-6;     // of the quadrature, without a borehole
  Mesh mesh = Mesh::standard;  // with one
};

// The layout that keeps the beds within `reach` of a reading's sonde; infinity keeps all.
OHMSTRATA_API WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                                     std::size_t properties);

// Writes the readings of all logs, one log after another, and with a layout their derivatives.
OHMSTRATA_API void evaluate(const Well& well, std::span<const Log> logs, const Accuracy& accuracy,
                            std::span<double> readings, const WellLayout* layout = nullptr,
                            std::span<double> derivatives = {});

}  // namespace ohmstrata
