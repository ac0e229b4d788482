#include "check.hpp"
#include "ohmstrata/beds.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

using Sonde = std::vector<Coupling>;

const Sonde kNormal{{-0.2, 0.2, 0.4, false}}, kIdealLateral{{-2, 0, -4, true}};
const Values kRho{4, 60, 3, 25}, kBoundaries{5, 8, 9.5}, kDepth{3, 5.1, 7, 9.4, 12};

Values log_of(const Sonde& sonde, const Values& rho, const Values& boundaries, const Values& depth,
              Quadrature quadrature = {Quadrature::Method::tuned, 1e-10}) {
  const Curve curve{sonde, depth};
  Values readings(depth.size());
  simulate({rho, boundaries}, {&curve, 1}, quadrature, readings);
  return readings;
}

Values derivatives_of(const Sonde& sonde, const JacobianLayout& layout) {
  const Curve curve{sonde, kDepth};
  Values readings(kDepth.size());
  Values jacobian(layout.row_start.empty() ? 0 : static_cast<std::size_t>(layout.row_start.back()));
  linearize({kRho, kBoundaries}, {&curve, 1}, {}, layout, readings, jacobian);
  return jacobian;
}

JacobianLayout layout_of(const Sonde& sonde, const Values& depth, double reach,
                         bool boundaries = true) {
  const Curve curve{sonde, depth};
  return jacobian_layout({kRho, kBoundaries}, {&curve, 1}, reach, boundaries);
}

}  // namespace

TEST(uniform_rock_reads_true) {
  for (const Sonde& sonde : {kNormal, kIdealLateral}) {
    expect_near(log_of(sonde, {7}, {}, {0})[0], 7, 1e-9);
    for (const double reading : log_of(sonde, {7, 7, 7, 7}, kBoundaries, {5, 6, 10}))
      expect_near(reading, 7, 1e-9);
  }
}

TEST(one_boundary_matches_its_image_by_every_rule) {
  using enum Quadrature::Method;
  const double reflection = (90.0 - 10) / (90 + 10);
  for (const auto method : {tuned, trapezoid, simpson}) {
    const Values readings = log_of(kNormal, {10, 90}, {0}, {-1, 0.1, 3}, {method, 1e-8});
    expect_near(readings[0], 10 * (1 + reflection * 0.4 / 2), 1e-7);
    expect_near(readings[1], 10 * (1 + reflection), 1e-7);
    expect_near(readings[2], 90 * (1 - reflection * 0.4 / 6), 1e-7);
  }
}

TEST(a_well_upside_down_reads_the_same) {
  const Values upright = log_of(kIdealLateral, kRho, kBoundaries, {8.7});
  expect_near(log_of({{2, 0, 4, true}}, {25, 3, 60, 4}, {-9.5, -8, -5}, {-8.7})[0], upright[0],
              1e-9);
}

TEST(jacobian_matches_differences) {
  for (const Sonde& sonde : {kNormal, kIdealLateral}) {
    const auto forward = [&](const Values& p) {
      return log_of(sonde, {p[0], p[2], p[4], p[6]}, {p[1], p[3], p[5]}, {3, 5.1, 7.01, 9.4, 12});
    };
    const Values depth{3, 5.1, 7.01, 9.4, 12};
    const Curve curve{sonde, depth};
    const Beds beds{kRho, kBoundaries};
    Values readings(5), jacobian(5 * 7);
    evaluate_batch({&beds, 1}, {&curve, 1}, {}, readings, jacobian);
    expect_jacobian(forward, {4, 5, 60, 8, 3, 9.5, 25}, jacobian, 1e-4);
  }
}

TEST(a_band_holds_entries_of_the_full_jacobian) {
  for (const bool boundaries : {true, false}) {
    const JacobianLayout band = layout_of(kIdealLateral, kDepth, 0, boundaries);
    const Values part = derivatives_of(kIdealLateral, band);
    const Values full =
        derivatives_of(kIdealLateral, layout_of(kIdealLateral, kDepth, kInfinity, boundaries));
    expect(part.size() < full.size());
    for (std::size_t r = 0, k = 0; r < kDepth.size(); ++r) {
      std::size_t at = r * (boundaries ? 7 : 4) + static_cast<std::size_t>(band.first_column[r]);
      while (k < static_cast<std::size_t>(band.row_start[r + 1]))
        expect_near(part[k++], full[at++], 1e-12);
    }
  }
}

