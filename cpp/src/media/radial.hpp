// Finite elements in radius for each bed of a well.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "media/modes_kernel.hpp"
#include "ohmstrata/well.hpp"

namespace ohmstrata {

inline bool has_ring(const Well& well, std::size_t bed) {
  return !well.ri.empty() && well.ri[bed] > 0.5002 * well.diameter[bed];
}

// Polynomials in ln(r), with nodes at the wall of the hole and at the invasion front, and in r^2
// beside the axis. The nodes move smoothly with both radii, and far out they hardly move at all, so
// that neighbouring beds agree there.
//
// For electrodes the unknown is the potential, and the weight sigma r. For coils it is r times the
// electric field, and the weight 1 / r.
class RadialElements final : public RadialBasis {
 public:
  // `mandrel` is zero for a sonde on the axis, and `omega_mu` for electrodes.
  RadialElements(const Well& well, double mandrel, double omega_mu, Mesh mesh,
                 std::span<const Column> wrt);

  std::size_t size() const { return size_; }

  void bed(std::size_t bed, std::size_t property, double* mass, double* stiffness,
           double* imaginary, double* source) const override;
  bool projects_downwards(std::size_t upper) const override;
  void overlap(std::size_t upper, std::size_t varied, std::size_t property,
               double* matrix) const override;

  // An element's outer radius is, by zone: `factor` of the way from the mandrel to the wall;
  // `reach` of the way from the wall to ri, in ln(r); or factor x ri + beyond.
  struct Shape {
    std::size_t degree, zone;  // zone 0 is mud, 1 invaded, 2 the formation
    double factor, reach, beyond;
  };

 private:
  using Properties = std::array<double, 7>;

  Properties properties(std::size_t bed) const;
  // Of the zones: horizontal, then vertical. With a property, their derivatives.
  std::array<double, 6> conductivities(const Properties& bed, std::size_t property,
                                       double factor) const;
  // The logarithms of the elements' ends.
  std::vector<double> nodes(const Properties& bed) const;
  void add_bed(const Properties& bed, const std::array<double, 6>& conductivity, double weight,
               bool geometric, double* mass, double* stiffness, double* imaginary,
               double* source) const;
  void add_overlap(const Properties& receiving, const Properties& giving,
                   const std::array<double, 6>& weights, double* matrix) const;

  const Well& well_;
  std::span<const Column> wrt_;
  double mandrel_, omega_mu_;
  std::vector<Shape> shapes_;
  std::vector<std::ptrdiff_t> first_unknown_;  // of each element; -1 on the axis for coils
  std::size_t size_ = 0;
  // For coils, ln(r) of the first element's end. It is the same in all beds, or a coil beside a
  // change of hole size would see its own near field reflected.
  double coil_core_ = 0;
};

}  // namespace ohmstrata
