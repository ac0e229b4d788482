// Cosine filters between the patterns of a sonde, for a medium that does not vary with depth.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "sondes/model.hpp"

namespace ohmstrata {

// All filters have nodes exp(k kRingsStep), from k = kRingsFirstNode.
constexpr double kRingsStep = 0.2;
constexpr int kRingsFirstNode = -52;

struct PatternFilters {
  std::vector<double> nodes;
  std::vector<std::size_t> electrode;                      // of each pattern
  std::vector<std::pair<std::size_t, std::size_t>> pairs;  // of patterns; the first is not greater
  std::vector<std::vector<double>> rows;  // per pair: the response is their product with a kernel
  std::vector<double> direct;             // per pair: the sum of 1 / (4 pi distance), for points
};

// With `mirror`, a symmetric set of bands has one pattern for each segment and its mirror image.
PatternFilters pattern_filters(const Sonde::Model& model, bool mirror);

}  // namespace ohmstrata
