#pragma once

#include <cstddef>

namespace ohmstrata {

// Asks the system to back fresh memory with large pages, if it has them and the memory is worth it.
// Faulting in small ones takes up to a tenth of a long well's time, and threads queue for it.
void prefer_large_pages(void* data, std::size_t bytes);

}  // namespace ohmstrata
