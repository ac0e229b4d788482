#include <numbers>
#include <string>

#include "check.hpp"
#include "ohmstrata/tools.hpp"

using namespace check;
using namespace ohmstrata;

namespace {

Values depths_of(const char* tool) {
  Values depths;
  for (const Element& element : tool_design(tool).elements) depths.push_back(element.top);
  return depths;
}

}  // namespace

TEST(constants_are_the_geometric_factors) {
  const double four_pi = 4 * std::numbers::pi;
  expect_near(Sonde(tool_design("SN")).constant(), four_pi * 0.4064, 1e-14);
  expect_near(Sonde(tool_design("A2M0.5N")).constant(), four_pi * 2 * 2.5 / 0.5, 1e-14);
}

TEST(the_measure_point_is_between_the_closest_pair) {
  expect(depths_of("A2.0M0.5N") == Values{-2.25, -0.25, 0.25});
  expect(depths_of("N6M0.5A") == Values{-6.25, -0.25, 0.25});
  expect(depths_of("A1M1N1B") == Values{-1.5, -0.5, 0.5, 1.5});
  expect(depths_of("A2M0N") == depths_of("A2O"));
}

TEST(case_spaces_commas_and_cyrillic_are_read) {
  for (const char* written : {" a 2, m .5 n\n", "А2,0М0,5Н", "а2м0.5н", "gz-3", "гз 3"})
    expect(depths_of(written) == depths_of("A2.0M0.5N"));
}

TEST(bad_text_is_refused) {
  for (const char* text : {"", " ", "A", "AM", "A M", "A1", "1A1M", "A-1M", "A1.2.3M", "A1 2M",
                           "A.M", "A1E3M", "ANANM", "A1M1N1B1O", "\xD0", "\xD1\xD1"})
    expect_refusal("electrode notation", [&] { tool_design(text); });
  expect_refusal("tool is 'A1A'; each electrode", [] { tool_design("A1A"); });
  expect_refusal("current electrode", [] { tool_design("M0N"); });
  expect_refusal("O stands", [] { tool_design("A1M1O"); });
  expect_refusal("gaps", [] { tool_design("A0M"); });
  expect_refusal("tool is", [] { tool_design(std::string("A").append(400, '9').append("M")); });
  expect_refusal("no signal", [] { Sonde(tool_design("M1A1N")); });
}

TEST(bad_designs_are_refused) {
  const auto refuse = [](const char* words, const char* tool,
                         const std::function<void(SondeDesign&)>& spoil) {
    SondeDesign design = tool_design(tool);
    spoil(design);
    expect_refusal(words, [&] { Sonde{design}; });
  };
  for (const double bad : kNotFinite) {
    refuse("an element", "SN", [&](SondeDesign& d) { d.elements[0].top = bad; });
    refuse("an element", "SN", [&](SondeDesign& d) { d.elements[0].weight = bad; });
    refuse("finite coefficients", "LL7", [&](SondeDesign& d) { d.conditions[1].value = bad; });
    refuse("a station must", "ILD", [&](SondeDesign& d) { d.stations[0].offset = bad; });
    refuse("sum to 1", "ILD", [&](SondeDesign& d) { d.stations[0].weight = bad; });
  }
  for (const double bad : kNotPositive) {
    refuse("mandrel", "LLD", [&](SondeDesign& d) { d.radius = bad; });
    refuse("frequency", "ILD", [&](SondeDesign& d) { d.frequency = bad; });
  }
  refuse("2 to 12", "SN", [](SondeDesign& d) { d = {}; });
  refuse("no element", "SN", [](SondeDesign& d) { d.elements.clear(); });
  refuse("belong", "SN", [](SondeDesign& d) { d.elements[0].electrode = 2; });
  refuse("one condition", "SN", [](SondeDesign& d) { d.conditions.pop_back(); });
  refuse("one per electrode", "SN", [](SondeDesign& d) { d.conditions[0].current.clear(); });
  refuse("sum to 1", "SN", [](SondeDesign& d) { d.stations.clear(); });
  refuse("no signal", "LL7", [](SondeDesign& d) { d.conditions[3] = d.conditions[0]; });
  refuse("overlap", "LL3", [](SondeDesign& d) { d.elements[0].base = 0.5; });
  refuse("a pad", "MICRO", [](SondeDesign& d) { d.radius = 1; });
  for (const int fineness : {-1, 9})
    expect_refusal("fineness", [&] { Sonde(tool_design("LL3"), fineness); });
}
