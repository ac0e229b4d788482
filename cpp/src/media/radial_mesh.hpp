// Where the knots of each bed's radial splines lie.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "ohmstrata/well.hpp"

namespace ohmstrata {

// s = ln(r^2 - mandrel^2 + core^2) / 2. It is even in r beside the axis, and ln(r) far out.
struct RadialCoordinate {
  double mandrel, core;

  double of_radius(double r) const { return std::log(r * r - mandrel * mandrel + core * core) / 2; }
  // From exp(2 s).
  double squared_radius(double grown) const { return grown - core * core + mandrel * mandrel; }
};

enum class Field { electrodes, induction, propagation };

// All beds share a background of knots, evenly spaced in s near the hole and ever wider beyond.
//
// The potential has a kink at the wall and at each front, and is singular where these meet a
// boundary. That shows on both sides of the boundary, so each such radius puts a cluster of knots
// into its own bed and into both neighbours. The potential on a boundary is a spline on the knots
// that its two beds share. Knots pass through one another as radii change, and the space of splines
// follows smoothly.
//
// The field of coils is smooth across all of these, and needs only the background.
class RadialMesh {
 public:
  RadialMesh(const Well& well, double mandrel, Field field, const Accuracy& accuracy);

  // The clusters of the bed `offset` below the one in question, moved along with one of its radii.
  struct Motion {
    std::ptrdiff_t offset = 0;
    Column column{Property::base};
    double by = 0;  // relative
  };

  // With the clusters of the beds from `first` to `last` below `bed`, and both ends repeated.
  void knots(std::size_t bed, std::ptrdiff_t first, std::ptrdiff_t last, const Motion& motion,
             std::vector<double>& out) const;

  // The value of a property of the bed `offset` below, if it moves any knots there. Else zero.
  double lever(std::size_t bed, std::ptrdiff_t offset, Column column) const;
  bool may_move(Column column) const;

  const RadialCoordinate& coordinate() const { return coordinate_; }
  std::size_t degree() const { return degree_; }
  std::size_t size() const { return size_; }  // of a bed's basis; a multiple of four

 private:
  struct Cluster {
    double radius;
    Column follows;
  };

  void place_clusters(const Well& well, std::size_t rings);
  const Cluster* clusters(std::size_t bed, std::ptrdiff_t offset) const;

  RadialCoordinate coordinate_{};
  std::size_t beds_, degree_ = 0, size_ = 0, per_bed_ = 0;
  bool hole_;
  bool fronts_ = false;    // whether fronts have clusters
  bool one_wall_ = false;  // whether a draft's beds all share one cluster at the wall
  std::vector<double> background_;
  std::vector<double> offsets_,
      wall_offsets_;  // of a cluster's knots, over its distance from the mandrel
  std::vector<Cluster> clusters_;
};

}  // namespace ohmstrata
