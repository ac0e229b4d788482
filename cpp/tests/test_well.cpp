#include <algorithm>
#include <cmath>
#include <random>

#include "check.hpp"
#include "ohmstrata/rings.hpp"
#include "ohmstrata/runtime.hpp"
#include "ohmstrata/tools.hpp"
#include "ohmstrata/well.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

struct Formation {
  Values boundaries, rt, rxo = {}, ri = {}, rm = {}, diameter = {}, anisotropy = {}, ramp = {};
  Well well() const { return {boundaries, rt, rxo, ri, rm, diameter, anisotropy, ramp}; }
};

// From parameters in the order of the Jacobian's columns.
Formation from_columns(const Values& columns, std::size_t properties) {
  Formation f;
  Values* const fields[] = {&f.rt, &f.rxo, &f.ri, &f.rm, &f.diameter};
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const std::size_t field = k % (properties + 1);
    (field == properties ? f.boundaries : *fields[field]).push_back(columns[k]);
  }
  return f;
}

const Values kInvaded{4, 6, 0.3, 0.5, 0.2, 1, 50, 12, 0.5, 0.6, 0.24};

struct Survey {
  Survey(std::initializer_list<const char*> tools, Values depths) : depth(std::move(depths)) {
    for (const char* tool : tools) sondes.emplace_back(tool_design(tool));
    for (const Sonde& sonde : sondes) logs.push_back({&sonde, depth});
  }
  Survey(const Survey&) = delete;

  Values read(const Formation& formation, Accuracy accuracy = {}) const {
    Values readings(logs.size() * depth.size());
    evaluate(formation.well(), logs, accuracy, readings);
    return readings;
  }
  WellLayout layout(const Formation& formation, std::size_t properties,
                    double reach = kInfinity) const {
    return well_layout(formation.well(), logs, reach, properties);
  }
  Values jacobian(const Formation& formation, const WellLayout& rows,
                  Accuracy accuracy = {}) const {
    Values readings(logs.size() * depth.size());
    Values derivatives(static_cast<std::size_t>(rows.row_start.back()));
    evaluate(formation.well(), logs, accuracy, readings, &rows, derivatives);
    return derivatives;
  }

  Values depth;
  std::vector<Sonde> sondes;
  std::vector<Log> logs;
};

constexpr Accuracy kDraft{1e-9, Mesh::draft};

}  // namespace

TEST(like_beds_read_as_rings_on_every_mesh) {
  const Survey survey({"SN", "GZ3", "LL7", "LLD", "ILD", "MICRO"}, {0.3});
  Values expected(6);
  RingsMedium(survey.sondes).evaluate(3, Values{0.5, 8, 30}, Values{0.1, 0.4}, expected);
  const Formation formation{{0}, {30, 30}, {8, 8}, {0.4, 0.4}, {0.5, 0.5}, {0.2, 0.2}};
  for (const auto& [mesh, tolerance] :
       {std::pair{Mesh::draft, 1e-2}, {Mesh::standard, 2e-3}, {Mesh::fine, 2e-4}}) {
    const Values readings = survey.read(formation, {.mesh = mesh});
    for (std::size_t k = 0; k < 6; ++k) expect_near(readings[k], expected[k], tolerance);
  }
}

TEST(a_hole_filled_with_rock_reads_as_beds) {
  const Survey survey({"LN", "GZ3", "LL7", "ILD"}, {-1, 0.7, 2.1});
  const Values rt{3, 40, 8}, alone = survey.read({{0, 2}, rt});
  const Values filled = survey.read({{0, 2}, rt, rt, Values(3, 0.4), rt, Values(3, 0.2)});
  for (std::size_t k = 0; k < alone.size(); ++k) expect_near(filled[k], alone[k], 3e-3);
}

TEST(a_normal_across_a_boundary_reads_the_harmonic_mean) {
  expect_near(Survey({"SN"}, {0.1}).read({{0}, {10, 90}})[0], 18, 1e-6);
}