TEST(bad_input_is_refused) {
  for (const double bad : kNotPositive) {
    expect_refusal("resistivities", [&] { log_of(kNormal, {1, bad}, {0}, {0}); });
    expect_refusal("tolerance", [&] { log_of(kNormal, {1}, {}, {0}, {.tolerance = bad}); });
  }
  for (const double bad : kNotFinite) {
    expect_refusal("boundaries", [&] { log_of(kNormal, {1, 2}, {bad}, {0}); });
    expect_refusal("depths", [&] { log_of(kNormal, {1}, {}, {bad}); });
    expect_refusal("apart", [&] { log_of({{0, bad, 1, false}}, {1}, {}, {0}); });
    expect_refusal("weight", [&] { log_of({{0, 1, bad, false}}, {1}, {}, {0}); });
  }
  expect_refusal("one more resistivity", [] { log_of(kNormal, {}, {}, {0}); });
  expect_refusal("one more resistivity", [] { log_of(kNormal, {1, 2}, {}, {0}); });
  expect_refusal("increase", [] { log_of(kNormal, {1, 2, 3}, {1, 1}, {0}); });
  expect_refusal("pair of electrodes", [] { log_of({}, {1}, {}, {0}); });
  for (const double bad : {-1.0, kNan})
    expect_refusal("reach", [&] { layout_of(kNormal, kDepth, bad); });

  const Curve curve{kNormal, kDepth};
  const Beds uneven[] = {{kRho, kBoundaries}, {std::span(kRho).first(1), {}}};
  Values ten(10);
  expect_refusal("every reading", [&] { simulate(uneven[0], {&curve, 1}, {}, ten); });
  expect_refusal("one number of beds", [&] { evaluate_batch(uneven, {&curve, 1}, {}, ten, {}); });
  expect_refusal("empty batch", [&] { evaluate_batch({}, {&curve, 1}, {}, ten, {}); });
}

TEST(a_layout_of_other_readings_is_refused) {
  expect_refusal("layout", [] { derivatives_of(kNormal, {}); });
  expect_refusal("layout", [] { derivatives_of(kNormal, layout_of(kNormal, {3}, 0)); });
  expect_refusal("layout", [] { derivatives_of(kNormal, layout_of(kNormal, Values(5, 0), 0)); });
  expect_refusal("layout", [] { derivatives_of(kNormal, layout_of(kNormal, Values(5, 20), 0)); });
  JacobianLayout longer = layout_of(kNormal, kDepth, kInfinity);
  longer.row_start.back() += 2;
  expect_refusal("layout", [&] { derivatives_of(kNormal, longer); });
}

TEST(derivatives_in_anisotropic_beds_match_differences) {
  // Down the well: resistivity, anisotropy, base.
  const Values model{4, 2, 5, 60, 1, 8, 3, 1.5, 9.5, 25, 0.8};
  for (const Sonde& sonde : {kNormal, kIdealLateral}) {
    const Values depth{3.1, 5.1, 7.2, 9.4, 12};
    const Curve curve{sonde, depth};
    Values jacobian(depth.size() * model.size());
    const auto run = [&](const Values& values) {
      Values parts[3], readings(depth.size());
      for (std::size_t k = 0; k < values.size(); ++k) parts[k % 3].push_back(values[k]);
      const Beds beds{parts[0], parts[2], parts[1]};
      const Quadrature quadrature{Quadrature::Method::tuned, 1e-12};
      if (&values != &model) return simulate(beds, {&curve, 1}, quadrature, readings), readings;
      const JacobianLayout layout = jacobian_layout(beds, {&curve, 1}, kInfinity, true, true);
      linearize(beds, {&curve, 1}, quadrature, layout, readings, jacobian);
      return readings;
    };
    run(model);
    expect_jacobian(run, Values(model), jacobian, 1e-4);
  }
}
