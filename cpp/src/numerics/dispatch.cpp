#include <atomic>
#include <stdexcept>

#include "numerics/kernels.hpp"
#include "ohmstrata/runtime.hpp"

#if defined(OHMSTRATA_HAS_AVX2) || defined(OHMSTRATA_HAS_AVX512)
#include <xsimd/xsimd.hpp>
#endif

namespace ohmstrata {

// clang-format off
namespace scalar { extern const Kernels table; }
namespace sse2 { extern const Kernels table; }
namespace avx2 { extern const Kernels table; }
namespace avx512 { extern const Kernels table; }
namespace neon { extern const Kernels table; }
// clang-format on

namespace {

struct Level {
  const char* name;
  const Kernels* table;
};

std::vector<Level> detect_levels() {
  std::vector<Level> found;
#ifdef OHMSTRATA_HAS_SCALAR
  found.push_back({"scalar", &scalar::table});
#endif
#ifdef OHMSTRATA_HAS_NEON
  found.push_back({"neon", &neon::table});
#endif
#ifdef OHMSTRATA_HAS_SSE2
  found.push_back({"sse2", &sse2::table});
#endif
#ifdef OHMSTRATA_HAS_AVX2
  if (xsimd::available_architectures().has(xsimd::fma3<xsimd::avx2>{}))
    found.push_back({"avx2", &avx2::table});
#endif
#ifdef OHMSTRATA_HAS_AVX512
  if (xsimd::available_architectures().has(xsimd::avx512dq{}))
    found.push_back({"avx512", &avx512::table});
#endif
  return found;
}

const std::vector<Level>& levels() {
  static const std::vector<Level> found = detect_levels();
  return found;
}

std::atomic<const Level*>& chosen() {
  static std::atomic<const Level*> level{&levels().back()};
  return level;
}

}  // namespace

const Kernels& kernels() { return *chosen().load()->table; }

std::vector<std::string> simd_levels() {
  std::vector<std::string> names;
  for (const Level& level : levels()) names.emplace_back(level.name);
  return names;
}

void set_simd_level(const std::string& name) {
  std::string known;
  for (const Level& level : levels()) {
    if (name == level.name) {
      chosen() = &level;
      return;
    }
    known += (known.empty() ? "" : ", ") + std::string(level.name);
  }
  throw std::invalid_argument("SIMD level '" + name + "' is not one of this processor's: " + known);
}

std::string simd_level() { return chosen().load()->name; }

}  // namespace ohmstrata
