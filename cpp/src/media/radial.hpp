// Splines in radius for each bed of a well.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "media/modes_kernel.hpp"
#include "media/profile.hpp"
#include "media/radial_mesh.hpp"
#include "ohmstrata/well.hpp"
#include "sondes/dielectric.hpp"

namespace ohmstrata {

// For electrodes the unknown is the potential. The radial current is a second unknown, a spline of
// one degree less, so that resistivities add in series between knots as they do in the rock, and a
// ramp needs no knots of its own. For coils the unknown is r times the electric field.
class RadialSplines final : public RadialBasis {
 public:
  // `mandrel` is zero for a sonde on the axis, and all of `dielectric` for electrodes.
  RadialSplines(const Well& well, double mandrel, const Dielectric& dielectric,
                const Accuracy& accuracy, std::span<const Column> wrt);

  // Fills in the size, the basis and what is varied.
  void describe(ModesProblem& problem) const;

  void assemble(std::size_t bed, std::size_t order, double* sets) const override;
  void assemble_empty(std::size_t order, double* set) const override;
  bool is_changed(std::size_t bed, std::size_t property) const override;

 private:
  template <std::size_t kDegree>
  class Assembly;

  // The integrals between two knots in rock of unit conductivity. Most knots are the same in every
  // bed, and the rock is uniform between most of those.
  struct Interval {
    using Block = std::array<std::array<double, 4>, 4>;
    double radius;  // somewhere within
    Block mass, stiffness, resistance;
  };
  void tabulate_intervals();

  // Only the real parts are set, and `step_at_wall` is that in the mud less that in the rock.
  Squared squared_at(std::size_t bed, const Profile::Point& point) const;
  double step_at_wall(std::size_t bed) const;

  const Well& well_;
  std::span<const Column> wrt_;
  Dielectric dielectric_;
  double omega_mu_;
  bool draft_;
  std::vector<double> lossless_;
  RadialMesh mesh_;
  std::vector<double> usual_knots_;
  std::vector<Interval> intervals_;  // after each of those
  std::vector<Varied> varied_;
  std::size_t moving_ = 0, on_boundary_ = 0, pitch_ = 0;
};

}  // namespace ohmstrata
