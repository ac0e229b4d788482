#include "media/radial.hpp"

#include <algorithm>
#include <cmath>

#include "media/profile.hpp"

namespace ohmstrata {
namespace {

Field field_of(const Dielectric& dielectric) {
  if (dielectric.omega_mu == 0) return Field::electrodes;
  return dielectric.factor > 0 ? Field::propagation : Field::induction;
}

bool is_felt(Property property, const Well& well, bool coils) {
  switch (property) {
    case Property::rt:
      return true;
    case Property::rxo:
    case Property::ri:
    case Property::ramp:
      return !well.ri.empty();
    case Property::rm:
    case Property::diameter:
      return !well.diameter.empty();
    case Property::anisotropy:
      return !coils;
    case Property::permittivity:
      return coils && !well.permittivity.empty();
    case Property::base:
      break;
  }
  return false;
}

}  // namespace

RadialBasis::~RadialBasis() = default;

RadialSplines::RadialSplines(const Well& well, double mandrel, const Dielectric& dielectric,
                             const Accuracy& accuracy, std::span<const Column> wrt)
    : well_(well),
      wrt_(wrt),
      dielectric_(dielectric),
      omega_mu_(dielectric.omega_mu),
      draft_(accuracy.mesh == Mesh::draft && !accuracy.refinements),
      mesh_(well, mandrel, field_of(dielectric), accuracy) {
  for (std::size_t bed = 0; bed < well.rt.size(); ++bed) {
    const double given = well.permittivity.empty() ? 0 : well.permittivity[bed];
    lossless_.push_back(dielectric.squared(well.rt[bed], given).value.real());
  }
  std::vector<double> knots;
  mesh_.knots(0, 0, 1, {}, knots);
  on_boundary_ = knots.size() - mesh_.degree() - 2 - (omega_mu_ > 0);
  pitch_ = std::max(2 * mesh_.degree(), mesh_.size() - on_boundary_);
  tabulate_intervals();
  for (const bool moving : {false, true}) {
    for (std::size_t k = 0; k < wrt.size(); ++k) {
      if (!is_felt(wrt[k].property, well, omega_mu_ > 0) || mesh_.may_move(wrt[k]) != moving)
        continue;
      for (std::ptrdiff_t offset = -moving; offset <= moving; ++offset, moving_ += moving)
        varied_.push_back({k, offset});
    }
  }
}

// A given permittivity holds up to the wall, across which it passes linearly into the mud's.
Squared RadialSplines::squared_at(std::size_t bed, const Profile::Point& point) const {
  if (well_.permittivity.empty() || point.mud == 1)
    return dielectric_.squared(1 / point.horizontal);
  return {lossless_[bed] + (point.mud > 0 ? point.mud * step_at_wall(bed) : 0), 0};
}

double RadialSplines::step_at_wall(std::size_t bed) const {
  return dielectric_.squared(well_.rm[bed]).value.real() - lossless_[bed];
}

void RadialSplines::describe(ModesProblem& problem) const {
  std::vector<double> knots;
  mesh_.knots(0, 0, 1, {}, knots);
  const std::size_t degree = mesh_.degree(), coils = omega_mu_ > 0;
  problem.lossless = lossless_.data();
  problem.basis = this, problem.size = mesh_.size();
  problem.shared = on_boundary_, problem.band = degree, problem.pitch = pitch_;
  // The axial magnetic field is the slope by r over r.
  problem.at_sonde =
      coils ? static_cast<double>(degree) * std::exp(-2 * knots[0]) / (knots[degree + 1] - knots[0])
            : 1;
  problem.varied = varied_.data(), problem.properties = varied_.size(), problem.moving = moving_;
}

// A front without a contrast has no radius or width that the rock could feel. Its knots still move
// with it, which changes the mesh's error a little; a draft leaves that out.
bool RadialSplines::is_changed(std::size_t bed, std::size_t property) const {
  const Varied varied = varied_[property];
  const Column column = wrt_[varied.column];
  const bool moves = mesh_.may_move(column) && mesh_.lever(bed, varied.offset, column) != 0;
  if (!moves && varied.offset != 0) return false;
  if (moves && !draft_) return true;
  if (column.property != Property::ri && column.property != Property::ramp) return true;
  const std::size_t owner = neighbour(bed, varied.offset, well_.rt.size()),
                    rings = ring_count(well_);
  for (std::size_t ring = 0; ring < rings; ++ring) {
    if (column.property == Property::ri && ring != column.ring) continue;
    const std::size_t at = owner * rings + ring;
    const double outside = ring + 1 < rings ? well_.rxo[at + 1] : well_.rt[owner];
    if (outside != well_.rxo[at]) return true;
  }
  return false;
}

}  // namespace ohmstrata
