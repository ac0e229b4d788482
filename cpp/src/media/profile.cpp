#include "media/profile.hpp"

#include <algorithm>
#include <cmath>

namespace ohmstrata {
namespace {

// A step's width over its radius. The wall's lies outside the wall and a front's inside the front,
// so that a ring which ends at the wall is wholly absent.
constexpr double kStep = 1e-7;
constexpr double kMostRise = 2.5;  // of ln(resistivity) between breaks

void add_ramp(double inner, double width, double rise, std::vector<double>& radii) {
  const double parts = std::max(std::ceil(std::abs(rise) / kMostRise), 1.0);
  for (double k = 0; k <= parts; ++k) radii.push_back(inner + width * k / parts);
}

}  // namespace

Profile::Profile(const Well& well, std::size_t bed)
    : rt_(well.rt[bed]),
      rm_(well.rm.empty() ? 1 : well.rm[bed]),
      wall_(well.diameter.empty() ? 0 : well.diameter[bed] / 2),
      anisotropy_(well.anisotropy.empty() ? 1 : well.anisotropy[bed]),
      ramp_(well.ramp.empty() ? 0 : well.ramp[bed]) {
  const std::size_t rings = ring_count(well);
  for (std::size_t k = bed * rings, end = k + rings; k < end; ++k) {
    const double radius = well.ri[k], outside = k + 1 < end ? well.rxo[k + 1] : rt_;
    fronts_.push_back({radius, radius * (1 + ramp_ / 2), radius * (ramp_ + kStep),
                       std::log(outside / well.rxo[k]), well.rxo[k]});
  }
}

double Profile::passed(const Front& front, double radius) {
  return radius >= front.outer ? 1 : std::max(1 - (front.outer - radius) / front.width, 0.0);
}

Profile::Point Profile::at(double radius) const {
  const auto first = std::ranges::upper_bound(fronts_, radius, {}, &Front::outer);
  double rise = 0;
  for (auto front = first; front != fronts_.end() && radius > front->outer - front->width; ++front)
    rise += front->rise * passed(*front, radius);
  const double rock = (first == fronts_.end() ? rt_ : first->inside) * (rise ? std::exp(rise) : 1);
  const double squared = anisotropy_ * anisotropy_;
  if (radius < wall_) return {radius, 1, rock, 1 / rm_, 1 / rm_};
  if (radius >= wall_ * (1 + kStep)) return {radius, 0, rock, 1 / rock, 1 / (rock * squared)};
  const double mud = 1 - (radius - wall_) / (wall_ * kStep);
  const double horizontal = std::pow(rock / rm_, mud) / rock;
  return {radius, mud, rock, horizontal, horizontal * std::pow(squared, mud - 1)};
}

Profile::Change Profile::change(const Point& point, Column column) const {
  const double r = point.radius;
  const auto of_rock = [&](double log_resistivity) {
    const double value = (point.mud - 1) * log_resistivity;
    return Change{value, value};
  };
  const auto within = [&](const Front& front) {
    return r < front.outer && r > front.outer - front.width;
  };
  switch (column.property) {
    case Property::rt:
      return of_rock((fronts_.empty() ? 1 : passed(fronts_.back(), r)) / rt_);
    case Property::rxo: {
      if (fronts_.empty()) break;
      const Front* front = &fronts_[column.ring];
      return of_rock(((column.ring ? passed(front[-1], r) : 1) - passed(*front, r)) /
                     front->inside);
    }
    case Property::ri: {
      if (fronts_.empty() || !within(fronts_[column.ring])) break;
      const Front& front = fronts_[column.ring];
      return of_rock(-front.rise * r / (front.radius * front.width));
    }
    case Property::ramp: {
      double total = 0;
      for (const Front& front : fronts_)
        total += within(front) ? front.rise * (0.5 - passed(front, r)) : 0;
      return of_rock(total / (ramp_ + kStep));
    }
    case Property::anisotropy:
      return {0, 2 * (point.mud - 1) / anisotropy_};
    case Property::rm:
      return {-point.mud / rm_, -point.mud / rm_};
    case Property::diameter: {
      const double rate = mud_by_diameter(point);
      if (rate == 0) break;
      const double rise = std::log(point.rock / rm_);
      return {rate * rise, rate * (rise + 2 * std::log(anisotropy_))};
    }
    case Property::permittivity:
    case Property::base:
      break;
  }
  return {0, 0};
}

bool Profile::is_uniform_at(double radius) const {
  if (radius < wall_ * (1 + kStep)) return radius < wall_;
  return std::ranges::none_of(fronts_, [&](const Front& front) {
    return radius <= front.outer && radius >= front.outer - front.width;
  });
}

double Profile::mud_by_diameter(const Point& point) const {
  return point.mud <= 0 || point.mud >= 1 ? 0 : point.radius / (2 * wall_ * wall_ * kStep);
}

double Profile::change_at_wall(Column column) const {
  const Point point{wall_, 0, 0, 0, 0};
  if (column.property != Property::diameter) return -change(point, column).horizontal;
  // A wider hole is the same as every front nearer, in proportion.
  double total = 0;
  for (std::size_t k = 0; k < fronts_.size() && wall_ > 0; ++k)
    total += change(point, {Property::ri, k}).horizontal * fronts_[k].radius / (2 * wall_);
  return total;
}

void Profile::add_breaks(std::vector<double>& radii) const {
  if (wall_ > 0) {
    const double rise =
        std::abs(std::log(at(wall_).rock / rm_)) + 2 * std::abs(std::log(anisotropy_));
    add_ramp(wall_, wall_ * kStep, rise, radii);
  }
  for (const Front& front : fronts_) {
    if (front.outer > wall_) add_ramp(front.outer - front.width, front.width, front.rise, radii);
  }
}

}  // namespace ohmstrata
