#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <stdexcept>

namespace ohmstrata::bindings {

namespace py = pybind11;

// Contiguous doubles are used in place; anything else is converted.
using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

template <class T, int kFlags>
std::span<const T> view(const py::array_t<T, kFlags>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

inline std::span<double> mutable_view(Array& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

// Whether an object is an ndarray, not of a subclass, that can be used in place.
inline bool is_plain(py::handle object) {
  return Py_TYPE(object.ptr()) == py::detail::npy_api::get().PyArray_Type_ &&
         Array::check_(object) &&
         (py::detail::array_proxy(object.ptr())->flags & py::detail::npy_api::NPY_ARRAY_ALIGNED_);
}

// As Array(shape), which spends longer on its strides than a small model takes.
inline Array empty_array(std::span<const py::ssize_t> shape) {
  const auto& api = py::detail::npy_api::get();
  PyObject* array = api.PyArray_NewFromDescr_(
      api.PyArray_Type_, py::dtype::of<double>().release().ptr(), static_cast<int>(shape.size()),
      reinterpret_cast<const Py_intptr_t*>(shape.data()), nullptr, nullptr, 0, nullptr);
  if (!array) throw py::error_already_set();
  return py::reinterpret_steal<Array>(array);
}

// The data, column indices and row pointers of a Jacobian whose rows hold consecutive columns.
// `fill` writes the data, without the GIL.
template <class Fill>
py::tuple compressed_rows(std::span<const std::int64_t> row_start,
                          std::span<const std::int64_t> first_column, Fill fill) {
  if (row_start.back() > std::numeric_limits<std::int32_t>::max()) {
    throw std::invalid_argument("the Jacobian has over 2e9 entries: use a shorter reach");
  }
  Array derivatives(row_start.back());
  py::array_t<std::int32_t> columns(row_start.back()), starts(std::ssize(row_start));
  const auto derivatives_out = mutable_view(derivatives);
  std::int32_t *const column = columns.mutable_data(), *const start = starts.mutable_data();
  {
    const py::gil_scoped_release release;
    fill(derivatives_out);
    start[0] = 0;
    for (std::size_t r = 0; r < first_column.size(); ++r) {
      start[r + 1] = static_cast<std::int32_t>(row_start[r + 1]);
      std::iota(column + start[r], column + start[r + 1],
                static_cast<std::int32_t>(first_column[r]));
    }
  }
  return py::make_tuple(derivatives, columns, starts);
}

void bind_rings(py::module_& module);
void bind_matrices(py::module_& module);
void bind_well(py::module_& module);
void bind_beds(py::module_& module);
void bind_halfspace(py::module_& module);

}  // namespace ohmstrata::bindings
