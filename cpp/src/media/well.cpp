#include "ohmstrata/well.hpp"

#include <algorithm>
#include <list>

#include "media/arrays.hpp"
#include "media/layout.hpp"
#include "media/well_parts.hpp"
#include "numerics/parallel.hpp"
#include "numerics/require.hpp"
#include "sondes/propagation.hpp"

namespace ohmstrata {
namespace {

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

// The modes' error in the field of empty space would swamp a weak attenuation. So the error that
// the same mesh makes in a uniform, resistive earth is taken off.
void calibrate_on_mesh(const Well& well, std::span<const LogTask> family,
                       const Accuracy& accuracy) {
  // Its conduction still outweighs its displacement current, so no wave reaches the mesh's end.
  const double rock = std::min(100.0, 1e8 / family[0].sonde.design.frequency), depth = 0,
               hole = well.diameter.empty() ? 1 : std::ranges::min(well.diameter);
  const Well uniform{{}, {&rock, 1}, {}, {}, {&rock, 1}, {&hole, 1}};
  std::vector<double> found(family.size());
  std::vector<LogTask> tasks;
  for (const LogTask& task : family)
    tasks.push_back({task.sonde, {&depth, 1}, &found[tasks.size()], nullptr, nullptr, nullptr});
  read_family(uniform, tasks, accuracy, {});
  for (std::size_t k = 0; k < family.size(); ++k) {
    const double error = found[k] - uniform_propagation(family[k].sonde, rock, 0).value;
    for (std::size_t r = 0; r < family[k].depth.size(); ++r) family[k].values[r] -= error;
  }
}

}  // namespace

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
    if (design.kind == SondeKind::array) {
      read_array(well, induction.emplace_back(whole), wrt);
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
               each[0].sonde.dielectric == whole.sonde.dielectric;
      });
      (family == families.end() ? families.emplace_back() : *family).push_back(task);
    }
  }
  for (const auto& family : families) {
    const Sonde::Model& sonde = family[0].sonde;
    const bool plain = well.dip == 0 && well.permittivity.empty() && !sonde.is_propagation();
    if (sonde.design.kind == SondeKind::coils && !is_radial(well) && !plain) {
      read_dipping(well, family, accuracy.tolerance, wrt);
    } else {
      read_family(well, family, accuracy, wrt);
      if (sonde.is_propagation()) calibrate_on_mesh(well, family, accuracy);
    }
  }
  for (const StationSignals& each : signals) each.add_to_log();
  for (const LogTask& task : induction) convert_signal(task);
}

}  // namespace ohmstrata
