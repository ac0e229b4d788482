#include <cstdint>
#include <memory>
#include <string>
#include <thread>

#include "check_status.hpp"
#include "ohmstrata/ohmstrata.h"

using namespace check;

namespace {

constexpr ohmstrata_accuracy kStandard = OHMSTRATA_ACCURACY_STANDARD;
constexpr double kWenner[] = {-15, 15, -5, 5}, kDepth[] = {0.1, 40};
constexpr const char* kTools[] = {"SN", "ILD"};

struct Handles {
  Handles() {
    expect_ok(ohmstrata_sounding_create(1, kWenner, kStandard, &sounding));
    expect_ok(ohmstrata_rings_create(2, kTools, kStandard, &rings));
    expect_ok(ohmstrata_log_create(2, kTools, 2, kDepth, kStandard, &log));
  }
  Handles(const Handles&) = delete;
  ~Handles() {
    ohmstrata_sounding_destroy(sounding);
    ohmstrata_rings_destroy(rings);
    ohmstrata_log_destroy(log);
  }

  ohmstrata_sounding* sounding = nullptr;
  ohmstrata_rings* rings = nullptr;
  ohmstrata_log* log = nullptr;
};

ohmstrata_formation beds_alone(std::size_t beds, const double* boundaries, const double* rt) {
  return {beds, boundaries, rt, nullptr, nullptr, nullptr, nullptr};
}

}  // namespace

TEST(batches_of_uniform_models_read_true) {
  const Handles h;
  const double rho[] = {5, 5, 8, 8}, lengths[] = {0.1, 0.2};
  double readings[4], jacobian[12];
  expect_ok(
      ohmstrata_sounding_linearize(h.sounding, 2, 1, rho + 1, nullptr, readings, 2, jacobian, 2));
  expect_near(readings[1], 8, 1e-9);
  expect_near(jacobian[1], 1, 1e-9);
  expect_ok(ohmstrata_rings_linearize(h.rings, 2, 2, rho, lengths, readings, 4, jacobian, 12));
  for (std::size_t k = 0; k < 4; ++k) {
    expect_near(readings[k], rho[k], 1e-6);
    expect_near(jacobian[3 * k] + jacobian[3 * k + 1], 1, 1e-4);
  }
}

TEST(the_layout_places_a_band_in_the_full_jacobian) {
  const Handles h;
  const double boundaries[] = {0, 20}, rt[] = {10, 90, 4};
  const ohmstrata_formation formation = beds_alone(3, boundaries, rt);
  std::size_t start[5], column[4];
  double readings[4], full[20];
  expect_ok(ohmstrata_log_layout(h.log, &formation, 1, 2, start, 5, column, 4));
  expect(start[4] == 8);
  Values band(start[4]);
  expect_ok(ohmstrata_log_linearize(h.log, &formation, 1, 2, readings, 4, band.data(), 8));
  expect_ok(ohmstrata_log_linearize(h.log, &formation, 1, kInfinity, readings, 4, full, 20));
  for (std::size_t r = 0; r < 4; ++r) {
    for (std::size_t k = start[r]; k < start[r + 1]; ++k)
      expect_near(band[k], full[5 * r + column[r] + k - start[r]], 1e-12);
  }
}

TEST(threads_share_a_handle_but_not_their_errors) {
  const Handles h;
  const double rt[] = {7, -7};
  double readings[2][4];
  std::string errors[2];
  const auto work = [&](std::size_t k) {
    const ohmstrata_formation formation = beds_alone(1, nullptr, rt + k);
    for (int pass = 0; pass < 20; ++pass) ohmstrata_log_simulate(h.log, &formation, readings[k], 4);
    errors[k] = ohmstrata_last_error();
  };
  std::thread good(work, 0), bad(work, 1);
  good.join(), bad.join();
  expect(errors[0].empty());
  expect_words(errors[1], "resistivities");
  for (const double reading : readings[0]) expect_near(reading, 7, 1e-5);
}

TEST(a_failed_create_leaves_no_handle) {
  const Handles h;
  ohmstrata_sounding* sounding = h.sounding;
  ohmstrata_rings* rings = h.rings;
  ohmstrata_log* log = h.log;
  const char *const missing[] = {nullptr}, *const unknown[] = {"LLX"}, *const dead[] = {"M1A1N"};
  expect_bad("handle is NULL", ohmstrata_sounding_create(1, kWenner, kStandard, nullptr));
  expect_bad("reading_count is 0", ohmstrata_sounding_create(0, kWenner, kStandard, &sounding));
  expect_bad("reading_count", ohmstrata_sounding_create(SIZE_MAX, kWenner, kStandard, &sounding));
  expect_bad("positions is NULL", ohmstrata_sounding_create(1, nullptr, kStandard, &sounding));
  expect_bad("accuracy is 7", ohmstrata_sounding_create(1, kWenner, 7, &sounding));
  expect_bad("tool_count is 0", ohmstrata_rings_create(0, kTools, kStandard, &rings));
  expect_bad("tools is NULL", ohmstrata_rings_create(1, nullptr, kStandard, &rings));
  expect_bad("entry of tools is NULL", ohmstrata_rings_create(1, missing, kStandard, &rings));
  expect_bad("tool is 'LLX'", ohmstrata_rings_create(1, unknown, kStandard, &rings));
  expect_bad("tool is 'M1A1N'", ohmstrata_rings_create(1, dead, kStandard, &rings));
  expect_bad("depth_count is 0", ohmstrata_log_create(1, kTools, 0, kDepth, kStandard, &log));
  expect_bad("depth is NULL", ohmstrata_log_create(1, kTools, 1, nullptr, kStandard, &log));
  expect_bad("depths must be finite", ohmstrata_log_create(1, kTools, 1, &kNan, kStandard, &log));
  expect(!sounding && !rings && !log);
  ohmstrata_sounding_destroy(sounding), ohmstrata_rings_destroy(rings), ohmstrata_log_destroy(log);
}