TEST(electrodes_swap_and_the_well_turns_over) {
  const Formation upright = from_columns(kInvaded, 5);
  const Values readings = Survey({"A2M0.5N", "M2A0.5B"}, {1.6}).read(upright);
  expect_near(readings[1], readings[0], 1e-8);
  const Formation turned = from_columns({50, 12, 0.5, 0.6, 0.24, -1, 4, 6, 0.3, 0.5, 0.2}, 5);
  expect_near(Survey({"N0.5M2A"}, {-1.6}).read(turned)[0], readings[0], 1e-7);
}

TEST(jacobians_match_differences) {
  const auto compare = [](const Survey& survey, const Values& columns, std::size_t properties) {
    const auto forward = [&](const Values& p) {
      return survey.read(from_columns(p, properties), kDraft);
    };
    const Formation formation = from_columns(columns, properties);
    expect_jacobian(forward, columns,
                    survey.jacobian(formation, survey.layout(formation, properties), kDraft), 1e-4);
  };
  compare(Survey({"SN", "LL7", "ILD", "MICRO"}, {0.3, 1.1, 2.9}), {4, 1, 50, 2.5, 9}, 1);
  compare(Survey({"SN", "LL3", "ILM", "MICRO"}, {0.3, 1.1}), kInvaded, 5);
}

TEST(chosen_columns_match_differences_with_rings_and_ramps) {
  const Column wrt[]{
      {Property::ramp}, {Property::ri, 1}, {Property::anisotropy}, {Property::rxo, 0}};
  const auto formation = [](const Values& p) {
    return Formation{{1},        {4, 50},     {p[3], 2, p[7], 20}, {0.2, p[1], 0.3, p[5]},
                     {0.5, 0.6}, {0.2, 0.24}, {p[2], p[6]},        {p[0], p[4]}};
  };
  const Values columns{0.1, 0.45, 1.5, 9, 0.8, 0.7, 2, 6};
  const Survey survey({"SN", "LL3", "ILM", "MICRO"}, {0.3, 1.1});
  const WellLayout rows = well_layout(formation(columns).well(), survey.logs, kInfinity, wrt);
  expect_jacobian([&](const Values& p) { return survey.read(formation(p), kDraft); }, columns,
                  survey.jacobian(formation(columns), rows, kDraft), 1e-4);
}

TEST(a_uniform_anisotropic_earth_reads_its_horizontal_resistivity) {
  const Survey survey({"SN", "LL7", "ILD", "MICRO"}, {0.3});
  const Formation formation{{0}, {20, 20}, {20, 20}, {0.3, 0.6}, {}, {}, {2, 2}};
  for (const double reading : survey.read(formation)) expect_near(reading, 20, 1e-3);
}

TEST(twin_sondes_read_as_they_do_alone) {
  const Formation formation = from_columns(kInvaded, 5);
  const Survey both({"LLD", "LLS"}, {0.3}), alone({"LLS"}, {0.3});
  const Values rows = both.jacobian(formation, both.layout(formation, 5), kDraft);
  expect(Values(rows.begin() + 11, rows.end()) ==
         alone.jacobian(formation, alone.layout(formation, 5), kDraft));
}

TEST(a_focused_twin_of_an_unfocused_sonde_reads_as_it_does_alone) {
  const Formation formation = from_columns(kInvaded, 5);
  const SondeDesign focused = tool_design("LL7");
  SondeDesign fixed = focused;
  for (std::size_t k = 0; Condition& each : fixed.conditions) {
    if (std::ranges::count(each.potential, 0.0) == std::ssize(each.potential)) continue;
    // In place of the focusing, a set current on the outer pair.
    std::ranges::fill(each.potential, 0.0);
    each.current.back() = 1, each.value = static_cast<double>(++k);
  }
  const Sonde first(fixed), second(focused);
  const Values depth{0.3, 0.9};
  const Log logs[] = {{&first, depth}, {&second, depth}};
  Values both(4), alone(4);
  evaluate(formation.well(), logs, kDraft, both);
  for (std::size_t k = 0; k < 2; ++k)
    evaluate(formation.well(), {logs + k, 1}, kDraft, std::span(alone).subspan(2 * k, 2));
  expect(both == alone);
}

