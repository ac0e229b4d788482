#include "c/boundary.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <new>

#include "ohmstrata/runtime.hpp"
#include "ohmstrata/tools.hpp"

namespace ohmstrata::c {
namespace {

constexpr std::size_t kMostCount = INT32_MAX;
constexpr std::size_t kMostElements = PTRDIFF_MAX / sizeof(double);

// Of a fixed size, so that reporting a lack of memory needs none.
thread_local char last_error[1024];

struct NotFinite : std::runtime_error {
  using std::runtime_error::runtime_error;
};

ohmstrata_status failure(ohmstrata_status status, const char* message) noexcept {
  std::size_t length = std::min(std::strlen(message), sizeof last_error - 1);
  // A cut must not fall within a UTF-8 character.
  while (length > 0 && (message[length] & 0xC0) == 0x80) --length;
  std::memcpy(last_error, message, length);
  last_error[length] = '\0';
  return status;
}

[[noreturn]] void refuse(std::string name, const std::string& value, const std::string& rule) {
  throw std::invalid_argument(name.append(" is ").append(value).append("; ").append(rule));
}

}  // namespace

ohmstrata_status status_of_exception() noexcept {
  try {
    throw;
  } catch (const std::invalid_argument& error) {
    return failure(OHMSTRATA_BAD_INPUT, error.what());
  } catch (const NotFinite& error) {
    return failure(OHMSTRATA_NOT_FINITE, error.what());
  } catch (const std::bad_alloc&) {
    return failure(OHMSTRATA_OUT_OF_MEMORY, "there is not enough memory for this model");
  } catch (const std::exception& error) {
    return failure(OHMSTRATA_INTERNAL_ERROR, error.what());
  } catch (...) {
    return failure(OHMSTRATA_INTERNAL_ERROR, "an exception of an unknown type was thrown");
  }
}

void require_count(const char* name, std::size_t count, std::size_t least) {
  if (count >= least && count <= kMostCount) return;
  refuse(name, std::to_string(count),
         "it must lie between " + std::to_string(least) + " and " + std::to_string(kMostCount));
}

std::size_t elements(std::initializer_list<std::size_t> shape) {
  std::size_t total = 1;
  for (const std::size_t extent : shape) {
    require(extent == 0 || total <= kMostElements / extent,
            "the counts are too large for any array");
    total *= extent;
  }
  return total;
}

void require_size(const char* name, std::size_t given, std::size_t needed) {
  if (given == needed) return;
  refuse(std::string(name) + "_size", std::to_string(given),
         "it must be " + std::to_string(needed));
}

void require_finite(const char* name, std::span<const double> results) {
  const auto bad = std::ranges::find_if(results, [](double v) { return !std::isfinite(v); });
  if (bad == results.end()) return;
  throw NotFinite(std::string(name) + "[" + std::to_string(bad - results.begin()) +
                  "] is not finite; the model's contrasts are beyond double precision");
}

bool is_high(ohmstrata_accuracy accuracy) {
  if (accuracy != OHMSTRATA_ACCURACY_STANDARD && accuracy != OHMSTRATA_ACCURACY_HIGH) {
    refuse("accuracy", std::to_string(accuracy),
           "it must be OHMSTRATA_ACCURACY_STANDARD or OHMSTRATA_ACCURACY_HIGH");
  }
  return accuracy == OHMSTRATA_ACCURACY_HIGH;
}

std::vector<Sonde> named_sondes(std::size_t count, const char* const* tools, int fineness) {
  require_count("tool_count", count);
  std::vector<Sonde> sondes;
  for (const char* tool : input("tools", tools, count)) {
    const SondeDesign design = tool_design(&pointee("an entry of tools", tool));
    try {
      sondes.emplace_back(design, fineness);
    } catch (const std::invalid_argument& rule) {
      refuse("tool", std::string("'") + tool + "'", rule.what());
    }
  }
  return sondes;
}

}  // namespace ohmstrata::c

const char* ohmstrata_last_error() { return ohmstrata::c::last_error; }

const char* ohmstrata_version() { return OHMSTRATA_VERSION; }

ohmstrata_status ohmstrata_set_threads(int count) {
  return ohmstrata::c::guarded([&] { ohmstrata::set_threads(count); });
}
