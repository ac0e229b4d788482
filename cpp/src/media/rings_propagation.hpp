// A propagation sonde among rings, from the complex kernel of its frequency.
#pragma once

#include <complex>
#include <vector>

#include "media/rings_kernel.hpp"
#include "sondes/filters.hpp"

namespace ohmstrata {

// The complex signal, and if the model has derivatives those by its resistivities and radii. `rows`
// holds the filters' rows, kRingsNodes apart.
void propagate_in_rings(const Sonde::Model& sonde, const PatternFilters& filters,
                        const double* rows, const RingsModel& model,
                        std::vector<std::complex<double>>& signal);

}  // namespace ohmstrata
