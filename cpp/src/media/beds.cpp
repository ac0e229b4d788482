#include "ohmstrata/beds.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "media/layout.hpp"
#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kShortestGap = 1e-5;
constexpr double kRemote = 1e100;  // where the endless beds end
// Rough costs, to decide whether threads pay.
constexpr double kNanosecondsPerPair = 60;
constexpr double kNanosecondsPerDerivative = 6;

double gap(const Coupling& coupling) { return std::abs(coupling.receiver - coupling.source); }

std::size_t reading_count(std::span<const Curve> curves) {
  std::size_t count = 0;
  for (const Curve& curve : curves) count += curve.depth.size();
  return count;
}

void validate(const Beds& beds, std::span<const Curve> curves) {
  require(beds.resistivity.size() == beds.boundaries.size() + 1,
          "there must be one more resistivity than boundaries");
  require(all_physical(beds.resistivity), "resistivities must lie between 1e-30 and 1e30 ohm-m");
  require((beds.anisotropy.empty() || beds.anisotropy.size() == beds.resistivity.size()) &&
              std::ranges::all_of(beds.anisotropy, [](double a) { return a >= 0.01 && a <= 100; }),
          "anisotropy must have a value per bed, between 0.01 and 100");
  require(all_depths(beds.boundaries), "boundaries must be finite, and within 1e9 m");
  require(
      std::ranges::adjacent_find(beds.boundaries, std::greater_equal<>()) == beds.boundaries.end(),
      "boundaries must increase");
  for (const Curve& curve : curves) {
    require(all_depths(curve.depth), "depths must be finite, and within 1e9 m");
    require(!curve.couplings.empty(), "a sonde needs a pair of electrodes");
    for (const Coupling& coupling : curve.couplings) {
      require(all_depths(std::array{coupling.source, coupling.receiver}) &&
                  gap(coupling) >= kShortestGap,
              "current and potential electrodes must be between 1e-5 and 1e9 m apart");
      require(std::isfinite(coupling.weight), "a coupling's weight must be finite");
    }
  }
}

// The least and the greatest factor on a length.
std::ranges::min_max_result<double> stretches(const Beds& beds) {
  if (beds.anisotropy.empty()) return {1, 1};
  return std::ranges::minmax(beds.anisotropy);
}

// Beyond this many decay lengths a pair's kernel, which may carry lambda^2, is below the tolerance.
double decay_lengths(double tolerance) { return 7 - std::log(tolerance); }

WavenumberRange wavenumber_range(const Beds& beds, std::span<const Curve> curves,
                                 double tolerance) {
  double shortest = kInfinity, longest = 0, top = kInfinity, base = -kInfinity;
  for (const Curve& curve : curves) {
    for (const Coupling& coupling : curve.couplings) {
      shortest = std::min(shortest, gap(coupling));
      longest = std::max(longest, gap(coupling));
    }
    for (const double depth : curve.depth) top = std::min(top, depth), base = std::max(base, depth);
  }
  if (!beds.boundaries.empty()) {
    top = std::min(top, beds.boundaries.front());
    base = std::max(base, beds.boundaries.back());
  }

  // Current leaks out of a conductive bed, and round a resistive one, over distances far beyond
  // its thickness. The longest of these lengths is the kernel's last feature.
  const auto stretch = [&](std::size_t bed) {
    return beds.anisotropy.empty() ? 1 : beds.anisotropy[bed];
  };
  double conductance = 0, resistance = 0;
  for (std::size_t bed = 1; bed < beds.boundaries.size(); ++bed) {
    const double thickness = beds.boundaries[bed] - beds.boundaries[bed - 1];
    conductance += thickness / beds.resistivity[bed];
    resistance += thickness * beds.resistivity[bed] * stretch(bed) * stretch(bed);
  }
  const double shoulder = std::min(beds.resistivity.front() * stretch(0),
                                   beds.resistivity.back() * stretch(beds.boundaries.size()));
  const auto [shrunk, stretched] = stretches(beds);
  const double scale =
      (longest + base - top) * stretched + conductance * shoulder + resistance / shoulder;

  // In a long well the smallest wavenumbers stop mattering before the kernel turns smooth.
  const auto [least, most] = std::ranges::minmax(beds.resistivity);
  const double negligible = tolerance * least * shrunk / (most * longest * stretched * stretched);
  return {std::max(polynomial_limit(scale, tolerance), negligible),
          decay_lengths(tolerance) / (shortest * shrunk)};
}

