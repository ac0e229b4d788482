// The parts of `evaluate` in well.hpp. `wrt` is each bed's columns, and empty without derivatives.
#pragma once

#include <span>
#include <vector>

#include "media/stations.hpp"
#include "ohmstrata/well.hpp"

namespace ohmstrata {

inline bool is_radial(const Well& well) { return !well.ri.empty() || !well.diameter.empty(); }

void validate(const Well& well, std::span<const Log> logs);
std::vector<Column> columns_of(const WellLayout& layout);

// A pad reads the rock at the wall.
void read_pad(const Well& well, const LogTask& task, std::span<const Column> wrt);

// Point electrodes in beds alone: each response that the conditions need is a curve of beds.hpp.
void read_points(const Well& well, const LogTask& task, double tolerance,
                 std::span<const Column> wrt);

// Logs with the same segments at the same depths share their responses, as LLD and LLS do, or a
// phase and an attenuation.
using Twins = std::vector<const LogTask*>;
std::vector<Twins> twins_among(std::span<const LogTask> tasks);

// Coils of one frequency in beds alone, at any dip.
void read_dipping(const Well& well, std::span<const LogTask> tasks, double tolerance,
                  std::span<const Column> wrt);

// Sondes of one mandrel and frequency, which share their modes.
void read_family(const Well& well, std::span<const LogTask> tasks, const Accuracy& accuracy,
                 std::span<const Column> wrt);

}  // namespace ohmstrata
