#include "media/radial_mesh.hpp"

#include <algorithm>
#include <numeric>

#include "media/modes_kernel.hpp"
#include "media/profile.hpp"

namespace ohmstrata {
namespace {

// Fronts wider than this are resolved by a draft's background alone.
constexpr double kSoftRamp = 0.25;
// More rings than this are a staircase for a smooth profile, and only the largest steps get knots.
constexpr std::size_t kMostFronts = 6;
constexpr double kSpread = 0.8;     // by which clusters differ in width
constexpr double kWallGap = 3e-5;   // between the wall and its nearest knot, over its radius
constexpr double kLeastGap = 2e-3;  // between a cluster and the mandrel or axis, in metres

// A series of meshes, with levels from 0, a draft, upwards. Each level has half as many knots again
// as the one before, reaches further, and comes closer to each corner. Lengths are metres.
struct Resolution {
  std::size_t degree;
  double core;           // of the coordinate
  double inner, outer;   // the background's first radius, and where the field is taken to vanish
  double centre, width;  // it is densest within `width`, in s, of the radius `centre`
  double background;     // its least number of knots
  double tight;          // a cluster's half-width, over its distance from the mandrel
  std::size_t grades;    // pairs of knots that widen from there towards kWidestGrade
};
constexpr double kWidestGrade = 0.15;

Resolution for_electrodes(std::size_t level, double mandrel, double slimness, bool fronts) {
  const auto l = static_cast<double>(level), finer = std::max(l - 1, 0.0);
  return {.degree = level < 2 ? 2u : 3u,
          .core = mandrel > 0 ? 1.3 * mandrel * std::pow(0.5, finer)
                              : 0.08 * slimness * std::pow(0.85, finer),
          .inner = mandrel,
          .outer = 2e4 * std::pow(7, l),
          .centre = 0.38 * std::pow(0.8, finer),
          .width = 1.2 + 0.3 * finer,
          .background = std::max(17 * std::pow(1.5, l), fronts ? 0.0 : 20.0),
          .tight = 5e-3 * std::pow(0.25, std::min(finer, 3.0)),
          .grades = level < 2 ? 0 : level};
}

// Coils see less far, and the modes of a larger domain would share one eigenvalue to rounding.
Resolution for_coils(std::size_t level, double slimness) {
  const auto l = static_cast<double>(level);
  return {.degree = 3,
          .core = 0.2 * slimness * std::pow(0.65, l),
          .inner = 0.06 * slimness * std::pow(0.5, l),
          .outer = std::min(500 * std::pow(4, l), 3e4),
          .centre = 0.18 * slimness * std::pow(0.75, l),
          .width = 1.1,
          .background = 11 * std::pow(1.6, l),
          .tight = 0,
          .grades = 0};
}

// A wave dies within metres, and needs its knots where it still turns.
Resolution for_propagation(std::size_t level, double slimness) {
  const auto l = static_cast<double>(level);
  Resolution wanted = for_coils(level + 1, slimness);
  wanted.outer = 30 * std::pow(2, l),
  wanted.background = 11 * std::pow(1.8, std::min(l, 1.0)) * std::pow(1.5, std::max(l - 1, 0.0));
  wanted.centre = 0.25 * slimness, wanted.width = 1.4;
  return wanted;
}

// In a slim hole the mesh about the axis shrinks with it. Derivatives leave this out.
double slimness(const Well& well) {
  constexpr double kSlimHole = 0.15;
  return well.diameter.empty() ? 1
                               : std::clamp(std::ranges::min(well.diameter) / kSlimHole, 0.25, 1.0);
}

bool has_sharp_front(const Well& well) {
  const std::size_t rings = ring_count(well);
  for (std::size_t bed = 0; rings && bed < well.rt.size(); ++bed) {
    const double ramp = well.ramp.empty() ? 0 : well.ramp[bed];
    const double wall = well.diameter.empty() ? 0 : well.diameter[bed] / 2;
    if (ramp < kSoftRamp && well.ri[(bed + 1) * rings - 1] > wall * (1 + 1e-6)) return true;
  }
  return false;
}

}  // namespace

RadialMesh::RadialMesh(const Well& well, double mandrel, Field field, const Accuracy& accuracy)
    : beds_(well.rt.size()), hole_(!well.diameter.empty()) {
  const bool coils = field != Field::electrodes;
  const std::size_t level = static_cast<std::size_t>(accuracy.mesh) + accuracy.refinements;
  fronts_ = !coils && (level > 0 || has_sharp_front(well));
  const Resolution wanted =
      coils ? (field == Field::induction ? for_coils : for_propagation)(level, slimness(well))
            : for_electrodes(level, mandrel, slimness(well), fronts_);
  coordinate_ = {mandrel, wanted.core}, degree_ = wanted.degree;
  if (!coils) place_clusters(well, fronts_ ? std::min(ring_count(well), kMostFronts) : 0);
  one_wall_ = level == 0 && !coils && hole_ &&
              std::ranges::min(well.diameter) == std::ranges::max(well.diameter);

  // As many knots as the degree, close together, allow a kink. The grades resolve the corners.
  offsets_ = {-wanted.tight, wanted.tight};
  if (degree_ > 2) offsets_.push_back(0.2 * wanted.tight);
  // Where the mud is far more conductive than the rock, a knot just outside the wall would leave a
  // sliver of mud all but insulated from the rest. So these knots lie inside it. A cluster on its
  // own is kept narrow; several of differing width also resolve the corners.
  wall_offsets_ = offsets_;
  const double narrowing = one_wall_ ? 0.01 : 0.6;
  for (double& each : wall_offsets_) each = (each - wanted.tight) * narrowing - kWallGap;
  for (double k = 1, steps = static_cast<double>(wanted.grades + 1); k < steps; ++k) {
    const double offset = wanted.tight * std::pow(kWidestGrade / wanted.tight, k / steps);
    for (auto* list : {&offsets_, &wall_offsets_}) list->insert(list->end(), {-offset, offset});
  }

  // A coil's field vanishes on the axis, which takes away one unknown. Its slope there is what the
  // coil reads, and a kink at the inner radius keeps the errors at the wall from reaching it.
  background_.assign(degree_ + 1, coordinate_.of_radius(mandrel));
  if (coils) background_.insert(background_.end(), degree_, coordinate_.of_radius(wanted.inner));
  const std::size_t others =
      background_.size() - 1 - coils + (3 * per_bed_ - 2 * one_wall_) * offsets_.size();
  size_ = (others + static_cast<std::size_t>(std::ceil(wanted.background)) + 3) / 4 * 4;
  const double centre = std::log(wanted.centre), end = std::log(wanted.outer);
  const double from = std::asinh((background_.back() - centre) / wanted.width),
               to = std::asinh((end - centre) / wanted.width);
  for (double k = 1, steps = static_cast<double>(size_ - others + 1); k < steps; ++k)
    background_.push_back(centre + wanted.width * std::sinh(std::lerp(from, to, k / steps)));
  background_.insert(background_.end(), degree_ + 1, end);
}

void RadialMesh::place_clusters(const Well& well, std::size_t fronts) {
  const std::size_t rings = ring_count(well);
  per_bed_ = hole_ + fronts;
  std::vector<std::size_t> order(rings);
  for (std::size_t bed = 0; bed < beds_; ++bed) {
    // An absent ring's knots wait at the wall.
    const Cluster wall = hole_ ? Cluster{well.diameter[bed] / 2, {Property::diameter}}
                               : Cluster{coordinate_.mandrel + kLeastGap, {Property::base}};
    if (hole_) clusters_.push_back(wall);
    std::iota(order.begin(), order.end(), 0);
    if (fronts && fronts < rings) {
      const Profile profile(well, bed);
      std::ranges::stable_sort(order, {},
                               [&](std::size_t k) { return -std::abs(profile.rise(k)); });
    }
    for (const std::size_t ring : std::span(order).first(fronts)) {
      const double radius = well.ri[bed * rings + ring];
      clusters_.push_back(radius > wall.radius ? Cluster{radius, {Property::ri, ring}} : wall);
    }
  }
}

// The endless beds stand in for their own missing neighbours.
const RadialMesh::Cluster* RadialMesh::clusters(std::size_t bed, std::ptrdiff_t offset) const {
  return clusters_.data() + neighbour(bed, offset, beds_) * per_bed_;
}

void RadialMesh::knots(std::size_t bed, std::ptrdiff_t first, std::ptrdiff_t last,
                       const Motion& motion, std::vector<double>& out) const {
  out = background_;
  for (std::ptrdiff_t offset = first; offset <= last; ++offset) {
    // Equal radii must not pile their knots on one spot, so clusters differ a little in width. Beds
    // are counted from the nearer end, which keeps a well and its mirror image alike.
    const std::size_t from_top = bed + static_cast<std::size_t>(offset + 1);
    const auto turn = static_cast<double>(std::min(from_top, beds_ + 1 - from_top) % 3);
    for (std::size_t k = 0; k < per_bed_; ++k) {
      const bool single = one_wall_ && k == 0;
      if (single && offset != 0) continue;
      const Cluster& cluster = clusters(bed, offset)[k];
      const bool moves = offset == motion.offset && cluster.follows == motion.column;
      const double gap = cluster.radius * (moves ? 1 + motion.by : 1) - coordinate_.mandrel;
      const double spread = 1 + kSpread * ((single ? 0 : turn) +
                                           static_cast<double>(k) / static_cast<double>(per_bed_));
      for (const double each : hole_&& k == 0 ? wall_offsets_ : offsets_) {
        const double knot = coordinate_.of_radius(coordinate_.mandrel + gap * (1 + spread * each));
        out.insert(std::ranges::upper_bound(out, knot), knot);
      }
    }
  }
}

double RadialMesh::lever(std::size_t bed, std::ptrdiff_t offset, Column column) const {
  for (const Cluster& cluster : std::span(clusters(bed, offset), per_bed_)) {
    if (cluster.follows == column)
      return cluster.radius * (column.property == Property::diameter ? 2 : 1);
  }
  return 0;
}

bool RadialMesh::may_move(Column column) const {
  if (column.property == Property::diameter) return per_bed_ && !one_wall_;
  return column.property == Property::ri && fronts_;
}

}  // namespace ohmstrata
