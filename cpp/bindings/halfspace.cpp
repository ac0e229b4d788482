#include "ohmstrata/halfspace.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include "bindings.hpp"
#include "numerics/filter.hpp"
#include "numerics/require.hpp"

namespace ohmstrata::bindings {
namespace {

// Releasing the GIL for a microsecond of work would hand it to another thread for milliseconds.
constexpr py::ssize_t kValuesWorthReleasing = 32;

SurfaceArray prepare(const Array& positions, double tolerance) {
  require(positions.ndim() == 2 && positions.shape(1) == 4, "positions must have four columns");
  std::vector<Quadrupole> readings;
  for (const double* row = positions.data(); row < positions.data() + positions.size(); row += 4) {
    readings.push_back({row[0], row[1], row[2], row[3]});
  }
  const py::gil_scoped_release release;
  return SurfaceArray(readings, tolerance);
}

// None unless both are arrays of contiguous doubles with matching shapes. Python converts the rest;
// the common case skips that, since a conversion costs as much as the model.
template <bool kDerivatives>
py::object evaluate(const SurfaceArray& array, py::handle rho_object, py::handle thickness_object) {
  if (!is_plain(rho_object) || !is_plain(thickness_object)) return py::none();
  const auto rho = py::reinterpret_borrow<Array>(rho_object);
  const auto thickness = py::reinterpret_borrow<Array>(thickness_object);
  const py::ssize_t last = rho.ndim() - 1;
  if (last < 0 || thickness.ndim() != rho.ndim() || thickness.shape(last) != rho.shape(last) - 1 ||
      !std::equal(rho.shape(), rho.shape() + last, thickness.shape())) {
    return py::none();
  }
  std::vector<py::ssize_t> shape(rho.shape(), rho.shape() + last + 1);
  shape.back() = static_cast<py::ssize_t>(array.size());
  Array readings = empty_array(shape);
  std::optional<Array> derivatives;
  if constexpr (kDerivatives) {
    shape.push_back(2 * rho.shape(last) - 1);
    derivatives = empty_array(shape);
  }
  const auto readings_out = mutable_view(readings);
  const auto derivatives_out = derivatives ? mutable_view(*derivatives) : std::span<double>();
  {
    std::optional<py::gil_scoped_release> release;
    if (rho.size() > kValuesWorthReleasing) release.emplace();
    array.evaluate(static_cast<std::size_t>(rho.shape(last)), view(rho), view(thickness),
                   readings_out, derivatives_out);
  }
  if constexpr (kDerivatives) return py::make_tuple(readings, *derivatives);
  return readings;
}

}  // namespace

void bind_halfspace(py::module_& module) {
  py::class_<SurfaceArray>(module, "SurfaceArray")
      .def(py::init(&prepare))
      .def_property_readonly("wavenumbers", &SurfaceArray::wavenumbers)
      .def("simulate", &evaluate<false>)
      .def("linearize", &evaluate<true>);

  module.def("design_filter", [](unsigned wave, double distance, double step) {
    require(wave < 4 && distance > 1e-9 && distance < 1e9 && step > 0.05 && step < 1,
            "the filter's wave, distance or step is out of range");
    const FilterDesign design(step, {1e-13 / distance, 1e6 / distance});
    const FilterTerm term{static_cast<Wave>(wave), distance, 1};
    return std::pair{design.nodes(), design.weights({&term, 1})};
  });
}

}  // namespace ohmstrata::bindings
