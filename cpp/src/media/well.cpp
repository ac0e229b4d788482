#include "ohmstrata/well.hpp"

#include <algorithm>
#include <list>

#include "media/arrays.hpp"
#include "media/layout.hpp"
#include "media/well_parts.hpp"
#include "numerics/parallel.hpp"
#include "numerics/require.hpp"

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

}  // namespace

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
