// Focused arrays of coils, whose conductivity is a weighted mean of the rock's.
//
// They are corrected for the hole: it counts as filled with the rock at its wall.
#pragma once

#include <span>

#include "media/stations.hpp"
#include "ohmstrata/well.hpp"

namespace ohmstrata {

// The task's values become conductivities.
void read_array(const Well& well, const LogTask& task, std::span<const Column> wrt);

// The reading in one model of rings.hpp. `derivatives` is its row, or empty.
double read_array(const Sonde::Model& sonde, std::span<const double> resistivity,
                  std::span<const double> radius, std::span<double> derivatives);

}  // namespace ohmstrata
