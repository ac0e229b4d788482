// What a well must be, and where its derivatives go.
#include <algorithm>

#include "media/profile.hpp"
#include "media/well_parts.hpp"
#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

bool all_within(std::span<const double> values, double least, double most) {
  return std::ranges::all_of(values, [&](double each) { return each >= least && each <= most; });
}

WellLayout with_rows(WellLayout layout, const Well& well, std::span<const Log> logs, double reach) {
  validate(well, logs);
  require(reach >= 0, "the reach must not be negative or NaN");
  for (auto column = layout.wrt.begin(); column != layout.wrt.end(); ++column) {
    const bool ringed = column->property == Property::rxo || column->property == Property::ri;
    require(column->property >= Property::rt && column->property <= Property::permittivity &&
                (column->ring == 0 || (ringed && column->ring < ring_count(well))),
            "a column must name a property, and a ring that the beds have");
    require(std::find(layout.wrt.begin(), column, *column) == column, "a column is named twice");
  }
  const auto columns = std::ssize(columns_of(layout));
  const auto edges = well.boundaries;
  for (const Log& log : logs) {
    const double top = log.sonde->model().top() - reach - 1e-6,
                 base = log.sonde->model().base() + reach + 1e-6;
    for (const double depth : log.depth) {
      const auto first = std::ranges::lower_bound(edges, depth + top) - edges.begin();
      const auto last = std::ranges::upper_bound(edges, depth + base) - edges.begin();
      layout.first_column.push_back(first * columns);
      layout.row_start.push_back(layout.row_start.back() + (last - first + 1) * columns -
                                 layout.wrt.empty());
    }
  }
  return layout;
}

}  // namespace

void validate(const Well& well, std::span<const Log> logs) {
  const std::size_t beds = well.rt.size();
  require(beds == well.boundaries.size() + 1, "there must be one more resistivity than boundaries");
  const auto per_bed = [&](std::span<const double> values) {
    return values.empty() || values.size() == beds;
  };
  require(well.rxo.size() % beds == 0 && well.ri.size() == well.rxo.size(),
          "rxo and ri must both have a value per bed and ring, or none");
  require(per_bed(well.rm) && well.diameter.size() == well.rm.size(),
          "rm and diameter must both have a value per bed, or none");
  require(all_physical(well.rt) && all_physical(well.rxo) && all_physical(well.rm),
          "resistivities must lie between 1e-30 and 1e30 ohm-m");
  require(all_depths(well.boundaries) &&
              std::ranges::adjacent_find(well.boundaries, std::greater_equal<>()) ==
                  well.boundaries.end(),
          "boundaries must increase, and lie within 1e9 m");
  require(per_bed(well.anisotropy) && all_within(well.anisotropy, 0.01, 100),
          "anisotropy must have a value per bed, between 0.01 and 100");
  require(per_bed(well.ramp) && all_within(well.ramp, 0, 2),
          "ramp must have a value per bed, between 0 and 2");
  require(per_bed(well.permittivity) && all_within(well.permittivity, 1, 1e5),
          "permittivity must have a value per bed, between 1 and 1e5");
  require(well.dip >= 0 && well.dip <= 89.9, "the dip must lie between 0 and 89.9 degrees");
  require(well.dip == 0 || !is_radial(well), "a dip cannot be modelled with a hole or invasion");
  require(all_within(well.ri, 0, 1e3), "ri must lie between 0 and 1000 m");
  for (std::size_t bed = 0, rings = ring_count(well); bed < beds; ++bed)
    require(std::ranges::is_sorted(well.ri.subspan(bed * rings, rings)),
            "ri must not fall from ring to ring");
  double mandrel = 0;
  for (const Log& log : logs) {
    require(log.sonde, "a log needs a sonde");
    require(all_depths(log.depth), "depths must be finite, and within 1e9 m");
    const SondeKind kind = log.sonde->model().design.kind;
    require(well.dip == 0 || kind == SondeKind::coils || kind == SondeKind::pad,
            "only sondes of plain coils can be modelled at a dip");
    mandrel = std::max(mandrel, log.sonde->model().design.radius);
  }
  require(all_within(well.diameter, std::max(0.008, 2.002 * mandrel), 2e3),
          "the hole must be wider than 8 mm and than the tool's mandrel");
}

std::vector<Column> columns_of(const WellLayout& layout) {
  if (!layout.wrt.empty()) return layout.wrt;
  std::vector<Column> columns;
  for (std::size_t k = 0; k < layout.properties; ++k) columns.push_back({static_cast<Property>(k)});
  columns.push_back({Property::base});
  return columns;
}

WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                       std::size_t properties) {
  require(properties >= 1 && properties <= (is_radial(well) ? 5 : 1),
          "properties must be 1, or with a borehole from 1 to 5");
  return with_rows({properties, {0}, {}}, well, logs, reach);
}

WellLayout well_layout(const Well& well, std::span<const Log> logs, double reach,
                       std::span<const Column> wrt) {
  require(!wrt.empty(), "there must be something to differentiate by");
  return with_rows({0, {0}, {}, {wrt.begin(), wrt.end()}}, well, logs, reach);
}

}  // namespace ohmstrata
