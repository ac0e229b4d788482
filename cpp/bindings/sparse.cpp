#include "numerics/sparse.hpp"

#include "bindings.hpp"

namespace ohmstrata::bindings {
namespace {

template <class T>
using ArrayOf = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> items(const ArrayOf<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

// Keeps the arrays of a SciPy matrix in compressed rows alive.
struct Compressed {
  explicit Compressed(const py::object& matrix)
      : values(matrix.attr("data")),
        starts(matrix.attr("indptr")),
        columns(matrix.attr("indices")),
        rows{view(values), items(starts), items(columns),
             py::tuple(matrix.attr("shape"))[1].cast<std::size_t>()} {}

  Array values;
  ArrayOf<std::int64_t> starts;
  ArrayOf<std::int32_t> columns;
  SparseRows rows;
};

Array gram(const py::object& matrix, const Array& weight) {
  const Compressed given(matrix);
  const Band band = [&] {
    const py::gil_scoped_release release;
    return gram_band(given.rows, view(weight));
  }();
  return Array({given.rows.columns, band.width}, band.values.data());
}

py::tuple fold_columns(const py::object& matrix, const ArrayOf<std::int32_t>& target) {
  const Compressed given(matrix);
  const FoldedColumns folded(given.rows, items(target));
  return compressed_rows(folded.row_start, folded.first_column,
                         [&](std::span<double> values) { folded.write(values); });
}

}  // namespace

void bind_sparse(py::module_& module) {
  module.def("gram_band", &gram);
  module.def("fold_columns", &fold_columns);
}

}  // namespace ohmstrata::bindings
