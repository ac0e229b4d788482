#include "ohmstrata/well.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <memory>
#include <numbers>
#include <optional>

#include "media/layout.hpp"
#include "media/profile.hpp"
#include "media/radial.hpp"
#include "media/stations.hpp"
#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"
#include "numerics/require.hpp"
#include "sondes/focusing.hpp"
#include "sondes/model.hpp"

namespace ohmstrata {

Focusing::~Focusing() = default;
ModesSolver::~ModesSolver() = default;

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

bool all_within(std::span<const double> values, double least, double most) {
  return std::ranges::all_of(values, [&](double each) { return each >= least && each <= most; });
}

void validate(const Well& well, std::span<const Log> logs) {
  const std::size_t beds = well.rt.size();
  require(beds == well.boundaries.size() + 1, "there must be one more resistivity than boundaries");
  const auto per_bed = [&](std::span<const double> values) {
    return values.empty() || values.size() == beds;
  };
  require(well.rxo.size() % beds == 0 && well.ri.size() == well.rxo.size(),
          "rxo and ri must both have a value per bed and ring, or none");
  require(per_bed(well.rm) && well.diameter.size() == well.rm.size(),
          "rm and diameter must both have a value per bed, or none");
  require(all_physical(well.rt) && all_physical(well.rxo) && all_physical(well.rm),
          "resistivities must lie between 1e-30 and 1e30 ohm-m");
  require(all_depths(well.boundaries) &&
              std::ranges::adjacent_find(well.boundaries, std::greater_equal<>()) ==
                  well.boundaries.end(),
          "boundaries must increase, and lie within 1e9 m");
  require(per_bed(well.anisotropy) && all_within(well.anisotropy, 0.01, 100),
          "anisotropy must have a value per bed, between 0.01 and 100");
  require(per_bed(well.ramp) && all_within(well.ramp, 0, 2),
          "ramp must have a value per bed, between 0 and 2");
  require(all_within(well.ri, 0, 1e3), "ri must lie between 0 and 1000 m");
  for (std::size_t bed = 0, rings = ring_count(well); bed < beds; ++bed)
    require(std::ranges::is_sorted(well.ri.subspan(bed * rings, rings)),
            "ri must not fall from ring to ring");
  double mandrel = 0;
  for (const Log& log : logs) {
    require(log.sonde, "a log needs a sonde");
    require(all_depths(log.depth), "depths must be finite, and within 1e9 m");
    mandrel = std::max(mandrel, log.sonde->model().design.radius);
  }
  require(all_within(well.diameter, std::max(0.008, 2.002 * mandrel), 2e3),
          "the hole must be wider than 8 mm and than the tool's mandrel");
}

bool is_radial(const Well& well) { return !well.ri.empty() || !well.diameter.empty(); }

std::vector<Column> columns_of(const WellLayout& layout) {
  if (!layout.wrt.empty()) return layout.wrt;
  std::vector<Column> columns;
  for (std::size_t k = 0; k < layout.properties; ++k) columns.push_back({static_cast<Property>(k)});
  columns.push_back({Property::base});
  return columns;
}

WellLayout with_rows(WellLayout layout, const Well& well, std::span<const Log> logs, double reach) {
  validate(well, logs);
  require(reach >= 0, "the reach must not be negative or NaN");
  for (auto column = layout.wrt.begin(); column != layout.wrt.end(); ++column) {
    const bool ringed = column->property == Property::rxo || column->property == Property::ri;
    require(column->property >= Property::rt && column->property <= Property::base &&
                (column->ring == 0 || (ringed && column->ring < ring_count(well))),
            "a column must name a property, and a ring that the beds have");
    require(std::find(layout.wrt.begin(), column, *column) == column, "a column is named twice");
  }
  const auto columns = std::ssize(columns_of(layout));
  const auto edges = well.boundaries;
  for (const Log& log : logs) {
    const double top = log.sonde->model().top() - reach - 1e-6,
                 base = log.sonde->model().base() + reach + 1e-6;
    for (const double depth : log.depth) {
      const auto first = std::ranges::lower_bound(edges, depth + top) - edges.begin();
      const auto last = std::ranges::upper_bound(edges, depth + base) - edges.begin();
      layout.first_column.push_back(first * columns);
      layout.row_start.push_back(layout.row_start.back() + (last - first + 1) * columns -
                                 layout.wrt.empty());
    }
  }
  return layout;
}

// A pad reads the rock at the wall.
void read_pad(const Well& well, const LogTask& task, std::span<const Column> wrt) {
  for (std::size_t r = 0; r < task.depth.size(); ++r) {
    const auto bed = static_cast<std::size_t>(
        std::ranges::upper_bound(well.boundaries, task.depth[r]) - well.boundaries.begin());
    const Profile profile(well, bed);
    task.values[r] = profile.at(profile.wall()).rock;
    for (std::size_t k = 0; k < wrt.size(); ++k) {
      const auto column = static_cast<std::int64_t>(bed * wrt.size() + k);
      if (wrt[k].property != Property::base)
        task.derivatives[task.row_start[r] + column - task.first_column[r]] =
            task.values[r] * profile.change_at_wall(wrt[k]);
    }
  }
}

// Point electrodes without a borehole: each response that the conditions need is a curve of
// beds.hpp.
void read_points(const Well& well, const LogTask& task, double tolerance,
                 std::span<const Column> wrt) {
  const Sonde::Model& sonde = task.sonde;
  const std::size_t n = sonde.electrode.size(), count = task.depth.size();
  struct Response {
    std::size_t source, receiver;
    std::vector<double> values, derivatives;
  };
  JacobianLayout layout;
  layout.anisotropy = std::ranges::count(wrt, Property::anisotropy, &Column::property) > 0;
  const std::vector<double> isotropic(layout.anisotropy ? well.rt.size() : 0, 1.0);
  const Beds beds{well.rt, well.boundaries, well.anisotropy.empty() ? isotropic : well.anisotropy};
  const std::int64_t columns = std::ssize(wrt), computed = 2 + layout.anisotropy;
  if (task.derivatives) {
    layout.row_start.push_back(0);
    for (std::size_t r = 0; r < count; ++r) {
      const std::int64_t first = task.first_column[r] / columns,
                         end = task.first_column[r] + task.row_start[r + 1] - task.row_start[r];
      // With the next bed, for the sake of the boundary before it.
      const std::int64_t last = std::min(end / columns, std::ssize(well.boundaries));
      layout.first_column.push_back(computed * first);
      layout.row_start.push_back(layout.row_start.back() + computed * (last - first + 1) - 1);
    }
  }
  std::vector<Response> responses;
  for (std::size_t pair = 0; pair < n * n; ++pair) {
    std::vector<Coupling> couplings;
    for (const Segment& a : sonde.segments) {
      for (const Segment& b : sonde.segments) {
        if (!a.source || !b.receiver || a.pattern * n + b.pattern != pair) continue;
        couplings.push_back({a.top, b.top, a.weight * b.weight / (4 * std::numbers::pi), false});
      }
    }
    if (couplings.empty()) continue;
    Response& response =
        responses.emplace_back(Response{pair / n, pair % n, std::vector<double>(count), {}});
    const Curve curve{couplings, task.depth};
    const Quadrature quadrature{Quadrature::Method::tuned, tolerance};
    if (task.derivatives) {
      response.derivatives.resize(static_cast<std::size_t>(layout.row_start.back()));
      linearize(beds, {&curve, 1}, quadrature, layout, response.values, response.derivatives);
    } else {
      simulate(beds, {&curve, 1}, quadrature, response.values);
    }
  }
  std::vector<double> matrix(n * n), currents(n), adjoint(n);
  SondeFocusing focusing(sonde);
  for (std::size_t r = 0; r < count; ++r) {
    for (const Response& each : responses)
      matrix[each.source * n + each.receiver] = matrix[each.receiver * n + each.source] =
          each.values[r];
    task.values[r] =
        sonde.constant * focusing.solve(matrix.data(), currents.data(), adjoint.data());
    for (const Response& each : responses) {
      if (!task.derivatives) break;
      const double share = sonde.constant * adjoint[each.receiver] * currents[each.source];
      for (std::int64_t k = 0; k < task.row_start[r + 1] - task.row_start[r]; ++k) {
        const Property property = wrt[static_cast<std::size_t>(k % columns)].property;
        const std::int64_t place = property == Property::base         ? computed - 1
                                   : property == Property::anisotropy ? 1
                                   : property == Property::rt         ? 0
                                                                      : -1;
        const std::int64_t from = layout.row_start[r] + k / columns * computed + place;
        if (place >= 0 && from < layout.row_start[r + 1])
          task.derivatives[task.row_start[r] + k] += share * each.derivatives.data()[from];
      }
    }
  }
}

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

// Sondes that share a mandrel and a frequency share their modes.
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
  std::vector<std::pair<const LogTask*, std::size_t>> pieces;
  for (const LogTask& task : tasks) {
    for (std::size_t first = 0; first < task.depth.size(); first += kReadingsPerTask)
      pieces.emplace_back(&task, first);
  }
  parallel_for(pieces.size(), wrt.empty() ? 4e4 : 4e5, [&](std::size_t begin, std::size_t end) {
    for (const auto& [task, first] : std::span(pieces).subspan(begin, end - begin)) {
      const Sonde::Model& sonde = task->sonde;
      SondeFocusing focusing(sonde);
      const std::size_t row = wrt.empty() ? 0 : first;
      solver->read({sonde.segments.data(), sonde.segments.size(), sonde.electrode.size(), &focusing,
                    sonde.constant, std::min(kReadingsPerTask, task->depth.size() - first),
                    &task->depth[first], task->values + first, task->derivatives,
                    task->row_start + row, task->first_column + row});
    }
  });
}

