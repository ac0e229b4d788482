#pragma once

#include <stdexcept>

namespace ohmstrata {

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace ohmstrata