// A curve's couplings with their weights for one block of wavenumbers.
class WeightedPairs {
 public:
  WeightedPairs(const Beds& beds, const Curve& curve, std::span<const double> nodes,
                std::span<const double> weights, double tolerance)
      : weights_(curve.couplings.size() * kBedsBlock) {
    double longest_reach = 0;
    // One cut-off for all couplings, so that their truncation errors cancel in a difference.
    for (const Coupling& coupling : curve.couplings) {
      longest_reach = std::max(longest_reach, decay_lengths(tolerance) / gap(coupling));
    }
    longest_reach /= stretches(beds).min;
    const auto used =
        static_cast<std::size_t>(std::ranges::upper_bound(nodes, longest_reach) - nodes.begin());
    for (const Coupling& coupling : curve.couplings) {
      double* weight = weights_.data() + pairs_.size() * kBedsBlock;
      std::fill_n(weight, kBedsBlock, 0.0);
      const double path = beds.anisotropy.empty() ? gap(coupling) : 0;
      for (std::size_t k = 0; k < used; ++k) {
        weight[k] = coupling.weight * weights[k] * std::exp(-nodes[k] * path) *
                    (coupling.gradient ? nodes[k] : 1);
      }
      const bool receiver_above = coupling.receiver < coupling.source;
      pairs_.push_back({std::min(coupling.source, coupling.receiver),
                        std::max(coupling.source, coupling.receiver),
                        coupling.gradient && receiver_above, coupling.gradient && !receiver_above,
                        used, weight});
    }
  }

  std::span<const ElectrodePair> pairs() const { return pairs_; }

 private:
  AlignedArray weights_;
  std::vector<ElectrodePair> pairs_;
};

// The outputs of one run; `layout` is null for readings alone.
struct Outputs {
  std::span<double> readings;
  const JacobianLayout* layout = nullptr;
  std::span<double> derivatives = {};
};

void read_curves(const BedsSystem& system, std::span<const Curve> curves,
                 const std::vector<WeightedPairs>& weighted, const Outputs& out) {
  const auto count = static_cast<double>(out.readings.size());
  const double cost =
      kNanosecondsPerPair * static_cast<double>(weighted.front().pairs().size()) +
      kNanosecondsPerDerivative * static_cast<double>(out.derivatives.size()) / count;
  parallel_for(out.readings.size(), cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t c = 0, offset = 0; c < curves.size(); offset += curves[c++].depth.size()) {
      const std::size_t from = std::max(begin, offset);
      const std::size_t to = std::min(end, offset + curves[c].depth.size());
      if (from >= to) continue;
      BedsReadings readings{};
      readings.pair_count = weighted[c].pairs().size();
      readings.pairs = weighted[c].pairs().data();
      readings.count = to - from;
      readings.depth = &curves[c].depth[from - offset];
      readings.values = &out.readings[from];
      if (out.layout) {
        readings.derivatives = out.derivatives.data();
        readings.row_start = &out.layout->row_start[from];
        readings.first_column = &out.layout->first_column[from];
        readings.boundaries = out.layout->boundaries;
      }
      kernels().read_beds(system, readings);
    }
  });
}

// Wavenumbers to take at once. Larger tables leave the cache, and the allocator maps them afresh in
// every call, which costs more than the arithmetic.
std::size_t block_size(std::size_t nodes, std::size_t beds) {
  constexpr std::size_t kMostBytes = 14 << 20;
  const std::size_t vectors = kMostBytes / (beds * kBedsTables * kWidestVector * sizeof(double));
  return std::min({kBedsBlock, padded(nodes), std::max<std::size_t>(vectors, 1) * kWidestVector});
}

