#include <algorithm>
#include <cstdint>
#include <vector>

#include "c/boundary.hpp"
#include "c/model.hpp"
#include "ohmstrata/well.hpp"

using namespace ohmstrata;
using namespace ohmstrata::c;

struct ohmstrata_log {
  std::vector<Sonde> sondes;
  std::vector<double> depth;
  Accuracy accuracy;
};

namespace {

Well as_well(const ohmstrata_formation& given) {
  require_count("beds", given.beds);
  const bool hole = given.rxo || given.ri || given.rm || given.diameter;
  require(!hole || (given.rxo && given.ri && given.rm && given.diameter),
          "rxo, ri, rm and diameter must all be given, or all be NULL");
  const std::size_t each = hole ? given.beds : 0;
  return {input("boundaries", given.boundaries, given.beds - 1),
          input("rt", given.rt, given.beds),
          {given.rxo, each},
          {given.ri, each},
          {given.rm, each},
          {given.diameter, each}};
}

// A handle's tools in one formation. `wrt` is whatever well_layout takes.
class Run {
 public:
  Run(const ohmstrata_log& log, const Well& well)
      : accuracy_(log.accuracy),
        well_(well),
        count_(elements({log.sondes.size(), log.depth.size()})) {
    for (const Sonde& sonde : log.sondes) logs_.push_back({&sonde, log.depth});
  }
  Run(const ohmstrata_log* log, const ohmstrata_formation* formation)
      : Run(pointee("log", log), as_well(pointee("formation", formation))) {}
  Run(const ohmstrata_log* log, const ohmstrata_model* model)
      : Run(pointee("log", log), pointee("model", model).well()) {}

  void simulate(double* readings, size_t readings_size) const {
    const auto values = output("readings", readings, readings_size, count_);
    evaluate(well_, logs_, accuracy_, values);
    require_finite("readings", values);
  }

  void linearize(const auto& wrt, double reach, double* readings, size_t readings_size,
                 double* jacobian, size_t jacobian_size) const {
    const auto values = output("readings", readings, readings_size, count_);
    const WellLayout layout = well_layout(well_, logs_, reach, wrt);
    const auto derivatives = output("jacobian", jacobian, jacobian_size,
                                    elements({static_cast<std::size_t>(layout.row_start.back())}));
    evaluate(well_, logs_, accuracy_, values, &layout, derivatives);
    require_finite("readings", values);
    require_finite("jacobian", derivatives);
  }

  void lay_out(const auto& wrt, double reach, size_t* row_start, size_t row_start_size,
               size_t* first_column, size_t first_column_size) const {
    const auto starts = output("row_start", row_start, row_start_size, count_ + 1);
    const auto columns = output("first_column", first_column, first_column_size, count_);
    const WellLayout layout = well_layout(well_, logs_, reach, wrt);
    const auto as_size = [](std::int64_t index) { return static_cast<std::size_t>(index); };
    std::ranges::transform(layout.row_start, starts.begin(), as_size);
    std::ranges::transform(layout.first_column, columns.begin(), as_size);
  }

 private:
  Accuracy accuracy_;
  Well well_;
  std::size_t count_;
  std::vector<Log> logs_;
};

}  // namespace

ohmstrata_status ohmstrata_log_create(size_t tool_count, const char* const* tools,
                                      size_t depth_count, const double* depth,
                                      ohmstrata_accuracy accuracy, ohmstrata_log** log) {
  return create(log, [&] {
    require_count("depth_count", depth_count);
    const auto depths = input("depth", depth, depth_count);
    require(all_depths(depths), "depths must be finite, and within 1e9 m");
    const bool high = is_high(accuracy);
    return ohmstrata_log{named_sondes(tool_count, tools, high ? 3 : 1),
                         {depths.begin(), depths.end()},
                         high ? Accuracy{1e-10, Mesh::fine} : Accuracy{}};
  });
}

void ohmstrata_log_destroy(ohmstrata_log* log) { delete log; }

ohmstrata_status ohmstrata_log_simulate(const ohmstrata_log* log,
                                        const ohmstrata_formation* formation, double* readings,
                                        size_t readings_size) {
  return guarded([&] { Run(log, formation).simulate(readings, readings_size); });
}

ohmstrata_status ohmstrata_log_linearize(const ohmstrata_log* log,
                                         const ohmstrata_formation* formation, size_t properties,
                                         double reach, double* readings, size_t readings_size,
                                         double* jacobian, size_t jacobian_size) {
  return guarded([&] {
    const Run run(log, formation);
    run.linearize(properties, reach, readings, readings_size, jacobian, jacobian_size);
  });
}

ohmstrata_status ohmstrata_log_layout(const ohmstrata_log* log,
                                      const ohmstrata_formation* formation, size_t properties,
                                      double reach, size_t* row_start, size_t row_start_size,
                                      size_t* first_column, size_t first_column_size) {
  return guarded([&] {
    const Run run(log, formation);
    run.lay_out(properties, reach, row_start, row_start_size, first_column, first_column_size);
  });
}

ohmstrata_status ohmstrata_log_simulate_model(const ohmstrata_log* log,
                                              const ohmstrata_model* model, double* readings,
                                              size_t readings_size) {
  return guarded([&] { Run(log, model).simulate(readings, readings_size); });
}

ohmstrata_status ohmstrata_log_linearize_model(const ohmstrata_log* log,
                                               const ohmstrata_model* model, size_t wrt_count,
                                               const char* const* wrt, double reach,
                                               double* readings, size_t readings_size,
                                               double* jacobian, size_t jacobian_size) {
  return guarded([&] {
    const Run run(log, model);
    run.linearize(model->columns(wrt_count, wrt), reach, readings, readings_size, jacobian,
                  jacobian_size);
  });
}

ohmstrata_status ohmstrata_log_layout_model(const ohmstrata_log* log, const ohmstrata_model* model,
                                            size_t wrt_count, const char* const* wrt, double reach,
                                            size_t* row_start, size_t row_start_size,
                                            size_t* first_column, size_t first_column_size) {
  return guarded([&] {
    const Run run(log, model);
    run.lay_out(model->columns(wrt_count, wrt), reach, row_start, row_start_size, first_column,
                first_column_size);
  });
}
