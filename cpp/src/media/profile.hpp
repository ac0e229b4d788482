// A bed's conductivity against radius, and how each property changes it.
#pragma once

#include <cstddef>
#include <vector>

#include "ohmstrata/well.hpp"

namespace ohmstrata {

inline std::size_t ring_count(const Well& well) { return well.ri.size() / well.rt.size(); }

// The wall and every front are ramps in ln(resistivity), a step being a very narrow one. So a
// radius or a width changes the conductivity at a point as any other property does.
class Profile {
 public:
  Profile(const Well& well, std::size_t bed);

  struct Point {
    double radius;
    double mud;                   // its share, from 1 in the hole to 0 in the rock
    double rock;                  // the rock's resistivity along the bedding, even within the hole
    double horizontal, vertical;  // conductivities
  };
  struct Change {
    double horizontal, vertical;  // of the logarithms of the conductivities
  };

  Point at(double radius) const;
  Change change(const Point& point, Column column) const;

  // Whether the conductivity and all its changes are constant about a radius.
  bool is_uniform_at(double radius) const;

  double mud_by_diameter(const Point& point) const;

  // Of the logarithm of the rock's resistivity there.
  double change_at_wall(Column column) const;

  // Adds the radii between which the conductivity is smooth, and changes only a few times over.
  void add_breaks(std::vector<double>& radii) const;

  // Of ln(resistivity), outwards across a ring's front.
  double rise(std::size_t ring) const { return fronts_[ring].rise; }
  double wall() const { return wall_; }

 private:
  struct Front {
    double radius, outer, width, rise, inside;
  };
  // How far a radius is through a front, from 0 to 1.
  static double passed(const Front& front, double radius);

  std::vector<Front> fronts_;
  double rt_, rm_, wall_, anisotropy_, ramp_;
};

}  // namespace ohmstrata