// From the coils' signal to an apparent resistivity.
void convert_signal(const LogTask& task) {
  for (std::size_t r = 0; r < task.depth.size(); ++r) {
    const Sloped reading = task.sonde.reading(task.values[r]);
    task.values[r] = reading.value;
    if (!task.derivatives) continue;
    for (std::int64_t k = task.row_start[r]; k < task.row_start[r + 1]; ++k)
      task.derivatives[k] *= reading.slope;
  }
}

}  // namespace

WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                       std::size_t properties) {
  require(properties >= 1 && properties <= (is_radial(well) ? 5 : 1),
          "properties must be 1, or with a borehole from 1 to 5");
  return with_rows({properties, {0}, {}}, well, logs, reach);
}

WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                       std::span<const Column> wrt) {
  require(!wrt.empty(), "there must be something to differentiate by");
  return with_rows({0, {0}, {}, {wrt.begin(), wrt.end()}}, well, logs, reach);
}

void evaluate(const Well& well, std::span<const Log> logs, const Accuracy& accuracy,
              std::span<double> readings, const WellLayout* layout, std::span<double> derivatives) {
  validate(well, logs);
  require(accuracy.tolerance >= 1e-13 && accuracy.tolerance <= 0.1,
          "the tolerance must lie between 1e-13 and 0.1");
  require(accuracy.mesh >= Mesh::draft && accuracy.mesh <= Mesh::fine &&
              accuracy.refinements <= 6 - static_cast<unsigned>(accuracy.mesh),
          "the mesh is not known");
  std::size_t count = 0;
  for (const Log& log : logs) count += log.depth.size();
  require(readings.size() == count, "the output must hold every reading");
  require(layout || derivatives.empty(), "derivatives need a layout");
  std::vector<Column> wrt;
  if (layout) {
    const WellLayout least = layout->wrt.empty() ? well_layout(well, logs, 0, layout->properties)
                                                 : well_layout(well, logs, 0, layout->wrt);
    wrt = columns_of(*layout);
    require_layout(*layout, least, well.rt.size(), std::ssize(wrt), layout->wrt.empty(),
                   derivatives.size());
  }
  std::ranges::fill(readings, 0.0);
  parallel_for(derivatives.size(), 1, [&](std::size_t begin, std::size_t end) {
    std::ranges::fill(derivatives.subspan(begin, end - begin), 0.0);
  });

  std::vector<std::vector<LogTask>> families;
  std::vector<LogTask> induction;
  std::list<StationSignals> signals;
  for (std::size_t offset = 0; const Log& log : logs) {
    const LogTask whole{log.sonde->model(),
                        log.depth,
                        readings.data() + offset,
                        layout ? derivatives.data() : nullptr,
                        layout ? layout->row_start.data() + offset : nullptr,
                        layout ? layout->first_column.data() + offset : nullptr};
    const SondeDesign& design = whole.sonde.design;
    offset += log.depth.size();
    if (log.depth.empty()) continue;
    if (design.kind == SondeKind::pad) {
      read_pad(well, whole, wrt);
      continue;
    }
    if (design.kind == SondeKind::coils) induction.push_back(whole);
    const bool centred = design.stations.size() == 1 && design.stations[0].offset == 0;
    const LogTask task = centred ? whole : signals.emplace_back(whole).task();
    if (design.kind == SondeKind::points && !is_radial(well)) {
      read_points(well, task, accuracy.tolerance, wrt);
    } else {
      const auto family = std::ranges::find_if(families, [&](const std::vector<LogTask>& each) {
        return each[0].sonde.design.radius == design.radius &&
               each[0].sonde.design.frequency == design.frequency;
      });
      (family == families.end() ? families.emplace_back() : *family).push_back(task);
    }
  }
  for (const auto& family : families) read_family(well, family, accuracy, wrt);
  for (const StationSignals& each : signals) each.add_to_log();
  for (const LogTask& task : induction) convert_signal(task);
}

}  // namespace ohmstrata
