#pragma once

#include <span>
#include <stdexcept>

namespace ohmstrata {

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

// Positive, and far enough from the ends of the double range to be multiplied a few times.
inline bool all_physical(std::span<const double> values) {
  bool holds = true;
  for (const double value : values) holds &= value >= 1e-30 && value <= 1e30;
  return holds;
}

// Near enough to zero that the gaps between electrodes stay representable.
inline bool all_depths(std::span<const double> values) {
  bool holds = true;
  for (const double value : values) holds &= value > -1e9 && value < 1e9;
  return holds;
}

}  // namespace ohmstrata
