#include "media/arrays.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "media/profile.hpp"
#include "numerics/parallel.hpp"

namespace ohmstrata {
namespace {

// Four-point Gauss on (-1, 1).
constexpr double kNodes[] = {-0.8611363115940526, -0.3399810435848563, 0.3399810435848563,
                             0.8611363115940526};
constexpr double kWeights[] = {0.3478548451374538, 0.6521451548625461, 0.6521451548625461,
                               0.3478548451374538};

// A bed's conductivity, and then its derivative by each column, on the response's radial splines.
class Projection {
 public:
  Projection(const Profile& profile, const ArrayResponse& response, std::span<const Column> wrt)
      : rows_(1 + wrt.size()) {
    std::vector<double> breaks;
    profile.add_breaks(breaks);
    std::erase_if(breaks, [&](double radius) { return radius <= profile.wall(); });
    breaks.push_back(profile.wall());
    std::ranges::sort(breaks);
    size_ = response.at_radius(breaks.back()).first + 4;
    values_.resize(rows_ * size_);

    const auto sample = [&](double radius, std::vector<double>& out) {
      const Profile::Point rock{radius, 0, 0, 0, 0};
      out[0] = 1 / profile.at(radius).rock;
      for (std::size_t k = 1; k < rows_; ++k)
        out[k] = out[0] * profile.change(rock, wrt[k - 1]).horizontal;
    };
    std::vector<double> inner(rows_), level(rows_), local(rows_), none(rows_);
    inner[0] = 1 / profile.at(profile.wall()).rock;
    for (std::size_t k = 1; k < rows_; ++k)
      inner[k] = -inner[0] * profile.change_at_wall(wrt[k - 1]);
    const auto axis = response.at_radius(0);
    add(axis.first, axis.value, 1, inner, none);
    // Each interval is a step to the level at its middle, and a quadrature of the rest.
    for (std::size_t k = 0; k < breaks.size(); ++k) {
      const double from = breaks[k], to = k + 1 < breaks.size() ? breaks[k + 1] : 2 * from + 1;
      if (to == from) continue;
      sample((from + to) / 2, level);
      const auto step = response.at_radius(from);
      add(step.first, step.value, 1, level, inner);
      inner = level;
      sample((3 * from + to) / 4, local);
      if (local == level) continue;
      std::size_t piece = step.first;
      for (double start = from, end = from; end < to; start = end) {
        end = std::clamp(response.radial_end(piece++), start, to);
        const double half = (end - start) / 2;
        for (std::size_t g = 0; g < 4; ++g) {
          const double radius = start + half * (1 + kNodes[g]);
          sample(radius, local);
          const auto basis = response.at_radius(radius);
          add(basis.first, basis.slope, -half * kWeights[g], local, level);
        }
      }
    }
  }

  std::size_t size() const { return size_; }

  double times(const std::vector<double>& coefficients, std::size_t row = 0) const {
    const double* const own = &values_[row * size_];
    return std::inner_product(own, own + size_, coefficients.begin(), 0.0);
  }

 private:
  void add(std::size_t first, const std::array<double, 4>& basis, double factor,
           const std::vector<double>& plus, const std::vector<double>& minus) {
    for (std::size_t row = 0; row < rows_; ++row) {
      for (std::size_t j = 0; j < 4 && first + j < size_; ++j)
        values_[row * size_ + first + j] += factor * basis[j] * (plus[row] - minus[row]);
    }
  }

  std::size_t rows_, size_ = 0;
  std::vector<double> values_;
};

class Reader {
 public:
  Reader(const Well& well, const LogTask& task, std::span<const Column> wrt,
         std::span<const Projection> beds)
      : edges_(well.boundaries), task_(task), response_(*task.sonde.array), wrt_(wrt), beds_(beds) {
    for (auto* each : {&above_, &below_, &slope_}) each->resize(response_.radial_size());
  }

  void read(std::size_t r) {
    const double depth = task_.depth[r], window = response_.window();
    const std::size_t first = bed_at(depth - window), last = bed_at(depth + window);
    const auto top = response_.at_depth(-window);
    response_.coefficients(top.first, top.value, {above_.data(), beds_[first].size()});
    for (std::size_t bed = first; bed <= last; ++bed) {
      const Projection &own = beds_[bed], &next = beds_[std::min(bed + 1, last)];
      const std::size_t size = std::max(own.size(), next.size());
      const auto base = response_.at_depth(bed < last ? edges_[bed] - depth : window);
      response_.coefficients(base.first, base.value, {below_.data(), size});
      for (std::size_t j = 0; j < own.size(); ++j) above_[j] = below_[j] - above_[j];
      task_.values[r] += own.times(above_);
      for (std::size_t k = 0; k < wrt_.size(); ++k) {
        const std::int64_t at = task_.row_start[r] - task_.first_column[r] +
                                static_cast<std::int64_t>(bed * wrt_.size() + k);
        if (at < task_.row_start[r] || at >= task_.row_start[r + 1]) continue;
        if (wrt_[k].property != Property::base) {
          task_.derivatives[at] = own.times(above_, k + 1);
        } else if (bed < last) {
          response_.coefficients(base.first, base.slope, {slope_.data(), size});
          task_.derivatives[at] = own.times(slope_) - next.times(slope_);
        }
      }
      above_.swap(below_);
    }
  }

 private:
  std::size_t bed_at(double depth) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(edges_, depth) - edges_.begin());
  }

  std::span<const double> edges_;
  const LogTask& task_;
  const ArrayResponse& response_;
  std::span<const Column> wrt_;
  std::span<const Projection> beds_;
  std::vector<double> above_, below_, slope_;  // radial coefficients at a bed's top and base
};

}  // namespace

void read_array(const Well& well, const LogTask& task, std::span<const Column> wrt) {
  std::vector<Projection> beds;
  for (std::size_t bed = 0; bed < well.rt.size(); ++bed)
    beds.emplace_back(Profile(well, bed), *task.sonde.array, wrt);
  parallel_for(task.depth.size(), 2e3, [&](std::size_t begin, std::size_t end) {
    Reader reader(well, task, wrt, beds);
    for (std::size_t r = begin; r < end; ++r) reader.read(r);
  });
}

double read_array(const Sonde::Model& sonde, std::span<const double> resistivity,
                  std::span<const double> radius, std::span<double> derivatives) {
  const std::size_t rings = resistivity.size();
  std::ranges::fill(derivatives, 0.0);
  std::size_t k = 1;
  while (k + 1 < rings && radius[k] == radius[0]) ++k;
  double conductivity = 0;
  for (double outside = 1; k < rings; ++k) {
    const auto rest = k + 1 < rings ? sonde.array->beyond(radius[k]) : ArrayResponse::Share{0, 0};
    const double part = (outside - rest.value) / resistivity[k];
    conductivity += part, outside = rest.value;
    if (derivatives.empty()) continue;
    derivatives[k] = -part / resistivity[k];
    if (k + 1 < rings)
      derivatives[rings + k] = rest.slope * (1 / resistivity[k + 1] - 1 / resistivity[k]);
  }
  const Sloped reading = sonde.reading(conductivity);
  for (double& each : derivatives) each *= reading.slope;
  return reading.value;
}

}  // namespace ohmstrata
