#include "sondes/array_response.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "numerics/parallel.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

constexpr double kRadialScale = 0.1, kRadialStep = 0.2, kFarthest = 1e3;
constexpr double kVerticalScale = 2, kVerticalStep = 0.01;
constexpr double kGauss = 0.21132486540518713;  // the first of two points on the unit interval

void validate(const ArrayFocus& focus) {
  require(focus.window >= 1 && focus.window <= 100 && !focus.arrays.empty(),
          "a focused array needs raw arrays, and a window between 1 and 100 m");
  for (const RawArray& each : focus.arrays) {
    require(each.spacing > each.bucking && each.bucking >= 0.01 && each.spacing < 100 &&
                std::abs(each.step) < 100,
            "a raw array's bucking coil must lie between its transmitter and its receiver");
  }
}

// At each depth, the share per metre of the rock beyond a radius: Doll's factor, integrated.
std::vector<double> density(const ArrayFocus& focus, double radius, std::span<const double> depth) {
  const double u = radius * radius + 1e-30;
  std::vector<double> total(depth.size());
  for (const RawArray& array : focus.arrays) {
    // The bucking coil cancels the direct coupling, which goes as the inverse cube of distance.
    const double bucked = std::pow(array.bucking / array.spacing, 2);
    const double main = array.spacing / 2 / (1 - bucked),
                 bucking = bucked * array.bucking / 2 / (1 - bucked);
    double transmitter =
        -(array.step * (static_cast<double>(array.weights.size()) - 1) + array.spacing) / 2;
    for (const double weight : array.weights) {
      for (std::size_t k = 0; k < depth.size(); ++k) {
        const double z = depth[k] - transmitter, near = std::sqrt(u + z * z);
        const auto pair = [&](double spacing) {
          const double far = std::sqrt(u + (z - spacing) * (z - spacing));
          return (near * far + u) / (near * far * (near + far) * (near + far));
        };
        total[k] += weight * (main * pair(array.spacing) - bucking * pair(array.bucking));
      }
      transmitter += array.step;
    }
  }
  return total;
}

// The spline's coefficient at a node, to fourth order, from the values there and on either side.
double quasi_interpolant(double before, double value, double after) {
  return (8 * value - before - after) / 6;
}

}  // namespace

ArrayResponse::Axis::Axis(double unit, double from, double to, double longest)
    : scale(unit), least(from), most(to), start(std::asinh(from / unit)) {
  const double length = std::asinh(to / unit) - start, steps = std::ceil(length / longest);
  step = length / steps, size = static_cast<std::size_t>(steps) + 3;
}

// Values are taken at two more nodes than there are splines, and node 2 is at `least`.
double ArrayResponse::Axis::place(double node) const {
  return scale * std::sinh(start + (node - 2) * step);
}

ArrayResponse::Basis ArrayResponse::Axis::at(double x) const {
  const double inside = std::clamp(x, least, most);
  const double position = std::max((std::asinh(inside / scale) - start) / step, 0.0);
  const std::size_t first = std::min(static_cast<std::size_t>(position), size - 4);
  const double t = position - static_cast<double>(first), s = 1 - t;
  const double rate = inside == x ? 0.5 / (step * std::sqrt(scale * scale + x * x)) : 0;
  return {
      first,
      {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2), t * t * t / 6},
      {-rate * s * s, rate * t * (3 * t - 4), rate * s * (4 - 3 * s), rate * t * t}};
}

// The error goes as the fourth power of the steps, and so falls as the square of the fineness.
ArrayResponse::ArrayResponse(const ArrayFocus& focus, int fineness)
    : window_((validate(focus), focus.window)),
      radial_(kRadialScale, 0, kFarthest, kRadialStep / std::sqrt(fineness)),
      vertical_(kVerticalScale, -window_, window_, kVerticalStep / std::sqrt(fineness)) {
  const std::size_t radii = radial_.size, depths = vertical_.size;
  std::vector<double> points, halves;
  for (double node = 0; halves.size() <= depths; ++node) {
    const double top = vertical_.place(node), length = vertical_.place(node + 1) - top;
    points.insert(points.end(), {top + kGauss * length, top + (1 - kGauss) * length});
    halves.push_back(length / 2);
  }
  std::vector<std::vector<double>> by_radius(radii + 2);
  parallel_for(by_radius.size(), 1e6, [&](std::size_t begin, std::size_t end) {
    for (std::size_t j = begin; j < end; ++j) {
      const auto each = density(focus, radial_.place(static_cast<double>(j)), points);
      std::vector<double> above{0};
      for (std::size_t k = 0; k < halves.size(); ++k)
        above.push_back(above.back() + halves[k] * (each[2 * k] + each[2 * k + 1]));
      for (std::size_t k = 0; k < depths; ++k)
        by_radius[j].push_back(quasi_interpolant(above[k], above[k + 1], above[k + 2]));
    }
  });
  for (std::size_t k = 0; k < depths; ++k) {
    for (std::size_t j = 0; j < radii; ++j)
      table_.push_back(
          quasi_interpolant(by_radius[j][k], by_radius[j + 1][k], by_radius[j + 2][k]));
  }

  std::vector<double> none(radii);
  whole_.resize(radii);
  const Basis top = at_depth(-window_), base = at_depth(window_);
  coefficients(top.first, top.value, none);
  coefficients(base.first, base.value, whole_);
  std::ranges::transform(whole_, none, whole_.begin(), std::minus<>());
  const double uniform = beyond(0).value;
  require(std::isfinite(uniform) && std::abs(uniform) > 1e-9,
          "the array's weights give no signal in a uniform medium");
  for (double& each : table_) each /= uniform;
  for (double& each : whole_) each /= uniform;
}

void ArrayResponse::coefficients(std::size_t first, const std::array<double, 4>& weights,
                                 std::span<double> out) const {
  const std::size_t n = radial_.size;
  const double* const row = &table_[first * n];
  const auto [a, b, c, d] = weights;
  for (std::size_t j = 0; j < out.size(); ++j)
    out[j] = a * row[j] + b * row[n + j] + c * row[2 * n + j] + d * row[3 * n + j];
}

ArrayResponse::Share ArrayResponse::beyond(double radius) const {
  const Basis basis = at_radius(radius);
  const double* const near = &whole_[basis.first];
  return {std::inner_product(near, near + 4, basis.value.begin(), 0.0),
          std::inner_product(near, near + 4, basis.slope.begin(), 0.0)};
}

std::shared_ptr<const ArrayResponse> shared_response(const ArrayFocus& focus, int fineness) {
  struct Entry {
    ArrayFocus focus;
    int fineness;
    std::weak_ptr<const ArrayResponse> response;
  };
  static std::mutex mutex;
  static std::vector<Entry> made;
  fineness = std::max(fineness, 1);
  std::unique_lock lock(mutex);
  std::erase_if(made, [](const Entry& each) { return each.response.expired(); });
  for (const Entry& each : made) {
    if (each.fineness != fineness || each.focus != focus) continue;
    if (auto response = each.response.lock()) return response;
  }
  lock.unlock();
  auto response = std::make_shared<const ArrayResponse>(focus, fineness);
  lock.lock();
  made.push_back({focus, fineness, response});
  return response;
}

}  // namespace ohmstrata
