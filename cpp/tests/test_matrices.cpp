#include <cmath>

#include "check.hpp"
#include "numerics/evidence.hpp"
#include "numerics/sparse.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

constexpr std::size_t kColumns = 70, kRows = 500;

// Each row holds `width` consecutive columns.
struct Staircase {
  explicit Staircase(std::size_t width) {
    for (std::size_t r = 0; r < kRows; ++r) {
      for (std::size_t k = 0; k < width; ++k) {
        column.push_back(static_cast<std::int32_t>(r * 37 % (kColumns - width + 1) + k));
        values.push_back(std::sin(static_cast<double>(values.size() * values.size())));
      }
      start.push_back(static_cast<std::int32_t>(values.size()));
    }
  }
  SparseRows rows() const { return {values, start, column, kColumns}; }

  Values values;
  std::vector<std::int32_t> start{0}, column;
};

}  // namespace

TEST(normal_equations_give_back_the_model) {
  for (const std::size_t width : {1u, 3u, 8u, 33u, 70u}) {
    const Staircase matrix(width);
    expect(gram_width(matrix.rows()) == width);
    Values band(kColumns * width), model(kColumns), pull(kColumns), product(kColumns);
    add_gram(matrix.rows(), Values(kRows, 2), {width, band});
    for (std::size_t k = 0; k < kColumns; ++k) model[k] = 1 + static_cast<double>(k);
    for (std::size_t first = 0; first < matrix.values.size(); first += width) {
      const auto at = static_cast<std::size_t>(matrix.column[first]);
      double datum = 0;
      for (std::size_t k = 0; k < width; ++k) datum += matrix.values[first + k] * model[at + k];
      for (std::size_t k = 0; k < width; ++k) pull[at + k] += 2 * matrix.values[first + k] * datum;
    }
    multiply_band({width, band}, model, product);
    for (std::size_t k = 0; k < kColumns; ++k) expect_near(product[k], pull[k], 1e-9);
    expect(solve_band({width, band}, pull));
    for (std::size_t k = 0; k < kColumns; ++k) expect_near(pull[k], model[k], 1e-8);
  }
}

TEST(the_inverse_of_differences_counts_the_steps_left) {
  Values band{1, -1, 1, -1, 1, 0};
  invert_band({2, band});
  expect(band == Values{3, 2, 2, 1, 1, 0});
}

TEST(a_batch_marks_what_is_not_definite) {
  Values sides{3, 3, 1, 1};
  solve_each(2, Values{2, 1, 1, 2, 1, 2, 2, 1}, sides);
  expect_near(sides[0], 1, 1e-14);
  expect_near(sides[1], 1, 1e-14);
  expect(std::isnan(sides[2]) && std::isnan(sides[3]));
}

TEST(folding_into_one_column_sums_each_row) {
  const Staircase matrix(2);
  const std::vector<std::int32_t> target(kColumns, 4);
  const Values ones(kColumns, 1.0);
  const FoldedColumns folded(matrix.rows(), target, ones);
  Values sums(kRows);
  folded.write(sums);
  for (std::size_t r = 0; r < kRows; ++r) {
    expect(folded.first_column[r] == 4);
    expect_near(sums[r], matrix.values[2 * r] + matrix.values[2 * r + 1], 1e-14);
  }
}

TEST(a_term_pulls_a_gaussian_towards_its_target) {
  // One parameter of variance 1/4, with an independent one before it.
  const Values covariance{0.25, 0}, mean{0, 1}, row{0, 1}, weight{12}, target{3};
  const std::vector<std::int32_t> before{-1}, index{0};
  Values precision(4), found(3);
  invert_blocks({2, covariance}, before, 2, precision);
  weigh_terms({2, precision, mean}, {1, row, index, weight, target}, 1, found);
  expect_near(found[0], 12 + std::log(16.0), 1e-10);
  expect_near(found[1], 2.5, 1e-10);
  expect_near(found[2], 1.0 / 16, 1e-10);
}

TEST(broken_matrices_are_refused) {
  for (const std::size_t width : {3u, 33u}) {
    Staircase matrix(width);
    Values band(kColumns * width), narrow(kColumns * 2);
    const Values weight(kRows, 1);
    expect_refusal("as wide", [&] { add_gram(matrix.rows(), weight, {2, narrow}); });
    matrix.column[0] = -1;
    expect_refusal("beyond", [&] { add_gram(matrix.rows(), weight, {width, band}); });
    ++matrix.start.back();
    expect_refusal("in order", [&] { gram_width(matrix.rows()); });
  }
}