TEST(the_order_of_a_sondes_bands_changes_nothing) {
  const Formation formation = from_columns(kInvaded, 5);
  Survey survey({"LLD", "LLD"}, {0.3, 1.4});
  SondeDesign reversed = tool_design("LLD");
  std::ranges::reverse(reversed.elements);
  survey.sondes[1] = Sonde(reversed);
  const Values readings = survey.read(formation, kDraft);
  expect(readings[0] == readings[2] && readings[1] == readings[3]);
}

// The cuts fall within segments, some twice or more, and leave beds that hold no element.
TEST(cutting_beds_into_like_slices_changes_no_reading_or_sum_of_derivatives) {
  const auto sliced = [](std::size_t slices) {
    Formation f;
    for (std::size_t k = 0; k < 2 * slices; ++k) {
      const double place = static_cast<double>(k) - static_cast<double>(slices);
      if (k > 0) f.boundaries.push_back(0.017 * place * std::abs(place));
      f.rt.push_back(k < slices ? 4 : 50), f.rxo.push_back(k < slices ? 6 : 12);
      f.ri.push_back(0.4), f.ramp.push_back(0.5), f.rm.push_back(0.5), f.diameter.push_back(0.2);
    }
    return f;
  };
  const Formation whole = sliced(1), cut = sliced(15);
  const Survey survey({"LAT", "LL7", "LLD", "ILD"}, {2.9, -0.4, 0.0, 0.05, 1.3});
  const Values readings = survey.read(whole, kDraft), found = survey.read(cut, kDraft);
  const Values slopes = survey.jacobian(whole, survey.layout(whole, 1), kDraft),
               parts = survey.jacobian(cut, survey.layout(cut, 1), kDraft);
  for (std::size_t r = 0; r < readings.size(); ++r) {
    expect_near(found[r], readings[r], 1e-8);
    for (std::size_t bed = 0; bed < 2; ++bed) {
      double total = 0;
      for (std::size_t k = 0; k < 15; ++k) total += parts[59 * r + 2 * (15 * bed + k)];
      expect(std::abs(total - slopes[3 * r + 2 * bed]) * whole.rt[bed] < 1e-7 * readings[r]);
    }
  }
}

TEST(threads_and_reach_change_no_value) {
  Values depth;
  for (double z = 30; z > -3; z -= 0.61) depth.push_back(z);
  const Survey survey({"SN", "ILM"}, depth);
  Formation formation;
  for (double bed = 0; bed < 6; ++bed) {
    if (bed > 0) formation.boundaries.push_back(4 * bed);
    formation.rt.push_back(3 + 20 * std::fmod(bed, 2));
  }
  formation.rxo.assign(6, 5), formation.ri.assign(6, 0.4), formation.rm.assign(6, 1),
      formation.diameter.assign(6, 0.2);
  const Values full = survey.jacobian(formation, survey.layout(formation, 2), kDraft);
  set_threads(3);
  const WellLayout band = survey.layout(formation, 2, 1);
  const Values part = survey.jacobian(formation, band, kDraft);
  expect(part.size() < full.size() / 2);
  for (std::size_t r = 0, k = 0; r < band.first_column.size(); ++r) {
    std::size_t at = r * 17 + static_cast<std::size_t>(band.first_column[r]);
    while (k < static_cast<std::size_t>(band.row_start[r + 1])) expect(part[k++] == full[at++]);
  }
}

