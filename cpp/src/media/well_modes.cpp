// Runs mode matching for a family of sondes.
#include <algorithm>
#include <cmath>
#include <deque>
#include <memory>
#include <numbers>
#include <optional>

#include "media/radial.hpp"
#include "media/well_parts.hpp"
#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"
#include "sondes/focusing.hpp"

namespace ohmstrata {
namespace {

constexpr double kRemote = 1e12;  // where the endless beds end
constexpr std::size_t kReadingsPerTask = 24;

class SondeFocusing final : public Focusing {
 public:
  explicit SondeFocusing(const Sonde::Model& sonde)
      : design_(sonde.design), focuser_(sonde.design, sonde.electrode) {}
  double solve(const double* response, double* currents, double* adjoint) override {
    focuser_.prepare(response, currents != nullptr);
    return focuser_.solve(design_, currents, adjoint);
  }

 private:
  const SondeDesign& design_;
  Focuser focuser_;
};

// For coils without a borehole: the trapezoid rule in ln(lambda) on lambda^3 exp(-gamma z) / (2
// gamma). The branch point of gamma, at 45 degrees, sets the step.
Rule coil_wavenumbers(const Well& well, std::span<const LogTask> tasks, double tolerance) {
  double shortest = 1e9;
  for (const LogTask& task : tasks) {
    for (const Segment& a : task.sonde.segments) {
      for (const Segment& b : task.sonde.segments) {
        if (a.source && b.receiver) shortest = std::min(shortest, std::abs(a.top - b.top));
      }
    }
  }
  const double digits = -std::log(tolerance), step = 4.2 / digits;
  const double weakest = std::sqrt(tasks[0].sonde.omega_mu / std::ranges::max(well.rt));
  const double least =
      std::max(std::min(weakest, 0.1) * std::exp(-digits / 4.5), 1e-3 * std::sqrt(tolerance));
  Rule rule;
  for (double k = std::ceil(std::log((digits + 6) / shortest) / step);
       rule.nodes.empty() || rule.nodes.size() % kWidestVector || std::exp(k * step) > least; --k) {
    rule.nodes.push_back(std::exp(k * step));
    rule.weights.push_back(step * std::exp(4 * k * step));
  }
  return rule;
}

using Twins = std::vector<const LogTask*>;

// Logs with the same segments at the same depths, such as LLD and LLS, share their responses.
std::vector<Twins> twins_among(std::span<const LogTask> tasks) {
  std::vector<Twins> all;
  for (const LogTask& task : tasks) {
    const auto found = std::ranges::find_if(all, [&](const Twins& each) {
      return each[0]->sonde.segments == task.sonde.segments &&
             each[0]->sonde.electrode == task.sonde.electrode &&
             std::ranges::equal(each[0]->depth, task.depth);
    });
    (found == all.end() ? all.emplace_back() : *found).push_back(&task);
  }
  return all;
}

void read_piece(const ModesSolver& solver, const Twins& twins, std::size_t first) {
  std::deque<SondeFocusing> focusings;
  std::vector<ModesReadings> readings;
  for (const LogTask* task : twins) {
    const Sonde::Model& sonde = task->sonde;
    const std::size_t row = task->derivatives ? first : 0;
    readings.push_back({sonde.segments.data(), sonde.segments.size(), sonde.electrode.size(),
                        &focusings.emplace_back(sonde), sonde.constant,
                        std::min(kReadingsPerTask, task->depth.size() - first), &task->depth[first],
                        task->values + first, task->derivatives, task->row_start + row,
                        task->first_column + row});
  }
  solver.read(readings.data(), readings.size());
}

}  // namespace

Focusing::~Focusing() = default;
ModesSolver::~ModesSolver() = default;

void read_family(const Well& well, std::span<const LogTask> tasks, const Accuracy& accuracy,
                 std::span<const Column> wrt) {
  std::vector<double> edges{-kRemote};
  edges.insert(edges.end(), well.boundaries.begin(), well.boundaries.end());
  edges.push_back(kRemote);
  const double omega_mu = tasks[0].sonde.omega_mu,
               scale = omega_mu > 0 ? -2 / omega_mu : 0.5 / std::numbers::pi;
  const auto column_of = [&](Property property) {
    const auto found = std::ranges::find(wrt, property, &Column::property);
    return found == wrt.end() ? kNoColumn : static_cast<std::size_t>(found - wrt.begin());
  };
  ModesProblem problem{well.rt.size(), edges.data(), well.rt.data(), omega_mu, scale};
  problem.columns = wrt.size(), problem.base_column = column_of(Property::base);
  std::optional<RadialSplines> splines;
  Rule rule;
  const Varied rt{column_of(Property::rt), 0};
  if (omega_mu > 0 && !is_radial(well)) {
    rule = coil_wavenumbers(well, tasks, accuracy.tolerance);
    problem.size = rule.nodes.size(), problem.wavenumber = rule.nodes.data(),
    problem.coupling = rule.weights.data();
    problem.varied = &rt, problem.properties = rt.column != kNoColumn;
  } else {
    splines.emplace(well, tasks[0].sonde.design.radius, omega_mu, accuracy, wrt).describe(problem);
  }

  const std::unique_ptr<ModesSolver> solver(kernels().make_modes_solver(problem));
  const double per_bed = problem.basis ? 1e5 : 1e3, beds = static_cast<double>(problem.beds);
  parallel_for(problem.beds, per_bed,
               [&](std::size_t begin, std::size_t end) { solver->decompose(begin, end); });
  parallel_for(2, beds * per_bed / 4, [&](std::size_t begin, std::size_t end) {
    for (std::size_t side = begin; side < end; ++side) solver->eliminate(side == 0);
  });
  parallel_for(problem.beds, per_bed / 4,
               [&](std::size_t begin, std::size_t end) { solver->close(begin, end); });

  // The pieces are of a fixed size, so that blocks of depths do not depend on the threads.
  const std::vector<Twins> all_twins = twins_among(tasks);
  std::vector<std::pair<const Twins*, std::size_t>> pieces;
  for (const Twins& twins : all_twins) {
    for (std::size_t first = 0; first < twins[0]->depth.size(); first += kReadingsPerTask)
      pieces.emplace_back(&twins, first);
  }
  parallel_for(pieces.size(), wrt.empty() ? 4e4 : 4e5, [&](std::size_t begin, std::size_t end) {
    for (const auto& [twins, first] : std::span(pieces).subspan(begin, end - begin))
      read_piece(*solver, *twins, first);
  });
}

}  // namespace ohmstrata
