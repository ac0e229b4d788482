#include <cmath>

#include "check.hpp"
#include "ohmstrata/rings.hpp"
#include "ohmstrata/tools.hpp"
#include "ohmstrata/well.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

const Values kDepth{-1.03, 0.41, 1.73, 4.02};  // no coil on a boundary, where the slope jumps
const std::vector<Column> kWrt{
    {Property::rt}, {Property::anisotropy}, {Property::permittivity}, {Property::base}};

struct Survey {
  std::vector<Sonde> sondes;
  std::vector<Log> logs;

  Survey() {
    for (const char* name : {"P28H", "A28H", "IK5", "ILM"}) sondes.emplace_back(tool_design(name));
    for (const Sonde& sonde : sondes) logs.push_back({&sonde, kDepth});
  }

  // From each bed's columns of kWrt.
  Values read(const Values& columns, double dip, bool hole, Values* jacobian = nullptr,
              double reach = kInfinity) const {
    Values fields[4];
    for (std::size_t k = 0; k + 1 < columns.size(); ++k) fields[k % 4].push_back(columns[k]);
    const Values rm(hole ? fields[0].size() : 0, 0.5), diameter(rm.size(), 0.2);
    const Well well{fields[3], fields[0], {}, {}, rm, diameter, fields[1], {}, fields[2], dip};
    const WellLayout layout = well_layout(well, logs, reach, kWrt);
    Values readings(logs.size() * kDepth.size());
    if (!jacobian) return evaluate(well, logs, {1e-9, Mesh::draft}, readings), readings;
    jacobian->resize(static_cast<std::size_t>(layout.row_start.back()));
    evaluate(well, logs, {1e-9, Mesh::draft}, readings, &layout, *jacobian);
    return readings;
  }
};

const Values kBeds{2, 1.5, 40, 0.1, 12, 1.1, 20, 1.5, 1, 2, 90, 2.1, 5, 1.2, 30, 9};

}  // namespace

TEST(derivatives_at_a_dip_and_in_a_hole) {
  const Survey survey;
  for (const auto& [dip, hole] : {std::pair{0.0, false}, {40, false}, {80, false}, {0, true}}) {
    Values jacobian;
    const Values readings = survey.read(kBeds, dip, hole, &jacobian);
    expect_jacobian([&](const Values& x) { return survey.read(x, dip, hole); }, kBeds, jacobian,
                    1e-4);
    expect(survey.read(kBeds, dip, hole, &jacobian, 0) == readings);
  }
}

TEST(a_uniform_earth_reads_true) {
  const Survey survey;
  const Values rt{7}, rings{7, 7}, radius{0.1};
  Values readings(16), in_rings(4), derivatives(12);
  evaluate({{}, rt, {}, {}, {}, {}, {}, {}, {}, 89}, survey.logs, {}, readings);
  RingsMedium(survey.sondes).evaluate(2, rings, radius, in_rings, derivatives);
  for (const Values& each : {readings, in_rings}) {
    for (const double reading : each) expect_near(reading, 7, 1e-5);
  }
}

TEST(what_a_dip_cannot_hold_is_refused) {
  Survey survey;
  expect_refusal("89.9", [&] { survey.read(kBeds, kNan, false); });
  expect_refusal("hole", [&] { survey.read(kBeds, 30, true); });
  const Sonde normal(tool_design("SN"));
  survey.logs[0].sonde = &normal;
  expect_refusal("coils", [&] { survey.read(kBeds, 30, false); });
  SondeDesign design = tool_design("P28H");
  design.elements.erase(design.elements.begin() + 1);
  expect_refusal("two receivers", [&] { Sonde{design}; });
}
