#include "ohmstrata/rings.hpp"

#include <tuple>
#include <vector>

#include "bindings.hpp"
#include "numerics/require.hpp"

namespace ohmstrata::bindings {
namespace {

using Elements = std::vector<std::tuple<double, double, double, std::size_t>>;
using Conditions = std::vector<std::tuple<std::vector<double>, std::vector<double>, double>>;

using Focus =
    std::pair<double, std::vector<std::tuple<double, double, double, std::vector<double>>>>;

Sonde make_sonde(unsigned kind, const Elements& elements, const Conditions& conditions,
                 const std::vector<double>& output, double radius, double frequency,
                 const std::vector<std::pair<double, double>>& stations, bool boosted,
                 const Focus& focus, unsigned readout, double permittivity, int fineness) {
  require(kind < 5, "the kind of sonde is not known");
  SondeDesign design{static_cast<SondeKind>(kind), {}, {}, output, radius, frequency, {}, boosted};
  design.readout = static_cast<Readout>(readout), design.permittivity = permittivity;
  for (const auto& [top, base, weight, electrode] : elements)
    design.elements.push_back({top, base, weight, electrode});
  for (const auto& [current, potential, value] : conditions)
    design.conditions.push_back({current, potential, value});
  for (const auto& [offset, weight] : stations) design.stations.push_back({offset, weight});
  design.focus.window = focus.first;
  for (const auto& [spacing, bucking, step, weights] : focus.second)
    design.focus.arrays.push_back({spacing, bucking, step, weights});
  return Sonde(design, fineness);
}

py::tuple evaluate(const RingsMedium& medium, const Array& resistivity, const Array& radius,
                   const Array& anisotropy, bool with_derivatives) {
  require(resistivity.ndim() == 2 && resistivity.shape(1) > 0,
          "resistivities must have one row per model");
  const py::ssize_t models = resistivity.shape(0), rings = resistivity.shape(1);
  const auto sondes = static_cast<py::ssize_t>(medium.size());
  Array readings({models, sondes}),
      derivatives({models, sondes, with_derivatives ? 2 * rings - (anisotropy.size() == 0) : 0});
  const auto readings_out = mutable_view(readings), derivatives_out = mutable_view(derivatives);
  {
    const py::gil_scoped_release release;
    medium.evaluate(static_cast<std::size_t>(rings), view(resistivity), view(radius),
                    view(anisotropy), readings_out, derivatives_out);
  }
  return py::make_tuple(readings, derivatives);
}

}  // namespace

void bind_rings(py::module_& module) {
  py::class_<Sonde>(module, "Sonde")
      .def(py::init(&make_sonde))
      .def_property_readonly("constant", &Sonde::constant);
  py::class_<RingsMedium>(module, "RingsMedium")
      .def(py::init([](const std::vector<Sonde>& sondes) { return RingsMedium(sondes); }))
      .def("evaluate", &evaluate);
}

}  // namespace ohmstrata::bindings
