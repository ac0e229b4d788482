#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <span>

namespace ohmstrata::bindings {

namespace py = pybind11;

// Contiguous doubles are used in place; anything else is converted.
using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline std::span<const double> view(const Array& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline std::span<double> mutable_view(Array& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

void bind_beds(py::module_& module);

}  // namespace ohmstrata::bindings
