// Compiled once per instruction set; OHMSTRATA_LEVEL names the namespace.
#include "numerics/kernels.hpp"

#include <new>

#include "numerics/pages.hpp"

// Each needs those before it.
// clang-format off
#include "numerics/complex_lanes.hpp"
#include "numerics/rows.inl"
#include "numerics/matrices.inl"
#include "numerics/banded.inl"
#include "numerics/eigenmodes.inl"
#include "numerics/gram.inl"
#include "numerics/wide_band.inl"
#include "sondes/bands.inl"
#include "media/beds_elimination.inl"
#include "media/beds_pairs.inl"
#include "media/beds_readings.inl"
#include "media/halfspace.inl"
#include "media/rings_electrodes.inl"
#include "media/rings_coils.inl"
#include "media/modes_eigenproblems.inl"
#include "media/modes_radial.inl"
#include "media/modes_beds.inl"
#include "media/modes_pieces.inl"
#include "media/modes_responses.inl"
#include "media/modes_bands.inl"
#include "media/modes_uncoupled.inl"
#include "media/modes_fields.inl"
#include "media/modes_sensitivity.inl"
#include "media/modes_solver.inl"
#include "media/dipping_beds.inl"
#include "media/dipping_readings.inl"
// clang-format on

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

void exponentials(const double* exponents, std::size_t count, double* out) {
  for (std::size_t k = 0; k < count; k += kLanes) store(out + k, decay(load(exponents + k)));
}

}  // namespace

extern const Kernels table;
const Kernels table{{factorize_panels, solve_panels, invert_panels},
                    eliminate_beds,
                    read_beds,
                    evaluate_halfspace,
                    rings_electrodes,
                    rings_coils,
                    row_products,
                    row_combination,
                    eliminate_bands,
                    share_band_currents,
                    upper_gram,
                    exponentials,
                    make_modes_solver,
                    make_dipping_solver};

}  // namespace ohmstrata::OHMSTRATA_LEVEL

#if defined(OHMSTRATA_ARCH) &&                                                       \
    XSIMD_VERSION_MAJOR * 10000 + XSIMD_VERSION_MINOR * 100 + XSIMD_VERSION_PATCH != \
        OHMSTRATA_XSIMD
#error "Another xsimd comes before the one that CMake chose. Look at CPATH and CXXFLAGS."
#endif
