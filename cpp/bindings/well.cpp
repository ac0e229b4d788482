#include "ohmstrata/well.hpp"

#include <array>
#include <vector>

#include "bindings.hpp"
#include "numerics/require.hpp"

namespace ohmstrata::bindings {
namespace {

// `model` is boundaries, rt, rxo, ri, rm and diameter. With no properties only the readings are
// returned, and otherwise the parts of a compressed-row Jacobian too.
py::object evaluate_well(const std::vector<Sonde>& sondes, const std::vector<Array>& depths,
                         const std::array<Array, 6>& model, double tolerance, unsigned mesh,
                         std::size_t properties, double reach) {
  require(depths.size() == sondes.size(), "there must be one array of depths per sonde");
  require(mesh < 3, "the mesh is not known");
  const Accuracy accuracy{tolerance, static_cast<Mesh>(mesh)};
  const Well well{view(model[0]), view(model[1]), view(model[2]),
                  view(model[3]), view(model[4]), view(model[5])};
  std::vector<Log> logs;
  py::ssize_t count = 0;
  for (std::size_t k = 0; k < sondes.size(); ++k) {
    logs.push_back({&sondes[k], view(depths[k])});
    count += depths[k].size();
  }
  Array readings(count);
  const auto readings_out = mutable_view(readings);
  if (!properties) {
    {
      const py::gil_scoped_release release;
      evaluate(well, logs, accuracy, readings_out);
    }
    return readings;
  }
  const WellLayout layout = well_layout(well, logs, reach, properties);
  return py::make_tuple(readings) +
         compressed_rows(layout.row_start, layout.first_column, [&](std::span<double> derivatives) {
           evaluate(well, logs, accuracy, readings_out, &layout, derivatives);
         });
}

}  // namespace

void bind_well(py::module_& module) { module.def("evaluate_well", &evaluate_well); }

}  // namespace ohmstrata::bindings
