// Coils that cross anisotropic beds at any angle, without a borehole.
#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <numbers>

#include "media/dipping_path.hpp"
#include "media/well_parts.hpp"
#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"

namespace ohmstrata {
namespace {

using Number = std::complex<double>;

constexpr double kRemote = 1e12;  // where the endless beds end

double* parts(std::vector<Number>& numbers) { return reinterpret_cast<double*>(numbers.data()); }

// One sonde's geometry in one well.
class DippingLog {
 public:
  DippingLog(const Well& well, const Twins& twins, double tolerance, std::span<const Column> wrt)
      : well_(well),
        twins_(twins),
        sonde_(twins[0]->sonde),
        wrt_(wrt),
        dip_(well.dip * std::numbers::pi / 180),
        cosine_(std::cos(dip_)),
        sine_(std::sin(dip_)) {
    describe_beds();
    describe_path(tolerance);
    for (const Segment& coil : sonde_.segments) coils_.push_back(coil.top * cosine_);
    solver_.reset(kernels().make_dipping_solver(
        {well.rt.size(), edges_.data(), parts(along_), parts(across_), nodes_, wavenumber_.data(),
         sine_ > 0, !wrt.empty(), coils_.size(), sonde_.pairs.size(), coils_.data(),
         sonde_.pairs.data(), weights_.data()}));
    parallel_for(solver_->systems(), 100 * static_cast<double>(well.rt.size()),
                 [&](std::size_t begin, std::size_t end) {
                   for (std::size_t system = begin; system < end; ++system)
                     solver_->eliminate(system);
                 });
  }

  double nanoseconds_each() const {
    return static_cast<double>(solver_->systems() * sonde_.pairs.size()) *
           (wrt_.empty() ? 50 : 200);
  }

  void read(std::size_t begin, std::size_t end) const {
    const std::unique_ptr<DippingReader> reader(solver_->make_reader());
    const std::size_t pairs = sonde_.pairs.size();
    std::vector<Number> voltages(pairs), factors(pairs), errors(pairs), changes;
    std::vector<std::size_t> error_bed(pairs, well_.rt.size());
    for (std::size_t r = begin; r < end; ++r) {
      const double depth = twins_[0]->depth[r];
      reader->read(depth * cosine_, parts(voltages));
      for (std::size_t p = 0; p < pairs; ++p) {
        const CoilPair& pair = sonde_.pairs[p];
        const double middle = depth + sonde_.segments[pair.upper].top + pair.length / 2;
        const auto bed = static_cast<std::size_t>(
            std::ranges::upper_bound(well_.boundaries, middle) - well_.boundaries.begin());
        if (bed != error_bed[p]) errors[p] = uniform_error(error_bed[p] = bed, p);
        voltages[p] -= errors[p];
      }
      const Number signal = sonde_.combine(voltages.data(), factors.data());
      for (const LogTask* task : twins_) task->values[r] = task->sonde.part(signal);
      if (wrt_.empty()) continue;
      const auto [first, last] = beds_of(*twins_[0], r);
      changes.resize((last - first + 1) * kDippingChanges);
      reader->differentiate(parts(factors), first, last, parts(changes));
      for (const LogTask* task : twins_) record(*task, r, changes);
    }
  }

 private:
  void describe_beds() {
    edges_.push_back(-kRemote);
    for (const double boundary : well_.boundaries) edges_.push_back(boundary * cosine_);
    edges_.push_back(kRemote);
    for (std::size_t bed = 0; bed < well_.rt.size(); ++bed) {
      const double given = well_.permittivity.empty() ? 0 : well_.permittivity[bed];
      const Squared squared = sonde_.dielectric.squared(well_.rt[bed], given);
      along_.push_back(squared.value), by_rt_.push_back(squared.by_resistivity);
      across_.emplace_back(squared.value.real(), squared.value.imag() / std::pow(lambda(bed), 2));
    }
  }

  double lambda(std::size_t bed) const {
    return well_.anisotropy.empty() ? 1 : well_.anisotropy[bed];
  }

  void describe_path(double tolerance) {
    const auto [shortest, longest] = std::ranges::minmax(sonde_.pairs, {}, &CoilPair::length);
    PathRange range{shortest.length, longest.length, dip_, 0, 1};
    for (std::size_t bed = 0; bed < along_.size(); ++bed) {
      // Only a singularity within 30 degrees of the real axis is in the way.
      if (across_[bed].imag() < -2 * across_[bed].real())
        range.lossless = std::max(range.lossless, std::sqrt(-across_[bed].real()));
      range.least_anisotropy = std::min(range.least_anisotropy, lambda(bed));
    }
    std::vector<PathNode> path = dipping_path(range, tolerance);
    nodes_ = padded(path.size());
    path.resize(nodes_, {path.back().wavenumber, 0, path.back().kind});
    wavenumber_.resize(2 * nodes_);
    for (std::size_t k = 0; k < nodes_; ++k) set(wavenumber_, 0, k, path[k].wavenumber);
    for (const CoilPair& pair : sonde_.pairs) {
      std::vector<double>& weights = by_length_[pair.length];
      if (weights.empty()) weights = weigh(path, pair.length);
      weights_.push_back(weights.data());
    }
  }

