// Where a focused array of coils takes its signal from, as a table against radius and depth.
//
// Such a curve is delivered free of skin effect, so it is linear in conductivity, and its response
// is the weighted sum of its pairs' geometric factors (Doll, 1949). The table is a cubic B-spline
// of the share of the rock that lies beyond a radius and above a depth, within the window.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "ohmstrata/sonde.hpp"

namespace ohmstrata {

class ArrayResponse {
 public:
  // The four splines that live at a place, from `first` on.
  struct Basis {
    std::size_t first;
    std::array<double, 4> value, slope;
  };
  struct Share {
    double value, slope;
  };

  ArrayResponse(const ArrayFocus& focus, int fineness);

  double window() const { return window_; }
  std::size_t radial_size() const { return radial_.size; }
  Basis at_radius(double radius) const { return radial_.at(radius); }
  // The radius at which the spline `first` ends.
  double radial_end(std::size_t first) const {
    return radial_.place(static_cast<double>(first + 3));
  }
  // Below the measure point. Beyond the window nothing changes.
  Basis at_depth(double depth) const { return vertical_.at(depth); }

  // The first radial coefficients at a depth, given `first` and the value or slope of its basis.
  void coefficients(std::size_t first, const std::array<double, 4>& weights,
                    std::span<double> out) const;

  // The share of all the rock beyond a radius.
  Share beyond(double radius) const;

 private:
  // Even steps in asinh(x / scale), from `least` to `most`.
  struct Axis {
    Axis(double scale, double least, double most, double step);
    double place(double node) const;
    Basis at(double x) const;

    double scale, least, most, start, step;
    std::size_t size;
  };

  double window_;
  Axis radial_, vertical_;
  std::vector<double> table_;  // depth after depth
  std::vector<double> whole_;  // radial coefficients for all depths together
};

// A table is dear, so sondes of one design share it for as long as any of them lives.
std::shared_ptr<const ArrayResponse> shared_response(const ArrayFocus& focus, int fineness);

}  // namespace ohmstrata
