// The usual logging tools, without their geometry being typed again.
#pragma once

#include <string_view>

#include "ohmstrata/export.h"
#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

// The design that UTF-8 text names, such as "LLD", or writes out, such as "A2.0M0.5N". Notation
// reads from top to bottom with gaps in metres. A and B carry the current, M and N measure, O is M
// and N drawn together, and an electrode that is not named is remote. The measure point is midway
// between the closest pair. Other text throws std::invalid_argument.
OHMSTRATA_API SondeDesign tool_design(std::string_view description);

}  // namespace ohmstrata
