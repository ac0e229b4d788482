#include "sondes/notation.hpp"

#include <algorithm>
#include <cmath>
#include <locale>
#include <numeric>
#include <sstream>
#include <string_view>
#include <utility>
#include <vector>

#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

constexpr double kShortestGap = 1e-3, kLongestGap = 1e4;
// O is a pair this share of the least gap either side of it, and reads within 3e-7 of the limit.
constexpr double kHalfOfO = 5e-4;

struct Notation {
  std::string letters;
  std::vector<double> gaps;

  bool names_any(const char* some) const { return letters.find_first_of(some) != letters.npos; }
  bool is_pair(std::size_t gap, std::string_view both) const {
    return std::ranges::is_permutation(letters.substr(gap, 2), both);
  }
};

// With a point or a comma, whatever the host's locale.
std::optional<double> parse_gap(std::string text) {
  std::ranges::replace(text, ',', '.');
  if (text.find_first_not_of("0123456789. \t\r\n") != text.npos) return {};
  std::istringstream stream(text);
  stream.imbue(std::locale::classic());
  double gap = 0;
  char more = 0;
  if (!(stream >> gap) || stream >> more) return {};
  return gap;
}

std::optional<Notation> split(const std::string& text) {
  Notation notation;
  for (std::size_t at = 0;;) {
    const std::size_t letter = text.find_first_of("ABMNO", at);
    if (letter == text.npos) {
      const bool whole = at == text.size() && !notation.gaps.empty() && notation.gaps.size() < 4;
      return whole ? std::optional(notation) : std::nullopt;
    }
    if (letter > 0) {
      const std::optional<double> gap = parse_gap(text.substr(at, letter - at));
      if (!gap || at == 0) return {};
      notation.gaps.push_back(*gap);
    }
    notation.letters += text[letter];
    at = letter + 1;
  }
}

// M0N is the ideal lateral's O.
void close_zero_gap(Notation& notation) {
  for (std::size_t k = 0; k < notation.gaps.size(); ++k) {
    if (notation.gaps[k] != 0 || !notation.is_pair(k, "MN")) continue;
    notation.letters.erase(k, 1)[k] = 'O';
    notation.gaps.erase(notation.gaps.begin() + static_cast<std::ptrdiff_t>(k));
    return;
  }
}

void validate(const Notation& notation) {
  for (const char letter : notation.letters)
    require(std::ranges::count(notation.letters, letter) == 1, "each electrode may appear once");
  require(notation.names_any("AB") && notation.names_any("MNO"),
          "it needs a current electrode (A or B) and a potential electrode (M or N)");
  require(!notation.names_any("O") || !notation.names_any("MN"),
          "O stands for M and N together, so neither may appear beside it");
  for (const double gap : notation.gaps)
    require(gap >= kShortestGap && gap <= kLongestGap, "gaps must lie between 0.001 and 10000 m");
}

double measure_point(const Notation& notation, const std::vector<double>& depths) {
  if (notation.names_any("O")) return depths[notation.letters.find('O')];
  // On a tie the potential pair comes first, as in a Wenner array, then the current pair.
  const auto order = [&](std::size_t k) {
    return std::pair{notation.gaps[k], notation.is_pair(k, "MN")   ? 0
                                       : notation.is_pair(k, "AB") ? 1
                                                                   : 2};
  };
  std::size_t closest = 0;
  for (std::size_t k = 1; k < notation.gaps.size(); ++k) {
    if (order(k) < order(closest)) closest = k;
  }
  return depths[closest] + notation.gaps[closest] / 2;
}

}  // namespace

std::optional<SondeDesign> parse_notation(const std::string& text) {
  std::optional<Notation> notation = split(text);
  if (!notation) return {};
  close_zero_gap(*notation);
  validate(*notation);

  std::vector<double> depths(notation->letters.size());
  std::partial_sum(notation->gaps.begin(), notation->gaps.end(), depths.begin() + 1);
  const double centre = measure_point(*notation, depths);
  const double half = kHalfOfO * std::ranges::min(notation->gaps);

  SondeDesign design;
  design.conditions = {{{1, 0}, {0, 0}, 1}, {{0, 1}, {0, 0}, 0}};
  design.output = {0, 1};
  for (std::size_t k = 0; k < depths.size(); ++k) {
    const char letter = notation->letters[k];
    const auto add = [&](double offset, double sign) {
      const double depth = depths[k] - centre + offset;
      design.elements.push_back({depth, depth, sign, letter == 'A' || letter == 'B' ? 0u : 1u});
    };
    if (letter == 'O') {
      add(-half, 1);
      add(half, -1);
    } else {
      add(0, letter == 'A' || letter == 'M' ? 1 : -1);
    }
  }
  return design;
}

}  // namespace ohmstrata
