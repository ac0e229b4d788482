// The vector kernels of one instruction set, and the choice among the sets.
//
// Kernels take plain pointers and use no templates of the standard library: the linker would merge
// those across instruction sets (see cmake/CheckIsolation.cmake).
#pragma once

#include <cstddef>

#include "media/beds_kernel.hpp"
#include "media/halfspace_kernel.hpp"

namespace ohmstrata {

// Arrays over wavenumbers are padded to a multiple of the widest vector.
constexpr std::size_t kWidestVector = 8;

struct Kernels {
  void (*eliminate_beds)(const BedsSystem&);
  void (*read_beds)(const BedsSystem&, const BedsReadings&);
  void (*evaluate_halfspace)(const HalfspaceFilter&, const HalfspaceModel&);
};

const Kernels& kernels();

}  // namespace ohmstrata
