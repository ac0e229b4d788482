// The little that the core's tests need of a framework. Each test runs at every SIMD level.
#pragma once

#include <functional>
#include <limits>
#include <source_location>
#include <span>
#include <string_view>
#include <vector>

#define TEST(name)                                          \
  static void name();                                       \
  static const bool name##_added = check::add(#name, name); \
  static void name()

namespace check {

using Values = std::vector<double>;
using Place = std::source_location;

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNotPositive[] = {kNan, kInfinity, -kInfinity, -1, 0};
constexpr double kNotFinite[] = {kNan, kInfinity, -kInfinity};

bool add(const char* name, void (*test)());

void expect(bool holds, Place place = Place::current());

// The tolerance is relative.
void expect_near(double value, double expected, double tolerance, Place place = Place::current());

void expect_words(std::string_view message, std::string_view words, Place place = Place::current());

// The call must throw std::invalid_argument with these words in its message.
void expect_refusal(std::string_view words, const std::function<void()>& call,
                    Place place = Place::current());

// Compares a Jacobian, by rows, with central differences of `forward`. The tolerance is on the
// derivative of a reading's logarithm by a parameter's.
void expect_jacobian(const std::function<Values(const Values&)>& forward, const Values& parameters,
                     const Values& jacobian, double tolerance, Place place = Place::current());

}  // namespace check
