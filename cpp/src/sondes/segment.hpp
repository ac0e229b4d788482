#pragma once

#include <cstddef>

namespace ohmstrata {

// A stretch that carries `weight` of a pattern's current, evenly. For points and coils a pattern is
// an electrode; on a band each segment is a pattern, whose current the equal potential decides,
// and they are numbered from the top down.
struct Segment {
  double top, base, weight;
  std::size_t pattern;
  bool source, receiver;  // whether it carries current, and whether its potential is used

  bool operator==(const Segment&) const = default;
};

// A transmitter and a receiver, in either order, as indices of segments.
struct CoilPair {
  std::size_t upper, lower;
  double length;
  double weight;  // in the signal: of its voltage, or for propagation of the logarithm of that
};

}  // namespace ohmstrata
