#include "check.hpp"

#include <cmath>
#include <iostream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>

#include "ohmstrata/runtime.hpp"

namespace check {
namespace {

std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

template <class... Parts>
[[noreturn]] void fail(Place place, const Parts&... parts) {
  std::ostringstream text;
  text.precision(14);
  ((text << place.file_name() << ':' << place.line() << ": ") << ... << parts);
  throw std::runtime_error(text.str());
}

}  // namespace

bool add(const char* name, void (*test)()) {
  tests().emplace_back(name, test);
  return true;
}

void expect(bool holds, Place place) {
  if (!holds) fail(place, "does not hold");
}

void expect_near(double value, double expected, double tolerance, Place place) {
  if (!(std::abs(value - expected) <= tolerance * std::abs(expected)))
    fail(place, value, " is not within ", tolerance, " of ", expected);
}

void expect_words(std::string_view message, std::string_view words, Place place) {
  if (message.find(words) == message.npos) fail(place, '"', message, "\" lacks \"", words, '"');
}

void expect_refusal(std::string_view words, const std::function<void()>& call, Place place) {
  try {
    call();
  } catch (const std::invalid_argument& error) {
    return expect_words(error.what(), words, place);
  }
  fail(place, "was not refused");
}

void expect_jacobian(const std::function<Values(const Values&)>& forward, const Values& parameters,
                     const Values& jacobian, double tolerance, Place place) {
  constexpr double kStep = 1e-4;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    Values more = parameters, less = parameters;
    more[p] *= 1 + kStep, less[p] *= 1 - kStep;
    const Values above = forward(more), below = forward(less);
    expect(!above.empty() && jacobian.size() == above.size() * parameters.size(), place);
    for (std::size_t r = 0; r < above.size(); ++r) {
      const double expected = (above[r] - below[r]) / (2 * kStep * above[r]);
      const double value = jacobian[r * parameters.size() + p] * parameters[p] / above[r];
      if (!(std::abs(value - expected) <= tolerance))
        fail(place, "row ", r, ", column ", p, ": ", value, ", but differences give ", expected);
    }
  }
}

}  // namespace check

int main() {
  int passed = 0, failed = 0;
  for (const std::string& level : ohmstrata::simd_levels()) {
    for (const auto& [name, test] : check::tests()) {
      ohmstrata::set_simd_level(level);
      ohmstrata::set_threads(1);
      try {
        test();
        ++passed;
      } catch (const std::exception& error) {
        std::cout << "FAILED " << name << " (" << level << "): " << error.what() << '\n';
        ++failed;
      }
    }
  }
  std::cout << passed << " passed, " << failed << " failed\n";
  return failed > 0 || passed == 0;
}
