#include "ohmstrata/tools.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "sondes/notation.hpp"

namespace ohmstrata {
namespace {

struct Listed {
  std::vector<std::string_view> names;  // its own, then the mnemonics that logs use for it
  SondeDesign design;
};

const std::vector<Listed>& catalogue() {
  static const std::vector<Listed> listed{
#include "sondes/catalogue.inc"
  };
  return listed;
}

// Of Latin and Russian letters. The C library's would depend on the host's locale.
std::string upper_case(std::string text) {
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (text[k] >= 'a' && text[k] <= 'z') text[k] = static_cast<char>(text[k] - 'a' + 'A');
    if (k == 0) continue;
    const auto lead = static_cast<unsigned char>(text[k - 1]),
               tail = static_cast<unsigned char>(text[k]);
    if (lead == 0xD0 && tail >= 0xB0 && tail <= 0xBF) text[k] = static_cast<char>(tail - 0x20);
    if (lead == 0xD1 && tail >= 0x80 && tail <= 0x8F)
      text[k - 1] = '\xD0', text[k] = static_cast<char>(tail + 0x20);
  }
  return text;
}

// Trimmed, with the Cyrillic letters that look like electrode names made Latin.
std::string as_notation(std::string text) {
  for (const auto& [cyrillic, latin] :
       {std::pair{"А", "A"}, {"В", "B"}, {"М", "M"}, {"Н", "N"}, {"О", "O"}}) {
    for (std::size_t at = 0; (at = text.find(cyrillic, at)) != text.npos;)
      text.replace(at, 2, latin);
  }
  constexpr const char* kBlanks = " \t\r\n";
  text.erase(text.find_last_not_of(kBlanks) + 1);
  return text.erase(0, text.find_first_not_of(kBlanks));
}

// Without spaces and punctuation.
std::string as_name(std::string text) {
  std::erase_if(text, [](char c) {
    return static_cast<unsigned char>(c) < 0x80 && !(c >= '0' && c <= '9') &&
           !(c >= 'A' && c <= 'Z');
  });
  return text;
}

}  // namespace

SondeDesign tool_design(std::string_view description) {
  const std::string text = upper_case(std::string(description)), name = as_name(text);
  const std::string subject = "tool is '" + std::string(description) + "'; ";
  try {
    if (auto design = parse_notation(as_notation(text))) return *design;
  } catch (const std::invalid_argument& rule) {
    throw std::invalid_argument(subject + rule.what());
  }
  std::string known;
  for (const Listed& tool : catalogue()) {
    if (std::ranges::count(tool.names, name)) return tool.design;
    known.append(known.empty() ? "" : ", ").append(tool.names.front());
  }
  throw std::invalid_argument(
      subject + "it must be electrode notation such as 'A0.4064M' or 'A2.0M0.5N', or one of " +
      known);
}

}  // namespace ohmstrata
