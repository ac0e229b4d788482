// Runs mode matching for a family of sondes.
#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>

#include "media/radial.hpp"
#include "media/well_parts.hpp"
#include "numerics/aligned.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/quadrature.hpp"
#include "sondes/focusing.hpp"

namespace ohmstrata {
namespace {

constexpr double kRemote = 1e12;  // where the endless beds end

// Twins share their `Focuser`, which the first of them prepares.
class SondeFocusing final : public Focusing {
 public:
  SondeFocusing(const SondeDesign& design, Focuser& focuser, bool first)
      : design_(design), focuser_(focuser), first_(first) {}
  double solve(const double* response, double* currents, double* adjoint) override {
    if (first_) focuser_.prepare(response, currents != nullptr);
    return focuser_.solve(design_, currents, adjoint);
  }

 private:
  const SondeDesign& design_;
  Focuser& focuser_;
  bool first_;
};

// For a sonde whose currents the earth does not change.
class FixedCurrents final : public Focusing {
 public:
  FixedCurrents(const SondeDesign& design, Focuser& focuser) : n_(design.output.size()) {
    const double nothing[kMostElectrodes * kMostElectrodes] = {};
    focuser.prepare(nothing, /*with_currents=*/true);
    focuser.solve(design, currents_, adjoint_);
  }
  double solve(const double* response, double* currents, double* adjoint) override {
    double signal = 0;
    for (std::size_t k = 0; k < n_; ++k) {
      for (std::size_t l = k + 1; l < n_; ++l)
        signal += response[k * n_ + l] * (adjoint_[k] * currents_[l] + adjoint_[l] * currents_[k]);
      if (currents) currents[k] = currents_[k], adjoint[k] = adjoint_[k];
    }
    return signal;
  }

 private:
  std::size_t n_;
  double currents_[kMostElectrodes], adjoint_[kMostElectrodes];
};

class SondeComparing final : public Comparing {
 public:
  explicit SondeComparing(const Sonde::Model& sonde)
      : sonde_(sonde), voltages_(sonde.pairs.size()), factors_(sonde.pairs.size()) {}

  double solve(const double* imaginary, const double* real, double* weights,
               std::size_t stride) override {
    const std::size_t n = sonde_.segments.size();
    for (std::size_t p = 0; const CoilPair& pair : sonde_.pairs) {
      const std::size_t at = pair.upper * n + pair.lower;
      voltages_[p++] = std::pow(pair.length, 3) * std::complex(real[at], imaginary[at]);
    }
    const double signal = sonde_.part(sonde_.combine(voltages_.data(), factors_.data()));
    for (std::size_t p = 0; weights && p < sonde_.pairs.size(); ++p) {
      const CoilPair& pair = sonde_.pairs[p];
      double *const own = weights + p / 2 * stride, *const turned = own + stride / 2;
      if (p % 2 == 0) std::fill_n(own, 2 * n, 0.0), std::fill_n(turned, 2 * n, 0.0);
      const bool above = sonde_.segments[pair.upper].source;
      const std::size_t receiver = n + (above ? pair.lower : pair.upper);
      // The kernel keeps the imaginary part of the current times a change of the response.
      const std::complex<double> factor = std::pow(pair.length, 3) * factors_[p];
      own[above ? pair.upper : pair.lower] = 1;
      own[receiver] = sonde_.part(factor * std::complex(0.0, 1.0));
      turned[receiver] = sonde_.part(factor);
    }
    return signal;
  }

