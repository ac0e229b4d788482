// The sondes that need no modes.
#include <algorithm>
#include <numbers>

#include "media/profile.hpp"
#include "media/well_parts.hpp"
#include "sondes/focusing.hpp"

namespace ohmstrata {

void read_pad(const Well& well, const LogTask& task, std::span<const Column> wrt) {
  for (std::size_t r = 0; r < task.depth.size(); ++r) {
    const auto bed = static_cast<std::size_t>(
        std::ranges::upper_bound(well.boundaries, task.depth[r]) - well.boundaries.begin());
    const Profile profile(well, bed);
    task.values[r] = profile.at(profile.wall()).rock;
    for (std::size_t k = 0; k < wrt.size(); ++k) {
      const auto column = static_cast<std::int64_t>(bed * wrt.size() + k);
      if (wrt[k].property != Property::base)
        task.derivatives[task.row_start[r] + column - task.first_column[r]] =
            task.values[r] * profile.change_at_wall(wrt[k]);
    }
  }
}

void read_points(const Well& well, const LogTask& task, double tolerance,
                 std::span<const Column> wrt) {
  const Sonde::Model& sonde = task.sonde;
  const std::size_t n = sonde.electrode.size(), count = task.depth.size();
  struct Response {
    std::size_t source, receiver;
    std::vector<double> values, derivatives;
  };
  JacobianLayout layout;
  layout.anisotropy = std::ranges::count(wrt, Property::anisotropy, &Column::property) > 0;
  const std::vector<double> isotropic(layout.anisotropy ? well.rt.size() : 0, 1.0);
  const Beds beds{well.rt, well.boundaries, well.anisotropy.empty() ? isotropic : well.anisotropy};
  const std::int64_t columns = std::ssize(wrt), computed = 2 + layout.anisotropy;
  if (task.derivatives) {
    layout.row_start.push_back(0);
    for (std::size_t r = 0; r < count; ++r) {
      const std::int64_t first = task.first_column[r] / columns,
                         end = task.first_column[r] + task.row_start[r + 1] - task.row_start[r];
      // With the next bed, for the sake of the boundary before it.
      const std::int64_t last = std::min(end / columns, std::ssize(well.boundaries));
      layout.first_column.push_back(computed * first);
      layout.row_start.push_back(layout.row_start.back() + computed * (last - first + 1) - 1);
    }
  }
  std::vector<Response> responses;
  for (std::size_t pair = 0; pair < n * n; ++pair) {
    std::vector<Coupling> couplings;
    for (const Segment& a : sonde.segments) {
      for (const Segment& b : sonde.segments) {
        if (!a.source || !b.receiver || a.pattern * n + b.pattern != pair) continue;
        couplings.push_back({a.top, b.top, a.weight * b.weight / (4 * std::numbers::pi), false});
      }
    }
    if (couplings.empty()) continue;
    Response& response =
        responses.emplace_back(Response{pair / n, pair % n, std::vector<double>(count), {}});
    const Curve curve{couplings, task.depth};
    const Quadrature quadrature{Quadrature::Method::tuned, tolerance};
    if (task.derivatives) {
      response.derivatives.resize(static_cast<std::size_t>(layout.row_start.back()));
      linearize(beds, {&curve, 1}, quadrature, layout, response.values, response.derivatives);
    } else {
      simulate(beds, {&curve, 1}, quadrature, response.values);
    }
  }
  std::vector<double> matrix(n * n), currents(n), adjoint(n);
  Focuser focuser(sonde.design, sonde.electrode);
  for (std::size_t r = 0; r < count; ++r) {
    for (const Response& each : responses)
      matrix[each.source * n + each.receiver] = matrix[each.receiver * n + each.source] =
          each.values[r];
    focuser.prepare(matrix.data(), /*with_currents=*/true);
    task.values[r] = sonde.constant * focuser.solve(sonde.design, currents.data(), adjoint.data());
    for (const Response& each : responses) {
      if (!task.derivatives) break;
      const double share = sonde.constant * adjoint[each.receiver] * currents[each.source];
      for (std::int64_t k = 0; k < task.row_start[r + 1] - task.row_start[r]; ++k) {
        const Property property = wrt[static_cast<std::size_t>(k % columns)].property;
        const std::int64_t place = property == Property::base         ? computed - 1
                                   : property == Property::anisotropy ? 1
                                   : property == Property::rt         ? 0
                                                                      : -1;
        const std::int64_t from = layout.row_start[r] + k / columns * computed + place;
        if (place >= 0 && from < layout.row_start[r + 1])
          task.derivatives[task.row_start[r] + k] += share * each.derivatives.data()[from];
      }
    }
  }
}

}  // namespace ohmstrata
