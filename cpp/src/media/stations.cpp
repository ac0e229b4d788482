#include "media/stations.hpp"

#include <algorithm>
#include <utility>

#include "numerics/pages.hpp"
#include "numerics/parallel.hpp"

namespace ohmstrata {
namespace {

constexpr double kSamePlace = 1e-11;  // metres: a few roundings of the depth in a deep well

}  // namespace

StationSignals::StationSignals(const LogTask& log) : log_(log) {
  const std::vector<Station>& stations = log.sonde.design.stations;
  std::vector<std::pair<double, std::size_t>> uses;
  for (const double depth : log.depth) {
    for (const Station& station : stations) uses.emplace_back(depth + station.offset, uses.size());
  }
  std::ranges::sort(uses);
  place_.resize(uses.size());
  for (const auto& [depth, use] : uses) {
    if (depth_.empty() || depth - depth_.back() > kSamePlace) depth_.push_back(depth);
    place_[use] = depth_.size() - 1;
  }
  values_.resize(depth_.size());
  if (!log.derivatives) return;

  first_column_.assign(depth_.size(), INT64_MAX);
  std::vector<std::int64_t> end_column(depth_.size());
  for (std::size_t use = 0; use < place_.size(); ++use) {
    const std::size_t r = use / stations.size(), place = place_[use];
    first_column_[place] = std::min(first_column_[place], log.first_column[r]);
    end_column[place] =
        std::max(end_column[place], log.first_column[r] + log.row_start[r + 1] - log.row_start[r]);
  }
  row_start_.push_back(0);
  for (std::size_t place = 0; place < depth_.size(); ++place)
    row_start_.push_back(row_start_.back() + end_column[place] - first_column_[place]);
  const auto size = static_cast<std::size_t>(row_start_.back());
  derivatives_.reserve(size);
  prefer_large_pages(derivatives_.data(), size * sizeof(double));
  derivatives_.resize(size);
}

LogTask StationSignals::task() {
  return {log_.sonde,        depth_,
          values_.data(),    log_.derivatives ? derivatives_.data() : nullptr,
          row_start_.data(), first_column_.data()};
}

void StationSignals::add_to_log() const {
  const std::vector<Station>& stations = log_.sonde.design.stations;
  const auto cost =
      static_cast<double>(stations.size() * (1 + derivatives_.size() / depth_.size()));
  parallel_for(log_.depth.size(), cost, [&](std::size_t begin, std::size_t end) {
    for (std::size_t use = begin * stations.size(); use < end * stations.size(); ++use) {
      const std::size_t r = use / stations.size(), place = place_[use];
      const double weight = stations[use % stations.size()].weight;
      log_.values[r] += weight * values_[place];
      if (!log_.derivatives) continue;
      const double* from =
          derivatives_.data() + row_start_[place] + (log_.first_column[r] - first_column_[place]);
      for (std::int64_t k = log_.row_start[r]; k < log_.row_start[r + 1]; ++k)
        log_.derivatives[k] += weight * *from++;
    }
  });
}

}  // namespace ohmstrata
