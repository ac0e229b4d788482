#include <cmath>
#include <cstdint>

#include "check_status.hpp"
#include "ohmstrata/ohmstrata.h"

using namespace check;

namespace {

constexpr double kDepth[] = {0.1, 40};
constexpr const char* kTools[] = {"SN", "ILD"};

// Two tools at two depths, and two beds.
struct Case {
  Case() {
    expect_ok(ohmstrata_log_create(2, kTools, 2, kDepth, OHMSTRATA_ACCURACY_STANDARD, &log));
    expect_ok(ohmstrata_model_create(2, &model));
  }
  Case(const Case&) = delete;
  ~Case() {
    ohmstrata_log_destroy(log);
    ohmstrata_model_destroy(model);
  }

  ohmstrata_status set(const char* name, const Values& values) const {
    return ohmstrata_model_set(model, name, values.data(), values.size());
  }
  ohmstrata_status simulate() {
    return ohmstrata_log_simulate_model(log, model, readings.data(), 4);
  }

  ohmstrata_log* log = nullptr;
  ohmstrata_model* model = nullptr;
  Values readings = Values(4);
};

}  // namespace

TEST(a_model_reads_as_the_structure_does) {
  Case c;
  const Values boundaries{0}, rt{4, 50}, rxo{6, 12}, ri{0.3, 0.5}, rm{1, 1}, diameter{0.2, 0.2};
  c.set("boundaries", boundaries), c.set("rt", rt), c.set("rxo", rxo), c.set("ri", ri);
  c.set("rm", rm), c.set("diameter", diameter);
  c.set("anisotropy", {2, 2}), c.set("anisotropy", {});
  const ohmstrata_formation formation{2,         boundaries.data(), rt.data(),      rxo.data(),
                                      ri.data(), rm.data(),         diameter.data()};
  double expected[4];
  expect_ok(ohmstrata_log_simulate(c.log, &formation, expected, 4));
  expect_ok(c.simulate());
  for (std::size_t k = 0; k < 4; ++k) expect_near(c.readings[k], expected[k], 1e-12);
}

TEST(uniform_anisotropic_rock_reads_its_horizontal_resistivity) {
  Case c;
  c.set("boundaries", {0}), c.set("rt", {7, 7}), c.set("anisotropy", {2, 2});
  expect_ok(c.simulate());
  for (const double reading : c.readings) expect_near(reading, 7, 1e-5);
}

TEST(a_dip_lets_coils_feel_the_anisotropy) {
  Case c;
  const char* coil = "P40H";
  ohmstrata_log_destroy(c.log);
  expect_ok(ohmstrata_log_create(1, &coil, 2, kDepth, OHMSTRATA_ACCURACY_STANDARD, &c.log));
  c.set("boundaries", {0}), c.set("rt", {7, 7}), c.set("anisotropy", {2, 2});
  expect_bad("values_size is 2; it must be 1", c.set("dip", {70, 70}));
  for (const Values& dip : {Values{70}, Values{}}) {
    expect_ok(c.set("dip", dip));
    expect_ok(ohmstrata_log_simulate_model(c.log, c.model, c.readings.data(), 2));
    expect(dip.empty() ? std::abs(c.readings[0] - 7) < 1e-5 : c.readings[0] > 12);
  }
}

TEST(columns_go_bed_by_bed_with_one_for_each_ring) {
  Case c;
  c.set("boundaries", {0}), c.set("rt", {4, 50}), c.set("ri", {0.3, 0.5, 0.4, 0.8});
  c.set("rm", {1, 1}), c.set("diameter", {0.2, 0.2});
  const auto run = [&](const Values& v) {
    c.set("anisotropy", {v[0], v[4]}), c.set("rxo", {v[1], v[2], v[5], v[6]}),
        c.set("ramp", {v[3], v[7]});
    expect_ok(c.simulate());
    return c.readings;
  };
  const Values model{2, 6, 2, 0.2, 1.2, 12, 5, 0.4};
  const char* const wrt[] = {"anisotropy", "rxo", "ramp"};
  Values jacobian(4 * model.size());
  run(model);
  expect_ok(ohmstrata_log_linearize_model(c.log, c.model, 3, wrt, kInfinity, c.readings.data(), 4,
                                          jacobian.data(), jacobian.size()));
  std::size_t start[5], column[4];
  expect_ok(ohmstrata_log_layout_model(c.log, c.model, 3, wrt, 2, start, 5, column, 4));
  expect(start[1] == 8 && start[2] == 12 && column[1] == 4);
  expect_jacobian(run, model, jacobian, 1e-4);
}

TEST(misuse_of_a_model_is_named) {
  Case c;
  ohmstrata_model* none = c.model;
  expect_bad("beds is 0", ohmstrata_model_create(0, &none));
  expect(none == nullptr);
  expect_bad("model is NULL", ohmstrata_model_set(nullptr, "rt", kDepth, 2));
  expect_bad("name is NULL", c.set(nullptr, {1, 2}));
  expect_bad("name is 'rv'; it must be one of boundaries, rt", c.set("rv", {1, 2}));
  expect_bad("values_size is 3; it must be 2", c.set("rt", {1, 2, 3}));
  expect_bad("beds times their rings", c.set("rxo", {1, 2, 3}));
  expect_bad("values is NULL", ohmstrata_model_set(c.model, "rt", nullptr, 2));
  expect_bad("values_size", ohmstrata_model_set(c.model, "ri", kDepth, SIZE_MAX - 1));
  expect_bad("rt is not set", c.simulate());
  c.set("rt", {1, 2});
  expect_bad("boundaries are not set", c.simulate());
  c.set("boundaries", {0}), c.set("anisotropy", {1, kNan});
  expect_bad("anisotropy", c.simulate());
  c.set("anisotropy", {}), c.set("ramp", {1, 1});
  expect_bad("a ramp needs rxo and ri", c.simulate());
  c.set("rxo", {1, 1}), c.set("ri", {1, 2, 1, 2});
  expect_bad("rxo and ri", c.simulate());
  c.set("ri", {1, 1});
  const char* const wrt[] = {"rt", "dip"};
  std::size_t start[5], column[4];
  expect_bad("wrt is 'dip'",
             ohmstrata_log_layout_model(c.log, c.model, 2, wrt, 1, start, 5, column, 4));
  expect_bad("wrt_count is 0",
             ohmstrata_log_layout_model(c.log, c.model, 0, wrt, 1, start, 5, column, 4));
  expect_bad("model is NULL", ohmstrata_log_simulate_model(c.log, nullptr, c.readings.data(), 4));
}
