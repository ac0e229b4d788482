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

// n beds and the n - 1 depths between them. Each of the rest is empty, or has a value per bed.
//
// `rxo`, `ri`, `rm` and `diameter` are all empty if there is no borehole. `ri` is a radius; a ring
// that ends at the wall is absent. With `diameter` but no `rm`, the rock fills the hole.
struct Well {
  std::span<const double> boundaries, rt, rxo, ri, rm, diameter;
  std::span<const double> anisotropy{};  // sqrt(Rv / Rh) of the rock; the resistivities are Rh
  std::span<const double> ramp{};
};

enum class Property { rt, rxo, ri, rm, diameter, anisotropy, ramp, base };

// Something of each bed to differentiate by.
struct Column {
  Property property;
  std::size_t ring = 0;  // of rxo or ri
};

struct Log {
  const Sonde* sonde;
  std::span<const double> depth;
};

// A row holds the consecutive columns of whole beds. Each bed has those of `wrt`. If that is empty
// it has the first `properties` of rt, rxo, ri, rm and diameter, and then, unless it is the last in
// the row, one for its base.
struct WellLayout {
  std::size_t properties = 1;
  std::vector<std::int64_t> row_start;     // one per reading, and the total
  std::vector<std::int64_t> first_column;  // one per reading
  std::vector<Column> wrt{};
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
OHMSTRATA_API WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                                     std::span<const Column> wrt);

// Writes the readings of all logs, one log after another, and with a layout their derivatives.
OHMSTRATA_API void evaluate(const Well& well, std::span<const Log> logs, const Accuracy& accuracy,
                            std::span<double> readings, const WellLayout* layout = nullptr,
                            std::span<double> derivatives = {});

}  // namespace ohmstrata
