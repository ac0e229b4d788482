#include <cmath>
#include <complex>
#include <numbers>

#include "check.hpp"
#include "ohmstrata/rings.hpp"
#include "ohmstrata/tools.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

RingsMedium medium_of(std::initializer_list<const char*> tools) {
  std::vector<Sonde> sondes;
  for (const char* tool : tools) sondes.emplace_back(tool_design(tool), 0);
  return RingsMedium(sondes);
}

const RingsMedium& every_kind() {
  static const RingsMedium medium =
      medium_of({"SN", "A2.25O", "LL7", "LL3", "LLS", "ILD", "MICRO"});
  return medium;
}

Values read(const RingsMedium& medium, const Values& rho, const Values& radius) {
  Values readings(medium.size());
  medium.evaluate(rho.size(), rho, radius, readings);
  return readings;
}

}  // namespace

TEST(uniform_rock_reads_true) {
  for (const double reading : read(every_kind(), {6, 6, 6}, {0.1, 0.5}))
    expect_near(reading, 6, 1e-5);
}

TEST(raw_coils_show_the_skin_effect) {
  SondeDesign design = tool_design("A1M");
  design.kind = SondeKind::coils, design.frequency = 2e4;
  const Sonde sonde(design);
  const double omega_mu = 8e-7 * std::numbers::pi * std::numbers::pi * design.frequency;
  const std::complex<double> k = std::sqrt(std::complex<double>(0, omega_mu / 0.5));
  const double conductivity = -2 / omega_mu * ((1.0 + k) * std::exp(-k)).imag();
  expect_near(read(RingsMedium({&sonde, 1}), {0.5, 0.5}, {0.1})[0], 1 / conductivity, 1e-9);
}

TEST(a_ring_cut_in_two_reads_the_same) {
  const Values whole = read(every_kind(), {0.5, 8, 40}, {0.1, 0.6});
  const Values cut = read(every_kind(), {0.5, 8, 8, 900, 40}, {0.1, 0.3, 0.6, 0.6});
  for (std::size_t k = 0; k < whole.size(); ++k) expect_near(cut[k], whole[k], 1e-5);
}

TEST(lengths_scale_and_electrodes_swap) {
  const Values readings = read(medium_of({"A2M0.5N", "M2A0.5B"}), {1, 8, 40}, {0.1, 0.6});
  expect_near(readings[1], readings[0], 1e-9);
  expect_near(read(medium_of({"A6M1.5N"}), {2, 16, 80}, {0.3, 1.8})[0], 2 * readings[0], 1e-6);
}

TEST(the_extreme_radii_read_mud_and_rock) {
  const RingsMedium normal = medium_of({"LN"});
  expect_near(read(normal, {2, 3}, {1e4})[0], 2, 1e-3);
  expect_near(read(normal, {2, 3}, {4e-3})[0], 3, 1e-3);
}

TEST(jacobian_matches_differences) {
  Values readings(7), jacobian(7 * 5);
  every_kind().evaluate(3, Values{0.5, 8, 40}, Values{0.1, 0.6}, readings, jacobian);
  const auto forward = [](const Values& p) {
    return read(every_kind(), {p[0], p[1], p[2]}, {p[3], p[4]});
  };
  expect_jacobian(forward, {0.5, 8, 40, 0.1, 0.6}, jacobian, 1e-4);
}

TEST(bad_input_is_refused) {
  const RingsMedium& medium = every_kind();
  for (const double bad : kNotPositive) {
    expect_refusal("resistivities", [&] { read(medium, {1, bad}, {0.1}); });
    expect_refusal("radii", [&] { read(medium, {1, 2, 3}, {0.1, bad}); });
  }
  expect_refusal("at least one sonde", [] { medium_of({}); });
  expect_refusal("mud and a formation", [&] { read(medium, {}, {}); });
  expect_refusal("mud and a formation", [&] { read(medium, {1}, {}); });
  expect_refusal("one radius fewer", [&] { read(medium, {1, 2}, {}); });
  expect_refusal("decrease", [&] { read(medium, {1, 2, 3}, {0.2, 0.1}); });
  expect_refusal("mandrel", [&] { read(medium, {1, 2}, {0.02}); });
  Values one(1), seven(7);
  expect_refusal("outputs", [&] { medium.evaluate(2, Values{1, 2}, Values{0.1}, one); });
  expect_refusal("outputs", [&] { medium.evaluate(2, Values{1, 2}, Values{0.1}, seven, one); });
}

TEST(derivatives_in_anisotropic_rock_match_differences) {
  const RingsMedium& medium = every_kind();
  const auto run = [&](const Values& model, std::span<double> jacobian = {}) {
    const std::span<const double> all = model;
    Values readings(medium.size());
    medium.evaluate(3, all.first(3), all.subspan(3, 2), all.last(1), readings, jacobian);
    return readings;
  };
  const Values model{0.5, 8, 40, 0.1, 0.6, 1.8};
  Values jacobian(medium.size() * model.size(), kNan);
  run(model, jacobian);
  expect_jacobian(run, model, jacobian, 1e-4);
  expect_refusal("anisotropy", [&] { run({0.5, 8, 40, 0.1, 0.6, kNan}); });
}
