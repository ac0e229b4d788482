// The vector kernels of one instruction set, and the choice among the sets.
//
// Kernels take plain pointers and use no templates of the standard library: the linker would merge
// those across instruction sets (see cmake/CheckIsolation.cmake).
#pragma once

#include <cstddef>

#include "media/beds_kernel.hpp"
#include "media/dipping_kernel.hpp"
#include "media/halfspace_kernel.hpp"
#include "media/modes_kernel.hpp"
#include "media/rings_kernel.hpp"
#include "numerics/wide_band_kernel.hpp"
#include "sondes/bands_kernel.hpp"

namespace ohmstrata {

// Arrays over wavenumbers are padded to a multiple of the widest vector.
constexpr std::size_t kWidestVector = 8;
constexpr std::size_t kGramTile = 2 * kWidestVector;

struct Kernels {
  WideBandKernels wide_band;
  void (*eliminate_beds)(const BedsSystem&);
  void (*read_beds)(const BedsSystem&, const BedsReadings&);
  void (*evaluate_halfspace)(const HalfspaceFilter&, const HalfspaceModel&);
  void (*rings_electrodes)(const RingsModel&);
  void (*rings_coils)(const RingsModel&);
  void (*row_products)(const NodeRows&, const double* vector, double* out);
  void (*row_combination)(const NodeRows&, const double* factors, std::size_t sets, double* out);
  void (*eliminate_bands)(const BandSystem&);
  void (*share_band_currents)(const BandSystem&);
  // Aligned rows, whose `stride` is a multiple of kGramTile. Only the upper triangle is certain.
  void (*upper_gram)(const double* matrix, std::size_t rows, std::size_t stride, double* out);
  // Of a multiple of kWidestVector numbers that are not positive. The benchmarks time this.
  void (*exponentials)(const double* exponents, std::size_t count, double* out);
  ModesSolver* (*make_modes_solver)(const ModesProblem&);
  DippingSolver* (*make_dipping_solver)(const DippingProblem&);
};

const Kernels& kernels();

}  // namespace ohmstrata