  void set(std::vector<double>& arrays, std::size_t array, std::size_t node, Number value) const {
    arrays[2 * array * nodes_ + node] = value.real();
    arrays[(2 * array + 1) * nodes_ + node] = value.imag();
  }

  // The field along the well is cos^2 Hzz + sin cos (Hxz + Hzx) + sin^2 Hxx.
  std::vector<double> weigh(std::span<const PathNode> path, double length) const {
    std::vector<double> weights(2 * kDippingWeights * nodes_);
    for (std::size_t k = 0; k < nodes_; ++k) {
      const Number at = path[k].wavenumber, x = at * (length * sine_),
                   scale = std::pow(length, 3) * path[k].weight * at;
      const auto [zeroth, first_over_x] = cylinder(path[k].kind, x);
      set(weights, kAxial, k, cosine_ * cosine_ * scale * at * at * zeroth);
      set(weights, kCrossed, k, sine_ * cosine_ * scale * at * x * first_over_x);
      set(weights, kPlanar, k, sine_ * sine_ * scale * (first_over_x - zeroth));
      set(weights, kGalvanic, k, -sine_ * sine_ * scale * first_over_x);
    }
    return weights;
  }

  // The quadrature's error if the bed filled all space, from the closed form of Moran and Gianzero
  // (1979). Most of a voltage is the field in empty space, whose error this removes.
  Number uniform_error(std::size_t bed, std::size_t pair) const {
    const double length = sonde_.pairs[pair].length;
    const Number x = length * std::sqrt(along_[bed]),
                 tilted = length *
                          std::sqrt(cosine_ * cosine_ * along_[bed] + sine_ * sine_ * across_[bed]);
    double found[2];
    solver_->read_uniform(bed, pair, found);
    return Number(found[0], found[1]) - 0.5 * ((2.0 + x) * std::exp(-x) + x * std::exp(-tilted));
  }

  std::pair<std::size_t, std::size_t> beds_of(const LogTask& task, std::size_t r) const {
    const std::size_t first = static_cast<std::size_t>(task.first_column[r]) / wrt_.size(),
                      size = static_cast<std::size_t>(task.row_start[r + 1] - task.row_start[r]);
    return {first, first + (size - 1) / wrt_.size()};
  }

  Number derivative(Property property, std::size_t bed, const Number* change) const {
    const double share = 1 / (lambda(bed) * lambda(bed));
    switch (property) {
      case Property::rt:
        return change[kByAlong] * by_rt_[bed] +
               change[kByAcross] * Number(by_rt_[bed].real(), share * by_rt_[bed].imag());
      case Property::anisotropy:
        return change[kByAcross] * Number(0, -2 * across_[bed].imag() / lambda(bed));
      case Property::permittivity:
        return (change[kByAlong] + change[kByAcross]) *
               (well_.permittivity.empty() ? 0 : -sonde_.dielectric.vacuum);
      case Property::base:
        return change[kByBase] * (bed < well_.boundaries.size() ? cosine_ : 0);
      default:
        return 0;
    }
  }

  void record(const LogTask& task, std::size_t r, std::span<const Number> changes) const {
    const auto [first, last] = beds_of(*twins_[0], r);
    const auto [own_first, own_last] = beds_of(task, r);
    for (std::size_t bed = std::max(first, own_first); bed <= std::min(last, own_last); ++bed) {
      auto at = task.row_start[r] + static_cast<std::int64_t>((bed - own_first) * wrt_.size());
      for (std::size_t k = 0; k < wrt_.size() && at < task.row_start[r + 1]; ++k) {
        task.derivatives[at++] = task.sonde.part(
            derivative(wrt_[k].property, bed, &changes[(bed - first) * kDippingChanges]));
      }
    }
  }

  const Well& well_;
  const Twins& twins_;
  const Sonde::Model& sonde_;
  std::span<const Column> wrt_;
  double dip_, cosine_, sine_;
  std::size_t nodes_ = 0;
  std::vector<double> edges_, coils_, wavenumber_;
  std::vector<Number> along_, across_, by_rt_;
  std::map<double, std::vector<double>> by_length_;
  std::vector<const double*> weights_;
  std::unique_ptr<DippingSolver> solver_;
};

}  // namespace

DippingReader::~DippingReader() = default;
DippingSolver::~DippingSolver() = default;

void read_dipping(const Well& well, std::span<const LogTask> tasks, double tolerance,
                  std::span<const Column> wrt) {
  for (const Twins& twins : twins_among(tasks)) {
    const DippingLog log(well, twins, tolerance, wrt);
    parallel_for(twins[0]->depth.size(), log.nanoseconds_each(),
                 [&](std::size_t begin, std::size_t end) { log.read(begin, end); });
  }
}

}  // namespace ohmstrata