// From derivatives by the geometric mean resistivity and by the stretch alone.
void convert_derivatives(const Beds& beds, const Outputs& out) {
  const JacobianLayout& layout = *out.layout;
  const std::int64_t columns = 1 + layout.anisotropy + layout.boundaries;
  const auto cost = static_cast<double>(out.derivatives.size() / out.readings.size());
  parallel_for(out.readings.size(), cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t r = begin; r < end; ++r) {
      auto bed = static_cast<std::size_t>(layout.first_column[r] / columns);
      for (auto k = layout.row_start[r]; k < layout.row_start[r + 1]; k += columns, ++bed) {
        double* const entry = out.derivatives.data() + k;
        if (layout.anisotropy) entry[1] += entry[0] * beds.resistivity[bed];
        entry[0] *= beds.anisotropy[bed];
      }
    }
  });
}

void integrate(const Beds& beds, std::span<const Curve> curves, const Rule& rule, double tolerance,
               const Outputs& out) {
  std::ranges::fill(out.readings, 0.0);
  std::ranges::fill(out.derivatives, 0.0);
  std::vector<double> edges{-kRemote};
  edges.insert(edges.end(), beds.boundaries.begin(), beds.boundaries.end());
  edges.push_back(kRemote);

  const std::size_t bed_count = beds.resistivity.size();
  std::vector<double> mean(beds.anisotropy.begin(), beds.anisotropy.end());
  for (std::size_t bed = 0; bed < mean.size(); ++bed) mean[bed] *= beds.resistivity[bed];
  const std::size_t table_count =
      out.layout && out.layout->anisotropy ? kBedsStretchTables : kBedsTables;
  const std::size_t block = block_size(rule.nodes.size(), bed_count);
  const AlignedArray wavenumber(block), tables(bed_count * table_count * block);
  for (std::size_t start = 0; start < rule.nodes.size(); start += block) {
    const std::size_t count = std::min(block, rule.nodes.size() - start);
    const auto nodes = std::span(rule.nodes).subspan(start, count);
    std::fill_n(wavenumber.data(), block, nodes.back());
    std::ranges::copy(nodes, wavenumber.data());
    const BedsSystem system{bed_count,
                            mean.empty() ? beds.resistivity.data() : mean.data(),
                            mean.empty() ? nullptr : beds.anisotropy.data(),
                            edges.data(),
                            padded(count),
                            wavenumber.data(),
                            out.layout != nullptr,
                            table_count,
                            tables.data()};
    kernels().eliminate_beds(system);

    std::vector<WeightedPairs> weighted;
    for (const Curve& curve : curves) {
      weighted.emplace_back(beds, curve, nodes, std::span(rule.weights).subspan(start, count),
                            tolerance);
    }
    read_curves(system, curves, weighted, out);
  }
  if (out.layout && !mean.empty()) convert_derivatives(beds, out);
}

void evaluate(const Beds& beds, std::span<const Curve> curves, const Quadrature& quadrature,
              const Outputs& out) {
  validate(beds, curves);
  require(out.readings.size() == reading_count(curves), "the output must hold every reading");
  const double tolerance = quadrature.tolerance;
  require(tolerance >= 1e-13 && tolerance <= 0.1, "the tolerance must lie between 1e-13 and 0.1");
  if (out.readings.empty()) return;

  if (quadrature.method == Quadrature::Method::tuned) {
    const Rule rule = tuned_trapezoid(wavenumber_range(beds, curves, tolerance), tolerance);
    return integrate(beds, curves, rule, tolerance, out);
  }
  // Refinement cannot see what lies outside the range, so the range gets a small part of the error.
  const double truncation = tolerance / 100;
  const Integrals integrals = [&](const Rule& rule) {
    std::vector<double> readings(out.readings.size());
    integrate(beds, curves, rule, truncation, {readings});
    return readings;
  };
  const auto adapt =
      quadrature.method == Quadrature::Method::simpson ? adaptive_simpson : adaptive_trapezoid;
  const Rule rule = adapt(wavenumber_range(beds, curves, truncation), tolerance, integrals);
  integrate(beds, curves, rule, truncation, out);
}

}  // namespace

