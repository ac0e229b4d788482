// Compiled once per instruction set; OHMSTRATA_LEVEL names the namespace.
#include "numerics/kernels.hpp"

#include "numerics/lanes.hpp"

#include "media/beds_elimination.inl"
#include "media/beds_readings.inl"
#include "media/halfspace.inl"

namespace ohmstrata::OHMSTRATA_LEVEL {

extern const Kernels table;
const Kernels table{eliminate_beds, read_beds, evaluate_halfspace};

}  // namespace ohmstrata::OHMSTRATA_LEVEL