// Whatever precision is left, the sanitizers must find nothing, and the pad still reads its bed.
TEST(models_at_the_limits_stay_in_bounds) {
  std::mt19937 random(1);
  const auto pick = [&](std::initializer_list<double> values) {
    return values.begin()[random() % values.size()];
  };
  const Survey alone({"A0.001M", "A9999M1N", "LL8", "ILD", "MICRO"}, {-9e8, 0, 1e-9, 9e8});
  const Survey in_hole({"A0.001M", "LL3", "ILD", "MICRO"}, alone.depth);
  for (int trial = 0; trial < 4; ++trial) {
    Formation f{{pick({-9e8, -1e-9}), 0, pick({1e-12, 9e8})}, {}};
    for (int bed = 0; bed < 4; ++bed) {
      for (Values* rho : {&f.rt, &f.rxo, &f.rm}) rho->push_back(pick({1e-30, 1e-3, 1e6, 1e30}));
      f.diameter.push_back(pick({0.0892, 900}));
      f.ri.push_back(pick({0.5003 * f.diameter.back(), 1e3}));
    }
    const Formation bare{f.boundaries, f.rt};
    expect(alone.read(bare)[16] == f.rt[f.boundaries[0] <= -9e8]);
    expect_near(alone.jacobian(bare, alone.layout(bare, 1, 0)).back(), 1, 1e-15);
    const Values derivatives = in_hole.jacobian(f, in_hole.layout(f, 2, 0), kDraft);
    expect_near(derivatives.back(), 1, 1e-15);
  }
}

TEST(bad_formations_are_refused) {
  const Survey survey({"SN", "LL3"}, {0});
  const char* const subjects[] = {"resistivities", "resistivities", "ri must", "resistivities",
                                  "hole"};
  for (std::size_t property = 0; property < 5; ++property) {
    for (const double bad : kNotPositive) {
      if (property == 2 && bad == 0) continue;  // a ring that is absent
      Values columns = kInvaded;
      columns[6 + property] = bad;
      expect_refusal(subjects[property], [&] { survey.read(from_columns(columns, 5)); });
    }
  }
  for (const double bad : kNotFinite) {
    expect_refusal("boundaries", [&] { survey.read({{bad}, {1, 2}}); });
    expect_refusal("depths", [&] { Survey({"ILD"}, {bad}).read({{}, {1}}); });
  }
  expect_refusal("one more resistivity", [&] { survey.read({}); });
  expect_refusal("increase", [&] { survey.read({{2, 1}, {1, 2, 3}}); });
  expect_refusal("value per bed", [&] { survey.read({{0}, {1, 2}, {1, 2}}); });
  expect_refusal("ring to ring", [&] { survey.read({{}, {1}, {1, 2}, {0.5, 0.3}}); });
  expect_refusal("anisotropy", [&] { survey.read({{}, {1}, {}, {}, {}, {}, {0}}); });
  expect_refusal("ramp", [&] { survey.read({{}, {1}, {1}, {1}, {}, {}, {}, {2.1}}); });
  expect_refusal("mesh", [&] { survey.read({{}, {1}}, {.refinements = 6}); });
  expect_refusal("mandrel", [&] { survey.read({{}, {1}, {1}, {1}, {1}, {0.08}}); });
  expect_refusal("tolerance", [&] { survey.read(from_columns(kInvaded, 5), {.tolerance = kNan}); });
}

TEST(bad_outputs_and_layouts_are_refused) {
  const Survey survey({"SN"}, {5});
  const Formation formation = from_columns(kInvaded, 5);
  Values one(1), two(2);
  const Log nothing{nullptr, survey.depth};
  expect_refusal("needs a sonde", [&] { evaluate(formation.well(), {&nothing, 1}, {}, one); });
  expect_refusal("every reading", [&] { evaluate(formation.well(), survey.logs, {}, two); });
  expect_refusal("need a layout",
                 [&] { evaluate(formation.well(), survey.logs, {}, one, nullptr, two); });
  expect_refusal("reach", [&] { survey.layout(formation, 1, kNan); });
  for (const std::size_t properties : {0u, 6u}) {
    WellLayout layout = survey.layout(formation, 5);
    layout.properties = properties;
    expect_refusal("properties", [&] { survey.jacobian(formation, layout); });
  }
  const auto lay_out = [&](std::vector<Column> wrt) {
    well_layout(formation.well(), survey.logs, 0, wrt);
  };
  expect_refusal("a ring that", [&] { lay_out({{Property::ri, 1}}); });
  expect_refusal("twice", [&] { lay_out({{Property::rt}, {Property::rt}}); });
  const WellLayout of_more_beds = survey.layout({{1, 2, 3}, {1, 2, 3, 4}}, 1);
  expect_refusal("layout", [&] { survey.jacobian(formation, of_more_beds); });
}
