// Any sonde in horizontal beds, with or without a borehole and invasion.
//
// With a borehole this is the axisymmetric medium, solved by mode matching: splines in
// radius, exact exponentials in depth, and elimination of the block-tridiagonal system over the
// beds. Without one, coils run through the same elimination with a wavenumber for each mode, and
// point electrodes through beds.hpp. Coils at a dip, and propagation sondes, then have a medium of
// their own.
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

// n beds and the n - 1 depths between them. Each of the rest may be empty: `rxo` with `ri`, and
// `rm` with `diameter`. Otherwise `rxo` and `ri` have the same number of rings for every bed, from
// the inside out, and the others a value per bed. `ri` is a radius; a ring that ends within the
// hole is absent.
struct Well {
  std::span<const double> boundaries, rt, rxo, ri, rm, diameter;
  std::span<const double> anisotropy{};  // sqrt(Rv / Rh) of the rock; the resistivities are Rh
  // The width of each front over its `ri`, up to 2. Across it ln(resistivity) is linear in radius.
  std::span<const double> ramp{};
  // Relative, of the rock and its rings. Without it, and in the mud, a propagation sonde finds the
  // usual one for each resistivity, and an induction sonde none.
  std::span<const double> permittivity{};
  // The angle between the well and the normal to the beds, up to 89.9 degrees. All depths are along
  // the well. Any dip needs coils, and no borehole or invasion.
  double dip = 0;
};

enum class Property { rt, rxo, ri, rm, diameter, anisotropy, ramp, base, permittivity };

// Something of each bed to differentiate by.
struct Column {
  Property property;
  std::size_t ring = 0;  // of rxo or ri

  bool operator==(const Column&) const = default;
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

// Their usual errors are 5e-4, 2e-4 and 1e-5.
enum class Mesh { draft, standard, fine };

struct Accuracy {
  double tolerance = 1e-6;     // of the quadrature, without a borehole
  Mesh mesh = Mesh::standard;  // with one
  unsigned refinements = 0;    // further steps of that series, to at most four beyond `fine`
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
