#include "ohmstrata/well.hpp"

#include <array>
#include <vector>

#include "bindings.hpp"
#include "numerics/require.hpp"

namespace ohmstrata::bindings {
namespace {

// `model` is boundaries, rt, rxo, ri, rm, diameter, anisotropy, ramp and permittivity. `wrt` is
// pairs of a property and a ring. Without any only the readings are returned, and otherwise the
// parts of a compressed-row Jacobian too.
py::object evaluate_well(const std::vector<Sonde>& sondes, const std::vector<Array>& depths,
                         const std::array<Array, 9>& model, double dip, double tolerance,
                         unsigned mesh, const std::vector<std::pair<unsigned, std::size_t>>& wrt,
                         double reach) {
  require(depths.size() == sondes.size(), "there must be one array of depths per sonde");
  const Accuracy accuracy{tolerance, Mesh::draft, mesh};
  const Well well{view(model[0]), view(model[1]), view(model[2]), view(model[3]), view(model[4]),
                  view(model[5]), view(model[6]), view(model[7]), view(model[8]), dip};
  std::vector<Log> logs;
  py::ssize_t count = 0;
  for (std::size_t k = 0; k < sondes.size(); ++k) {
    logs.push_back({&sondes[k], view(depths[k])});
    count += depths[k].size();
  }
  Array readings(count);
  const auto readings_out = mutable_view(readings);
  if (wrt.empty()) {
    {
      const py::gil_scoped_release release;
      evaluate(well, logs, accuracy, readings_out);
    }
    return readings;
  }
  std::vector<Column> columns;
  for (const auto& [property, ring] : wrt)
    columns.push_back({static_cast<Property>(property), ring});
  const WellLayout layout = [&] {
    const py::gil_scoped_release release;
    return well_layout(well, logs, reach, columns);
  }();
  return py::make_tuple(readings) +
         compressed_rows(layout.row_start, layout.first_column, [&](std::span<double> derivatives) {
           evaluate(well, logs, accuracy, readings_out, &layout, derivatives);
         });
}

}  // namespace

void bind_well(py::module_& module) { module.def("evaluate_well", &evaluate_well); }

}  // namespace ohmstrata::bindings
