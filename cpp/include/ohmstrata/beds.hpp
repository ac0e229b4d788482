// Point electrodes on a vertical line through horizontal beds, with no borehole.
//
// A unit current at depth s gives, at depth z on the same line,
//
//     4 pi V = integral over lambda of  a(lambda) exp(-lambda z) + b(lambda) exp(lambda z),
//
// with one pair of kernel coefficients a, b per bed. Potential and vertical current are continuous
// at each boundary, which makes a banded system. Only its right-hand side depends on s, so it is
// eliminated once per wavenumber for the whole well (see beds_elimination.inl) and each reading
// then costs two exponentials per wavenumber and pair of electrodes.
//
// An anisotropic bed is an isotropic one, of the geometric mean resistivity, stretched in depth by
// its anisotropy. That costs a third exponential, since the gap then differs between readings.
//
// Readings are continuous in a boundary's depth, but have a kink where it passes an electrode. For
// an electrode exactly on a boundary the derivative is the one for moving the boundary up. A
// gradient reading jumps there; on the boundary it is the mean of both sides.
//
// Lengths are metres and depth grows downwards. Bad input throws std::invalid_argument.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ohmstrata/export.h"

namespace ohmstrata {

// One term of a reading: weight times 4 pi V at `receiver` for a unit current at `source`, or times
// its derivative along depth if `gradient`. Positions are relative to the measure point.
struct Coupling {
  double source;
  double receiver;
  double weight;
  bool gradient;
};

// A sonde, as the sum of its couplings, and the depths of its measure point.
struct Curve {
  std::span<const Coupling> couplings;
  std::span<const double> depth;
};

// n beds and the n - 1 increasing depths between them. The first and last bed are endless.
struct Beds {
  std::span<const double> resistivity;  // along the bedding
  std::span<const double> boundaries;
  std::span<const double> anisotropy{};  // sqrt(Rv / Rh) of each bed, or empty
};

struct Quadrature {
  enum class Method {
    tuned,      // trapezoid rule in ln(lambda), with step and range set beforehand
    trapezoid,  // the same, halving the step until the readings settle
    simpson,    // Simpson panels in ln(lambda), split where any reading has not settled
  };
  Method method = Method::tuned;
  double tolerance = 1e-6;  // relative error of a reading
};

// Where the derivatives of each reading go. A row holds consecutive columns. With `boundaries` the
// columns run down the well as resistivity 0, boundary 0, resistivity 1, ...; without, they are the
// resistivities alone. With `anisotropy`, which the beds must then have, each resistivity is
// followed by its bed's anisotropy.
struct JacobianLayout {
  bool boundaries = true;
  std::vector<std::int64_t> row_start;     // one per reading, and the total
  std::vector<std::int64_t> first_column;  // one per reading
  bool anisotropy = false;
};

// The layout that keeps the beds within `reach` of a reading's electrodes; infinity keeps all.
OHMSTRATA_API JacobianLayout jacobian_layout(const Beds& beds, std::span<const Curve> curves,
                                             double reach, bool boundaries);
OHMSTRATA_API JacobianLayout jacobian_layout(const Beds& beds, std::span<const Curve> curves,
                                             double reach, bool boundaries, bool anisotropy);

// Writes the readings of all curves, one curve after another.
OHMSTRATA_API void simulate(const Beds& beds, std::span<const Curve> curves,
                            const Quadrature& quadrature, std::span<double> readings);

// Writes the readings and their derivatives, for a layout made from the same beds and curves.
OHMSTRATA_API void linearize(const Beds& beds, std::span<const Curve> curves,
                             const Quadrature& quadrature, const JacobianLayout& layout,
                             std::span<double> readings, std::span<double> derivatives);

// The same for many formations with one number of beds, one after another in each output. Unless
// `derivatives` is empty it gets full rows, boundaries included.
OHMSTRATA_API void evaluate_batch(std::span<const Beds> batch, std::span<const Curve> curves,
                                  const Quadrature& quadrature, std::span<double> readings,
                                  std::span<double> derivatives);

}  // namespace ohmstrata
