#include "ohmstrata/halfspace.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "numerics/aligned.hpp"
#include "numerics/filter.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

// A contrast of 1e4 magnifies the filter's error, and so does the difference between electrodes.
constexpr double kHeadroom = 2e-6;

// The terms of a reading, scaled so that a uniform earth reads true.
std::vector<FilterTerm> filter_terms(const Quadrupole& q) {
  require(!std::isnan(q.a) && !std::isnan(q.b) && !std::isnan(q.m) && !std::isnan(q.n),
          "an electrode's position is NaN");
  const bool gradient = q.m == q.n;
  std::vector<FilterTerm> terms;
  double uniform = 0, largest = 0;
  for (const auto& [source, current] : {std::pair{q.a, 1.0}, std::pair{q.b, -1.0}}) {
    for (const auto& [receiver, sign] : {std::pair{q.m, 1.0}, std::pair{q.n, -1.0}}) {
      if (std::isinf(source) || std::isinf(receiver) || (gradient && sign < 0)) continue;
      const double distance = std::abs(receiver - source);
      require(distance >= 1e-5 && distance <= 1e7,
              "current and potential electrodes must be between 1e-5 and 1e7 m apart");
      const double coefficient = current * (gradient ? std::copysign(1, receiver - source) : sign);
      const double response = coefficient / (gradient ? distance * distance : distance);
      uniform += response;
      largest = std::max(largest, std::abs(response));
      // A symmetric array has each distance twice.
      const auto twin = std::ranges::find(terms, distance, &FilterTerm::distance);
      if (twin != terms.end()) {
        twin->coefficient += coefficient;
      } else {
        terms.push_back({gradient ? Wave::j1 : Wave::j0, distance, coefficient});
      }
    }
  }
  require(std::abs(uniform) > 1e-9 * largest, "a reading has no voltage over a uniform earth");
  for (FilterTerm& term : terms) term.coefficient /= uniform;
  return terms;
}

// The first and one past the last node that some reading cannot do without.
std::pair<std::size_t, std::size_t> needed_nodes(const std::vector<std::vector<double>>& rows,
                                                 double negligible) {
  std::size_t first = rows.front().size(), end = 0;
  for (const std::vector<double>& row : rows) {
    const auto matters = [&](double weight) { return std::abs(weight) > negligible; };
    first =
        std::min(first, static_cast<std::size_t>(std::ranges::find_if(row, matters) - row.begin()));
    end = std::max(end, static_cast<std::size_t>(row.rend() -
                                                 std::find_if(row.rbegin(), row.rend(), matters)));
  }
  return {first, end};
}

// Per thread, so that a single small call allocates nothing.
struct Workspace {
  AlignedArray scratch{0};
  std::size_t capacity = 0;
  std::vector<std::size_t> felt;
};

}  // namespace

struct SurfaceArray::Filter {
  AlignedArray wavenumber, weight;
  HalfspaceFilter view;
};

SurfaceArray::SurfaceArray(std::span<const Quadrupole> readings, double tolerance) {
  require(!readings.empty(), "an array needs at least one reading");
  require(tolerance >= 1e-11 && tolerance <= 0.1, "the tolerance must lie between 1e-11 and 0.1");
  std::vector<std::vector<FilterTerm>> terms;
  double shortest = std::numeric_limits<double>::infinity(), longest = 0;
  for (const Quadrupole& reading : readings) {
    for (const FilterTerm& term : terms.emplace_back(filter_terms(reading))) {
      shortest = std::min(shortest, term.distance);
      longest = std::max(longest, term.distance);
    }
  }

  const double negligible = kHeadroom * tolerance, pi = std::numbers::pi;
  const FilterDesign design(pi * pi / (-2 * std::log(negligible)),
                            {negligible / longest, 1e5 / shortest});
  std::vector<std::vector<double>> rows;
  for (const auto& reading : terms) rows.push_back(design.weights(reading));
  const auto [first, end] = needed_nodes(rows, std::max(negligible, 1e-13));

  const std::size_t nodes = padded(end - first), stride = padded(readings.size());
  auto filter =
      std::make_shared<Filter>(Filter{AlignedArray(nodes), AlignedArray(nodes * stride), {}});
  double* const weight = filter->weight.data();
  std::fill_n(weight, nodes * stride, 0.0);
  for (std::size_t k = 0; k < nodes; ++k) {
    filter->wavenumber.data()[k] = design.nodes()[std::min(first + k, end - 1)];
  }
  // Beyond its end nodes the transform is taken as constant.
  for (std::size_t r = 0; r < rows.size(); ++r) {
    for (std::size_t k = 0; k < rows[r].size(); ++k) {
      weight[(std::clamp(k, first, end - 1) - first) * stride + r] += rows[r][k];
    }
  }
  filter->view = {nodes, readings.size(), stride, filter->wavenumber.data(), weight};
  filter_ = std::move(filter);
}

std::size_t SurfaceArray::size() const { return filter_->view.readings; }
std::size_t SurfaceArray::wavenumbers() const { return filter_->view.nodes; }

void SurfaceArray::evaluate(std::size_t layers, std::span<const double> resistivity,
                            std::span<const double> thickness, std::span<double> readings,
                            std::span<double> derivatives) const {
  require(layers > 0 && resistivity.size() % layers == 0, "a model needs a resistivity per layer");
  const HalfspaceFilter& filter = filter_->view;
  const std::size_t models = resistivity.size() / layers;
  const std::size_t entries = derivatives.empty() ? 0 : filter.readings * (2 * layers - 1);
  require(thickness.size() == models * (layers - 1), "a model has one thickness fewer than layers");
  require(readings.size() == models * filter.readings && derivatives.size() == models * entries,
          "the outputs must hold every model's results");
  require(all_physical(resistivity), "resistivities must lie between 1e-30 and 1e30 ohm-m");
  require(all_physical(thickness), "thicknesses must lie between 1e-30 and 1e30 m");

  const auto run = [&](std::size_t begin, std::size_t end) {
    thread_local Workspace workspace;
    const std::size_t needed = (3 * layers + 1) * filter.nodes + filter.stride;
    if (workspace.capacity < needed) workspace = {AlignedArray(needed), needed, {}};
    workspace.felt.resize(layers);
    const auto kernel = kernels().evaluate_halfspace;
    for (std::size_t k = begin; k < end; ++k) {
      kernel(filter, {layers, &resistivity[k * layers], thickness.data() + k * (layers - 1),
                      &readings[k * filter.readings], entries ? &derivatives[k * entries] : nullptr,
                      workspace.scratch.data(), workspace.felt.data()});
    }
  };
  if (models == 0) return;
  if (models == 1) return run(0, 1);
  const double cost =
      0.1 * static_cast<double>(filter.nodes * (10 * layers + filter.readings + entries));
  parallel_for(models, cost, run);
}

}  // namespace ohmstrata
