// Process-wide settings: threads and the vector instruction set.
#pragma once

#include <string>
#include <vector>

#include "ohmstrata/export.h"

namespace ohmstrata {

// The most threads that one call uses; 1 until set. Results do not depend on it.
OHMSTRATA_API void set_threads(int count);
OHMSTRATA_API int threads();

// The instruction sets that this build and this processor both have, slowest first.
OHMSTRATA_API std::vector<std::string> simd_levels();

// The fastest level is used unless another is set. Throws std::invalid_argument for a name that is
// not among simd_levels().
OHMSTRATA_API void set_simd_level(const std::string& name);
OHMSTRATA_API std::string simd_level();

}  // namespace ohmstrata
