#include "ohmstrata/beds.hpp"

#include <stdexcept>
#include <string>
#include <tuple>

#include "bindings.hpp"

namespace ohmstrata::bindings {
namespace {

using CouplingTuples = std::vector<std::tuple<double, double, double, bool>>;

Quadrature::Method parse_method(const std::string& name) {
  if (name == "tuned") return Quadrature::Method::tuned;
  if (name == "trapezoid") return Quadrature::Method::trapezoid;
  if (name == "simpson") return Quadrature::Method::simpson;
  throw std::invalid_argument("unknown quadrature " + name);
}

class BedsSondes {
 public:
  BedsSondes(const std::vector<CouplingTuples>& sondes, const std::string& method, double tolerance)
      : quadrature_{parse_method(method), tolerance} {
    for (const CouplingTuples& sonde : sondes) {
      std::vector<Coupling>& couplings = sondes_.emplace_back();
      for (const auto& [source, receiver, weight, gradient] : sonde) {
        couplings.push_back({source, receiver, weight, gradient});
      }
    }
  }

  // `anisotropy` is empty, or shared by all formations.
  py::tuple evaluate(const Array& resistivity, const Array& boundaries, const Array& anisotropy,
                     const std::vector<Array>& depths, bool with_derivatives) const {
    if (resistivity.ndim() != 2 || boundaries.ndim() != 2 ||
        resistivity.shape(0) != boundaries.shape(0) || resistivity.shape(1) < 1) {
      throw std::invalid_argument("resistivities and boundaries must have one row per formation");
    }
    const py::ssize_t models = resistivity.shape(0), count = reading_count(depths);
    const auto bed_count = static_cast<std::size_t>(resistivity.shape(1));
    const auto boundary_count = static_cast<std::size_t>(boundaries.shape(1));
    std::vector<Beds> batch;
    for (std::size_t k = 0; k < static_cast<std::size_t>(models); ++k) {
      batch.push_back({view(resistivity).subspan(k * bed_count, bed_count),
                       view(boundaries).subspan(k * boundary_count, boundary_count),
                       view(anisotropy)});
    }
    Array readings({models, count});
    Array derivatives({models, count, with_derivatives ? 2 * resistivity.shape(1) - 1 : 0});
    const std::vector<Curve> curves = curves_at(depths);
    const auto readings_out = mutable_view(readings), derivatives_out = mutable_view(derivatives);
    {
      const py::gil_scoped_release release;
      evaluate_batch(batch, curves, quadrature_, readings_out, derivatives_out);
    }
    return py::make_tuple(readings, derivatives);
  }

  // Readings, and the data, column indices and row pointers of a compressed-row Jacobian.
  py::tuple linearize_sparse(const Array& resistivity, const Array& boundaries,
                             const Array& anisotropy, const std::vector<Array>& depths,
                             double reach, bool by_boundaries, bool by_anisotropy) const {
    const Beds beds{view(resistivity), view(boundaries), view(anisotropy)};
    const std::vector<Curve> curves = curves_at(depths);
    const JacobianLayout layout =
        jacobian_layout(beds, curves, reach, by_boundaries, by_anisotropy);
    Array readings(reading_count(depths));
    const auto readings_out = mutable_view(readings);
    return py::make_tuple(readings) +
           compressed_rows(
               layout.row_start, layout.first_column, [&](std::span<double> derivatives) {
                 linearize(beds, curves, quadrature_, layout, readings_out, derivatives);
               });
  }

 private:
  static py::ssize_t reading_count(const std::vector<Array>& depths) {
    py::ssize_t count = 0;
    for (const Array& depth : depths) count += depth.size();
    return count;
  }

  std::vector<Curve> curves_at(const std::vector<Array>& depths) const {
    if (depths.size() != sondes_.size()) {
      throw std::invalid_argument("there must be one array of depths per sonde");
    }
    std::vector<Curve> curves;
    for (std::size_t k = 0; k < depths.size(); ++k) curves.push_back({sondes_[k], view(depths[k])});
    return curves;
  }

  std::vector<std::vector<Coupling>> sondes_;
  Quadrature quadrature_;
};

}  // namespace

void bind_beds(py::module_& module) {
  py::class_<BedsSondes>(module, "BedsSondes")
      .def(py::init<const std::vector<CouplingTuples>&, const std::string&, double>())
      .def("evaluate", &BedsSondes::evaluate)
      .def("linearize_sparse", &BedsSondes::linearize_sparse);
}

}  // namespace ohmstrata::bindings
