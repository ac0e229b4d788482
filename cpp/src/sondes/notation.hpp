// Electrode notation. python/ohmstrata/instruments/_electrodes.py reads it too, and
// cpp/tests/test_agreement.py holds the two to the same results.
#pragma once

#include <optional>
#include <string>

#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

// Takes Latin capitals. Nothing if the text is not notation; throws std::invalid_argument with the
// broken rule if it is, but of no possible tool.
std::optional<SondeDesign> parse_notation(const std::string& text);

}  // namespace ohmstrata
