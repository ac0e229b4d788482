#include "bindings.hpp"
#include "numerics/evidence.hpp"
#include "numerics/kernels.hpp"
#include "numerics/require.hpp"
#include "numerics/sparse.hpp"
#include "numerics/wide_band.hpp"

namespace ohmstrata::bindings {
namespace {

using Indices = py::array_t<std::int32_t, py::array::c_style | py::array::forcecast>;

std::size_t width_of(const Array& band) {
  require(band.ndim() == 2 && band.shape(1) > 0, "a band has a row of entries per row");
  return static_cast<std::size_t>(band.shape(1));
}

// Keeps the arrays of a SciPy matrix in compressed rows alive.
struct Compressed {
  explicit Compressed(const py::object& matrix)
      : values(matrix.attr("data")),
        starts(matrix.attr("indptr")),
        columns(matrix.attr("indices")),
        rows{view(values), view(starts), view(columns),
             py::tuple(matrix.attr("shape"))[1].cast<std::size_t>()} {}

  Array values;
  Indices starts, columns;
  SparseRows rows;
};

std::size_t width_of_gram(const py::object& matrix) {
  const Compressed given(matrix);
  const py::gil_scoped_release release;
  return gram_width(given.rows);
}

void add_gram_to(Array band, Array border, const py::object& matrix, const Array& shared,
                 const Array& weight) {
  require(shared.ndim() == 2, "the full columns must be a matrix");
  const Compressed given(matrix);
  const Band<double> sum{width_of(band), mutable_view(band)};
  const Border beside{static_cast<std::size_t>(shared.shape(1)), view(shared),
                      mutable_view(border)};
  const py::gil_scoped_release release;
  add_gram(given.rows, view(weight), sum, beside);
}

BandFactor factor_of(const Array& band) {
  const Band<const double> matrix{width_of(band), view(band)};
  const py::gil_scoped_release release;
  return BandFactor(matrix);
}

Array solve_by_factor(const BandFactor& factor, const Array& sides) {
  Array solutions(std::vector(sides.shape(), sides.shape() + sides.ndim()));
  const auto out = mutable_view(solutions);
  {
    const py::gil_scoped_release release;
    factor.solve(view(sides), out);
  }
  return solutions;
}

Array invert_by_factor(const BandFactor& factor, const Array& left, const Array& right) {
  Array inverse({factor.size(), factor.width()});
  const Band<double> out{factor.width(), mutable_view(inverse)};
  {
    const py::gil_scoped_release release;
    factor.invert(view(left), view(right), out);
  }
  return inverse;
}

py::tuple mix_rows(const py::object& mixing, const std::vector<py::object>& blocks) {
  const Compressed left(mixing);
  const std::vector<Compressed> right(blocks.begin(), blocks.end());
  std::vector<SparseRows> stacked;
  for (const Compressed& each : right) stacked.push_back(each.rows);
  const MixedRows mixed = [&] {
    const py::gil_scoped_release release;
    return MixedRows(left.rows, stacked);
  }();
  return compressed_rows(mixed.row_start, mixed.first_column,
                         [&](std::span<double> values) { mixed.write(values); });
}

Array band_times(const Array& band, const Array& vector) {
  Array product(vector.size());
  multiply_band({width_of(band), view(band)}, view(vector), mutable_view(product));
  return product;
}

bool solve_in_place(Array band, Array sides) {
  const Band<double> matrix{width_of(band), mutable_view(band)};
  const auto solutions = mutable_view(sides);
  const py::gil_scoped_release release;
  return solve_band(matrix, solutions);
}

void invert_in_place(Array band) {
  const Band<double> factor{width_of(band), mutable_view(band)};
  const py::gil_scoped_release release;
  invert_band(factor);
}

Array solve_batch(const Array& matrices, const Array& sides) {
  require(matrices.ndim() == 3, "the matrices must be stacked on a first axis");
  Array solutions(std::vector(sides.shape(), sides.shape() + sides.ndim()), sides.data());
  solve_each(static_cast<std::size_t>(matrices.shape(2)), view(matrices), mutable_view(solutions));
  return solutions;
}

Array precisions_of(const Array& band, const Indices& firsts, std::size_t order) {
  const Band<const double> covariance{width_of(band), view(band)};
  Array precisions({static_cast<std::size_t>(firsts.size()), order, order});
  const auto out = mutable_view(precisions);
  {
    const py::gil_scoped_release release;
    invert_blocks(covariance, view(firsts), order, out);
  }
  return precisions;
}

Array weigh_options(const Array& precision, const Array& mean, const Array& rows,
                    const Indices& index, const Array& weight, const Array& target,
                    std::size_t watched) {
  require(mean.ndim() == 2 && index.ndim() == 3 && index.shape(1) == mean.shape(0),
          "the terms must go by options and groups");
  const Groups groups{static_cast<std::size_t>(mean.shape(1)), view(precision), view(mean)};
  const Terms terms{static_cast<std::size_t>(index.shape(2)), view(rows), view(index), view(weight),
                    view(target)};
  Array found({index.shape(0), index.shape(1), py::ssize_t{3}});
  const auto out = mutable_view(found);
  {
    const py::gil_scoped_release release;
    weigh_terms(groups, terms, watched, out);
  }
  return found;
}

py::tuple fold_columns(const py::object& matrix, const Indices& target, const Array& factor) {
  const Compressed given(matrix);
  const FoldedColumns folded = [&] {
    const py::gil_scoped_release release;
    return FoldedColumns(given.rows, view(target), view(factor));
  }();
  return compressed_rows(folded.row_start, folded.first_column,
                         [&](std::span<double> values) { folded.write(values); });
}

void exponentials(const Array& exponents, Array out) {
  const auto given = view(exponents);
  require(out.size() == exponents.size() && given.size() % kWidestVector == 0,
          "the arrays must hold the same whole number of vectors");
  kernels().exponentials(given.data(), given.size(), mutable_view(out).data());
}

}  // namespace

void bind_matrices(py::module_& module) {
  module.def("gram_width", &width_of_gram);
  module.def("add_gram", &add_gram_to, py::arg().noconvert(), py::arg().noconvert(), py::arg(),
             py::arg(), py::arg());
  py::class_<BandFactor>(module, "BandFactor")
      .def(py::init(&factor_of))
      .def_property_readonly("is_definite", &BandFactor::is_definite)
      .def("solve", &solve_by_factor)
      .def("inverse_less", &invert_by_factor);
  module.def("exponentials", &exponentials, py::arg(), py::arg().noconvert());
  module.def("mix_rows", &mix_rows);
  module.def("band_times", &band_times);
  module.def("solve_band", &solve_in_place, py::arg().noconvert(), py::arg().noconvert());
  module.def("invert_band", &invert_in_place, py::arg().noconvert());
  module.def("solve_each", &solve_batch);
  module.def("invert_blocks", &precisions_of);
  module.def("weigh_terms", &weigh_options);
  module.def("fold_columns", &fold_columns);
}

}  // namespace ohmstrata::bindings
