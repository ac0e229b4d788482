#include "media/dipping_path.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "numerics/gauss.hpp"

namespace ohmstrata {
namespace {

using Number = std::complex<double>;
using Points = std::vector<std::pair<double, double>>;  // places and weights on [0, 1]

// The rays' angles, in radians. The singularities of conductive beds lie at -pi/4.
constexpr double kFirstRay = 0.45, kUpwardRay = 0.85, kDownwardRay = -0.5;
constexpr double kMostTurning = 1.8;  // oscillation over decay, beyond which two rays are cheaper
constexpr double kInwardRatio = 5;    // of the ends of a panel on the first ray
constexpr std::size_t kMostPoints = 20;

const Points& gauss(double count) {
  static const auto rules = [] {
    std::array<Points, kMostPoints + 1> made;
    for (std::size_t n = 2; n <= kMostPoints; ++n) {
      for (std::size_t k = 0; k < n; ++k) made[n].push_back(gauss_point(k, n));
    }
    return made;
  }();
  return rules[static_cast<std::size_t>(std::clamp<double>(std::ceil(count), 2, kMostPoints))];
}

// `digits` is the natural logarithm of the accuracy. A panel that adds less needs fewer of them.
void add_first_ray(Number end, double digits, std::vector<PathNode>& path) {
  const double span = std::log(kInwardRatio);
  for (; digits > 3; digits -= span, end /= kInwardRatio) {
    for (const auto& [x, weight] : gauss(0.42 * digits)) {
      const Number at = end * std::exp(-span * x);
      path.push_back({at, at * (span * weight), Cylinder::bessel});
    }
  }
  for (const auto& [x, weight] : gauss(2))
    path.push_back({end * x, end * weight, Cylinder::bessel});
}

// Along the ray the integrand falls as exp(-rate t L), for coils L apart.
void add_ray(Number start, double angle, double rate, Cylinder kind, const PathRange& range,
             double digits, std::vector<PathNode>& path) {
  const Number direction = std::polar(1.0, angle);
  const double last = digits + 2;
  for (double t = 0, width; rate * t * range.shortest < last; t += width) {
    const double alive = t > 0 ? std::min(range.longest, last / (rate * t)) : range.longest;
    width = std::min(1.5 * std::abs(start + t * direction), digits / alive);
    for (const auto& [x, weight] : gauss(0.5 * (digits - 0.5 * rate * t * range.shortest) + 1))
      path.push_back({start + (t + width * x) * direction, width * weight * direction, kind});
  }
}

}  // namespace

std::vector<PathNode> dipping_path(const PathRange& range, double tolerance) {
  // A ratio of voltages magnifies their errors, most of all in a horn.
  const double digits = -1.25 * std::log(tolerance);
  const Number fork = std::polar(std::max(2 / range.longest, 1.5 * range.lossless), kFirstRay);
  const double across = std::sin(range.dip),
               down =
                   std::cos(range.dip) * (across > 0 ? std::min(range.least_anisotropy, 1.0) : 1);
  std::vector<PathNode> path;
  add_first_ray(fork, digits, path);
  std::ranges::reverse(path);
  if (across < kMostTurning * down) {
    add_ray(fork, 0, down, Cylinder::bessel, range, digits, path);
    return path;
  }
  for (const auto& [angle, kind] :
       {std::pair{kUpwardRay, Cylinder::upward}, {kDownwardRay, Cylinder::downward}}) {
    const double rate = across * std::abs(std::sin(angle)) + down * std::cos(angle);
    add_ray(fork, angle, rate, kind, range, digits, path);
  }
  return path;
}

}  // namespace ohmstrata