 private:
  const Sonde::Model& sonde_;
  std::vector<std::complex<double>> voltages_, factors_;
};

// For coils without a borehole: the trapezoid rule in ln(lambda) on lambda^3 exp(-gamma z) / (2
// gamma). The branch point of gamma, at 45 degrees, sets the step.
Rule coil_wavenumbers(const Well& well, std::span<const LogTask> tasks, double tolerance) {
  double shortest = 1e9;
  for (const LogTask& task : tasks) {
    for (const Segment& a : task.sonde.segments) {
      for (const Segment& b : task.sonde.segments) {
        if (a.source && b.receiver) shortest = std::min(shortest, std::abs(a.top - b.top));
      }
    }
  }
  const double digits = -std::log(tolerance), step = 4.2 / digits;
  const double weakest = std::sqrt(tasks[0].sonde.omega_mu / std::ranges::max(well.rt));
  const double least =
      std::max(std::min(weakest, 0.1) * std::exp(-digits / 4.5), 1e-3 * std::sqrt(tolerance));
  Rule rule;
  for (double k = std::ceil(std::log((digits + 6) / shortest) / step);
       rule.nodes.empty() || rule.nodes.size() % kWidestVector || std::exp(k * step) > least; --k) {
    rule.nodes.push_back(std::exp(k * step));
    rule.weights.push_back(step * std::exp(4 * k * step));
  }
  return rule;
}

void read_piece(ModesReader& reader, const Twins& twins, std::size_t first, std::size_t most) {
  Focuser focuser(twins[0]->sonde.design, twins[0]->sonde.electrode);
  std::vector<std::unique_ptr<Focusing>> focusings;
  std::vector<std::unique_ptr<Comparing>> comparings;
  std::vector<ModesReadings> readings;
  for (std::size_t focused = 0; const LogTask* task : twins) {
    const Sonde::Model& sonde = task->sonde;
    auto& focusing = focusings.emplace_back();
    auto& comparing = comparings.emplace_back();
    if (sonde.is_propagation()) {
      comparing = std::make_unique<SondeComparing>(sonde);
    } else if (sonde.is_focused()) {
      focusing = std::make_unique<SondeFocusing>(sonde.design, focuser, focused++ == 0);
    } else {
      focusing = std::make_unique<FixedCurrents>(sonde.design, focuser);
    }
    const std::size_t row = task->derivatives ? first : 0;
    readings.push_back({sonde.segments.data(), sonde.segments.size(), sonde.electrode.size(),
                        focusing.get(), sonde.constant, std::min(most, task->depth.size() - first),
                        &task->depth[first], task->values + first, task->derivatives,
                        task->row_start + row, task->first_column + row, comparing.get()});
  }
  reader.read(readings.data(), readings.size());
}

}  // namespace

Focusing::~Focusing() = default;
Comparing::~Comparing() = default;
ModesReader::~ModesReader() = default;
ModesSolver::~ModesSolver() = default;

void read_family(const Well& well, std::span<const LogTask> tasks, const Accuracy& accuracy,
                 std::span<const Column> wrt) {
  std::vector<double> edges{-kRemote};
  edges.insert(edges.end(), well.boundaries.begin(), well.boundaries.end());
  edges.push_back(kRemote);
  const double omega_mu = tasks[0].sonde.omega_mu, scale = tasks[0].sonde.is_propagation() ? 1
                                                           : omega_mu > 0 ? -2 / omega_mu
                                                                          : 0.5 / std::numbers::pi;
  const auto column_of = [&](Property property) {
    const auto found = std::ranges::find(wrt, property, &Column::property);
    return found == wrt.end() ? kNoColumn : static_cast<std::size_t>(found - wrt.begin());
  };
  ModesProblem problem{well.rt.size(), edges.data(), well.rt.data(), omega_mu, scale};
  problem.columns = wrt.size(), problem.base_column = column_of(Property::base);
  std::optional<RadialSplines> splines;
  Rule rule;
  const Varied rt{column_of(Property::rt), 0};
  if (omega_mu > 0 && !is_radial(well)) {
    rule = coil_wavenumbers(well, tasks, accuracy.tolerance);
    problem.size = rule.nodes.size(), problem.wavenumber = rule.nodes.data(),
    problem.coupling = rule.weights.data();
    problem.varied = &rt, problem.properties = rt.column != kNoColumn;
  } else {
    splines.emplace(well, tasks[0].sonde.design.radius, tasks[0].sonde.dielectric, accuracy, wrt)
        .describe(problem);
  }

  const std::unique_ptr<ModesSolver> solver(kernels().make_modes_solver(problem));
  const double per_bed = problem.basis ? 1e5 : 1e3, beds = static_cast<double>(problem.beds);
  // Beds are decomposed a vector of them at a time.
  parallel_for(padded(problem.beds) / kWidestVector, kWidestVector * per_bed,
               [&](std::size_t begin, std::size_t end) {
                 solver->decompose(begin * kWidestVector,
                                   std::min(end * kWidestVector, problem.beds));
               });
  parallel_for(2, beds * per_bed / 4, [&](std::size_t begin, std::size_t end) {
    for (std::size_t side = begin; side < end; ++side) solver->eliminate(side == 0);
  });
  parallel_for(problem.beds, per_bed / 4,
               [&](std::size_t begin, std::size_t end) { solver->close(begin, end); });

  // The pieces are of a fixed size, so that blocks of depths do not depend on the threads.
  const std::size_t per_task = problem.basis ? 48 : 144;
  const std::vector<Twins> all_twins = twins_among(tasks);
  std::vector<std::pair<const Twins*, std::size_t>> pieces;
  for (const Twins& twins : all_twins) {
    for (std::size_t first = 0; first < twins[0]->depth.size(); first += per_task)
      pieces.emplace_back(&twins, first);
  }
  // All logs pass a bed while its matrices are in the cache.
  std::ranges::stable_sort(
      pieces, {}, [](const auto& piece) { return piece.first->front()->depth[piece.second]; });
  parallel_for(pieces.size(), wrt.empty() ? 4e4 : 4e5, [&](std::size_t begin, std::size_t end) {
    const std::unique_ptr<ModesReader> reader(solver->make_reader());
    for (const auto& [twins, first] : std::span(pieces).subspan(begin, end - begin))
      read_piece(*reader, *twins, first, per_task);
  });
}

}  // namespace ohmstrata