TEST(a_long_message_is_cut_between_characters) {
  std::string name;
  for (int k = 0; k < 2000; ++k) name += "Ж";
  for (const std::string& text : {name, name.substr(0, 20).append("x").append(name)}) {
    const char* const tool = text.c_str();
    ohmstrata_rings* rings = nullptr;
    expect_bad("tool is", ohmstrata_rings_create(1, &tool, kStandard, &rings));
    expect(std::string_view(ohmstrata_last_error()).ends_with("Ж"));
  }
}

TEST(bad_batches_are_refused) {
  const Handles h;
  const double rho[] = {1, 2}, length[] = {0.1};
  double out[2], jacobian[6];
  expect_bad("sounding is NULL", ohmstrata_sounding_simulate(nullptr, 1, 2, rho, length, out, 1));
  expect_bad("rings is NULL", ohmstrata_rings_simulate(nullptr, 1, 2, rho, length, out, 2));
  expect_bad("models is 0", ohmstrata_sounding_simulate(h.sounding, 0, 2, rho, length, out, 0));
  expect_bad("layers is 0", ohmstrata_sounding_simulate(h.sounding, 1, 0, rho, length, out, 1));
  expect_bad("zones is", ohmstrata_rings_simulate(h.rings, 1, SIZE_MAX, rho, length, out, 2));
  expect_bad("too large", ohmstrata_sounding_simulate(h.sounding, INT32_MAX, INT32_MAX, rho, length,
                                                      out, INT32_MAX));
  expect_bad("resistivity is NULL",
             ohmstrata_rings_simulate(h.rings, 1, 2, nullptr, length, out, 2));
  expect_bad("radius is NULL", ohmstrata_rings_simulate(h.rings, 1, 2, rho, nullptr, out, 2));
  expect_bad("readings is NULL", ohmstrata_rings_simulate(h.rings, 1, 2, rho, length, nullptr, 2));
  expect_bad("readings_size is 1; it must be 2",
             ohmstrata_rings_simulate(h.rings, 1, 2, rho, length, out, 1));
  expect_bad("jacobian_size is 0; it must be 6",
             ohmstrata_rings_linearize(h.rings, 1, 2, rho, length, out, 2, jacobian, 0));
  expect_bad("jacobian is NULL",
             ohmstrata_sounding_linearize(h.sounding, 1, 2, rho, length, out, 1, nullptr, 3));
  for (const double bad : kNotPositive) {
    expect_bad("thicknesses", ohmstrata_sounding_simulate(h.sounding, 1, 2, rho, &bad, out, 1));
    expect_bad("radii", ohmstrata_rings_simulate(h.rings, 1, 2, rho, &bad, out, 2));
  }
  expect_bad("thread count", ohmstrata_set_threads(-1));
}

TEST(bad_formations_are_refused) {
  const Handles h;
  const double rt[] = {1, 2}, boundary[] = {0};
  double out[4], jacobian[12];
  std::size_t start[5], column[4];
  const auto simulate = [&](ohmstrata_formation f) {
    return ohmstrata_log_simulate(h.log, &f, out, 4);
  };
  const ohmstrata_formation good = beds_alone(2, boundary, rt);
  expect_bad("log is NULL", ohmstrata_log_simulate(nullptr, &good, out, 4));
  expect_bad("formation is NULL", ohmstrata_log_simulate(h.log, nullptr, out, 4));
  expect_bad("beds is 0", simulate({}));
  expect_bad("beds is", simulate(beds_alone(SIZE_MAX, boundary, rt)));
  expect_bad("boundaries is NULL", simulate(beds_alone(2, nullptr, rt)));
  expect_bad("rt is NULL", simulate(beds_alone(2, boundary, nullptr)));
  expect_bad("boundaries must", simulate(beds_alone(2, &kNan, rt)));
  expect_bad("all be given", simulate({2, boundary, rt, nullptr, nullptr, rt, rt}));
  expect_bad("readings_size is 3", ohmstrata_log_simulate(h.log, &good, out, 3));
  expect_bad("properties",
             ohmstrata_log_linearize(h.log, &good, 2, kInfinity, out, 4, jacobian, 12));
  expect_bad("reach", ohmstrata_log_linearize(h.log, &good, 1, -1, out, 4, jacobian, 12));
  expect_bad("jacobian_size is 11; it must be 12",
             ohmstrata_log_linearize(h.log, &good, 1, kInfinity, out, 4, jacobian, 11));
  expect_bad("row_start_size is 4", ohmstrata_log_layout(h.log, &good, 1, 1, start, 4, column, 4));
  expect_bad("first_column is NULL",
             ohmstrata_log_layout(h.log, &good, 1, 1, start, 5, nullptr, 4));
}

TEST(a_result_that_is_not_finite_is_no_success) {
  const Handles h;
  const double resistivity[] = {1e30, 1e30, 1}, radius[] = {1e4, 1e4};
  double readings[2];
  expect(ohmstrata_rings_simulate(h.rings, 1, 3, resistivity, radius, readings, 2) ==
         OHMSTRATA_NOT_FINITE);
  expect_words(ohmstrata_last_error(), "is not finite");
}