JacobianLayout jacobian_layout(const Beds& beds, std::span<const Curve> curves, double reach,
                               bool boundaries) {
  return jacobian_layout(beds, curves, reach, boundaries, false);
}

JacobianLayout jacobian_layout(const Beds& beds, std::span<const Curve> curves, double reach,
                               bool boundaries, bool anisotropy) {
  validate(beds, curves);
  require(!anisotropy || !beds.anisotropy.empty(), "derivatives by anisotropy need its values");
  require(reach >= 0, "the reach must not be negative or NaN");
  const std::int64_t columns_per_bed = 1 + anisotropy + boundaries;
  const auto edges = beds.boundaries;
  JacobianLayout layout{boundaries, {0}, {}, anisotropy};
  for (const Curve& curve : curves) {
    double top = kInfinity, base = -kInfinity;
    for (const Coupling& coupling : curve.couplings) {
      top = std::min({top, coupling.source, coupling.receiver});
      base = std::max({base, coupling.source, coupling.receiver});
    }
    for (const double depth : curve.depth) {
      const auto first = std::ranges::lower_bound(edges, depth + top - reach) - edges.begin();
      const auto last = std::ranges::upper_bound(edges, depth + base + reach) - edges.begin();
      layout.first_column.push_back(first * columns_per_bed);
      layout.row_start.push_back(layout.row_start.back() + (last - first + 1) * columns_per_bed -
                                 boundaries);
    }
  }
  return layout;
}

void simulate(const Beds& beds, std::span<const Curve> curves, const Quadrature& quadrature,
              std::span<double> readings) {
  evaluate(beds, curves, quadrature, {readings});
}

void linearize(const Beds& beds, std::span<const Curve> curves, const Quadrature& quadrature,
               const JacobianLayout& layout, std::span<double> readings,
               std::span<double> derivatives) {
  require_layout(layout, jacobian_layout(beds, curves, 0, layout.boundaries, layout.anisotropy),
                 beds.resistivity.size(), 1 + layout.anisotropy + layout.boundaries,
                 layout.boundaries, derivatives.size());
  evaluate(beds, curves, quadrature, {readings, &layout, derivatives});
}

void evaluate_batch(std::span<const Beds> batch, std::span<const Curve> curves,
                    const Quadrature& quadrature, std::span<double> readings,
                    std::span<double> derivatives) {
  if (batch.empty()) {
    return require(readings.empty() && derivatives.empty(), "an empty batch has no results");
  }
  const std::size_t count = reading_count(curves), bed_count = batch.front().resistivity.size();
  const std::size_t entries = derivatives.empty() ? 0 : count * (2 * bed_count - 1);
  require(std::ranges::all_of(batch, [&](auto& b) { return b.resistivity.size() == bed_count; }),
          "the formations of a batch must have one number of beds");
  require(readings.size() == batch.size() * count && derivatives.size() == batch.size() * entries,
          "the outputs must hold every formation's results");
  const JacobianLayout full =
      entries ? jacobian_layout(batch.front(), curves, kInfinity, true) : JacobianLayout{};
  const double cost = 5e3 + kNanosecondsPerPair * static_cast<double>(count + 4 * bed_count) +
                      kNanosecondsPerDerivative * static_cast<double>(entries);
  parallel_for(batch.size(), cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      evaluate(batch[k], curves, quadrature,
               {readings.subspan(k * count, count), entries ? &full : nullptr,
                derivatives.subspan(k * entries, entries)});
    }
  });
}

}  // namespace ohmstrata
