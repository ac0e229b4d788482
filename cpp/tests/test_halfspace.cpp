#include <cmath>

#include "check.hpp"
#include "ohmstrata/halfspace.hpp"
#include "ohmstrata/runtime.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

const std::vector<Quadrupole> kMixed{
    {-3, 3, -1, 1}, {-40, 40, 0, 0}, {0, -5, 15, 20}, {0, kInfinity, 70, kInfinity}};

Values sound(const SurfaceArray& array, const Values& rho, const Values& thickness) {
  Values readings(array.size());
  array.evaluate(rho.size(), rho, thickness, readings);
  return readings;
}

}  // namespace

TEST(uniform_earth_reads_true) {
  const SurfaceArray array(kMixed);
  for (const double reading : sound(array, {37}, {})) expect_near(reading, 37, 1e-10);
  for (const double reading : sound(array, {37, 37, 37}, {1, 9})) expect_near(reading, 37, 1e-10);
}

TEST(two_layers_match_their_images) {
  for (const double r : {0.5, 8.0, 300.0}) {
    const SurfaceArray poles(std::vector<Quadrupole>{{0, kInfinity, r, kInfinity}});
    for (const double below : {0.5, 400.0}) {
      const double reflection = (below - 10) / (below + 10);
      double images = 1;
      for (double n = 1; n < 2000; ++n)
        images += 2 * std::pow(reflection, n) * r / std::hypot(r, 2 * n * 3);
      expect_near(sound(poles, {10, below}, {3})[0], 10 * images, 1e-8);
    }
  }
}

TEST(current_and_potential_electrodes_may_swap) {
  const SurfaceArray array(std::vector<Quadrupole>{{0, 50, 7, 19}, {7, 19, 0, 50}});
  const Values readings = sound(array, {100, 5, 900}, {2, 11});
  expect_near(readings[0], readings[1], 1e-10);
}

TEST(jacobian_matches_differences) {
  const SurfaceArray array(kMixed);
  Values readings(4), jacobian(4 * 5);
  array.evaluate(3, Values{100, 20, 300}, Values{2, 8}, readings, jacobian);
  const auto forward = [&](const Values& p) {
    return sound(array, {p[0], p[1], p[2]}, {p[3], p[4]});
  };
  expect_jacobian(forward, {100, 20, 300, 2, 8}, jacobian, 1e-6);
}

TEST(a_batch_on_threads_equals_its_models_alone) {
  const SurfaceArray array(kMixed);
  constexpr std::size_t kModels = 1500;
  Values rho, thickness, readings(4 * kModels);
  for (double k = 1; k <= kModels; ++k) rho.insert(rho.end(), {k, 50}), thickness.push_back(k / 90);
  set_threads(3);
  array.evaluate(2, rho, thickness, readings);
  for (std::size_t k = 0; k < kModels; k += 107)
    expect(sound(array, {rho[2 * k], 50}, {thickness[k]})[3] == readings[4 * k + 3]);
}

TEST(bad_arrays_are_refused) {
  const auto prepare = [](Quadrupole q) { return [q] { SurfaceArray({&q, 1}); }; };
  expect_refusal("at least one", [] { SurfaceArray(std::vector<Quadrupole>{}); });
  expect_refusal("NaN", prepare({0, 9, kNan, 2}));
  expect_refusal("apart", prepare({0, 9, 0, 2}));
  expect_refusal("no voltage", prepare({-1, 1, 0, kInfinity}));
  expect_refusal("no voltage", prepare({kInfinity, kInfinity, kInfinity, kInfinity}));
  for (const double bad : kNotPositive)
    expect_refusal("tolerance", [&] { SurfaceArray(kMixed, bad); });
}

TEST(bad_models_are_refused) {
  const SurfaceArray array(kMixed);
  for (const double bad : kNotPositive) {
    expect_refusal("resistivities", [&] { sound(array, {1, bad}, {1}); });
    expect_refusal("thicknesses", [&] { sound(array, {1, 2}, {bad}); });
  }
  expect_refusal("resistivity per layer", [&] { sound(array, {}, {}); });
  expect_refusal("one thickness fewer", [&] { sound(array, {1, 2}, {1, 2}); });
  Values three(3), four(4);
  expect_refusal("outputs", [&] { array.evaluate(1, Values{1}, {}, three); });
  expect_refusal("outputs", [&] { array.evaluate(1, Values{1}, {}, four, three); });
  expect_refusal("outputs", [&] { array.evaluate(1, {}, {}, four); });
  expect_refusal("thread count", [] { set_threads(0); });
  expect_refusal("SIMD level", [] { set_simd_level("none"); });
}
