#include "numerics/pages.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <memory>

namespace ohmstrata {

void prefer_large_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kLargePage = std::size_t{2} << 20;
  // It is only advice, so a refusal does no harm.
  if (bytes >= 2 * kLargePage && std::align(kLargePage, kLargePage, data, bytes))
    ::madvise(data, bytes - bytes % kLargePage, MADV_HUGEPAGE);
#endif
}

}  // namespace ohmstrata
