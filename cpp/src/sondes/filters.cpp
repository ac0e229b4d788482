#include "sondes/filters.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "numerics/filter.hpp"

namespace ohmstrata {
namespace {

using std::numbers::pi;

constexpr int kTailNodes = 110;  // below the first node; they are folded into it

std::vector<Segment> merged_with_mirror(const Sonde::Model& model,
                                        std::vector<std::size_t>& electrode) {
  std::vector<Segment> merged = model.segments;
  std::vector<std::size_t> owners;
  for (std::size_t k = 0, twin = merged.size() - 1; k < (merged.size() + 1) / 2; ++k, --twin) {
    owners.push_back(model.electrode[model.segments[k].pattern]);
    if (std::abs(merged[k].top + merged[twin].base) + std::abs(merged[k].base + merged[twin].top) >
            1e-9 ||
        model.electrode[model.segments[twin].pattern] != owners.back()) {
      return model.segments;
    }
    merged[k].pattern = merged[twin].pattern = k;
    merged[k].weight = merged[twin].weight = k == twin ? 1 : 0.5;
  }
  electrode = owners;
  return merged;
}

// The mean of cos(lambda (z - z')) over two segments.
void add_terms(const Segment& a, const Segment& b, double scale, std::vector<FilterTerm>& terms) {
  const double weight = scale * a.weight * b.weight;
  if (a.base == a.top) return terms.push_back({Wave::cosine, std::abs(a.top - b.top), weight});
  const double density = weight / ((a.base - a.top) * (b.base - b.top));
  for (const auto& [distance, sign] :
       {std::pair{a.base - b.top, 1}, std::pair{a.top - b.base, 1}, std::pair{a.top - b.top, -1},
        std::pair{a.base - b.base, -1}}) {
    if (std::abs(distance) > 1e-9)
      terms.push_back({Wave::ramp, std::abs(distance), sign * density});
  }
}

// Towards zero a kernel is linear in ln(lambda), so the two nodes that end it can stand for the
// rest.
void fold_tail(std::vector<double>& row) {
  for (std::size_t k = 0; k < kTailNodes; ++k) {
    const auto beyond = static_cast<double>(kTailNodes - k);
    row[kTailNodes] += (1 + beyond) * row[k];
    row[kTailNodes + 1] -= beyond * row[k];
  }
  row.erase(row.begin(), row.begin() + kTailNodes);
}

}  // namespace

PatternFilters pattern_filters(const Sonde::Model& model, bool mirror) {
  const SondeKind kind = model.design.kind;
  PatternFilters filters{{}, model.electrode, {}, {}, {}};
  const std::vector<Segment> segments = mirror && kind == SondeKind::bands
                                            ? merged_with_mirror(model, filters.electrode)
                                            : model.segments;

  // The design runs far past the nodes that are kept, so that nothing wraps round.
  const double low = std::exp((kRingsFirstNode - kTailNodes + 0.5) * kRingsStep);
  const FilterDesign design(kRingsStep, {low, 1e7});
  const std::size_t kept = kind == SondeKind::points ? 96 : 104;
  filters.nodes.assign(design.nodes().begin() + kTailNodes, design.nodes().end());
  filters.nodes.resize(kept);

  const double scale = kind == SondeKind::coils ? -2 / (pi * model.omega_mu) : 1 / (2 * pi * pi);
  std::map<std::pair<std::size_t, std::size_t>, std::pair<std::vector<FilterTerm>, double>> by_pair;
  for (const Segment& a : segments) {
    for (const Segment& b : segments) {
      if (a.pattern > b.pattern || !interact(a, b)) continue;
      auto& [terms, direct] = by_pair[{a.pattern, b.pattern}];
      add_terms(a, b, scale, terms);
      if (kind == SondeKind::points)
        direct += a.weight * b.weight / (4 * pi * std::abs(a.top - b.top));
    }
  }
  for (const auto& [pair, entry] : by_pair) {
    std::vector<double> row = design.weights(entry.first);
    fold_tail(row);
    // Far out, a mandrel's kernel falls as 1 / lambda. The others have no weight left, or no value.
    for (std::size_t k = kept; k < row.size() && kind == SondeKind::bands; ++k) {
      row[kept - 1] += row[k] * std::exp(-kRingsStep * static_cast<double>(k + 1 - kept));
    }
    row.resize(kept);
    filters.pairs.push_back(pair);
    filters.rows.push_back(std::move(row));
    filters.direct.push_back(entry.second);
  }
  return filters;
}

}  // namespace ohmstrata
