#include "ohmstrata/rings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "media/arrays.hpp"
#include "media/rings_propagation.hpp"
#include "numerics/aligned.hpp"
#include "numerics/bessel.hpp"
#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/require.hpp"
#include "sondes/filters.hpp"
#include "sondes/focusing.hpp"

namespace ohmstrata {
namespace {

constexpr double kLeastRadius = 4e-3, kGreatestRadius = 1e4;
constexpr double kLeastShrunk = 1e-4;  // a radius over the anisotropy
constexpr int kFirstInterval = -47;    // of radii; ln(kLeastShrunk) / kRingsStep
constexpr double kLastFelt = 16;       // lambda times the distance to the wall

BesselPlace place_of(double radius) {
  static const std::vector<double> table =
      bessel_table(kRingsStep, kRingsFirstNode + kFirstInterval, kBesselIntervals, kBesselTerms);
  const double position = std::log(radius) / kRingsStep, interval = std::floor(position);
  return {table.data() + (static_cast<int>(interval) - kFirstInterval), position - interval - 0.5};
}

// Sondes with the same elements, which share their responses.
struct Geometry {
  std::vector<std::size_t> sondes;
  PatternFilters filters;
  AlignedArray rows;
};

// Geometries that share a kernel.
struct Family {
  SondeKind kind;
  double mandrel;
  Dielectric dielectric;
  std::vector<Geometry> geometries;
};

bool same_segments(const Sonde::Model& a, const Sonde::Model& b) {
  return a.electrode == b.electrode && a.design.output.size() == b.design.output.size() &&
         a.segments == b.segments;
}

Geometry make_geometry(const Sonde::Model& model) {
  PatternFilters filters = pattern_filters(model, /*mirror=*/true);
  AlignedArray rows(filters.rows.size() * kRingsNodes);
  for (std::size_t p = 0; p < filters.rows.size(); ++p) {
    filters.rows[p].resize(kRingsNodes);
    std::ranges::copy(filters.rows[p], rows.data() + p * kRingsNodes);
  }
  return {{}, std::move(filters), std::move(rows)};
}

// Evaluates one model after another, on one thread.
class Evaluator {
 public:
  Evaluator(std::span<const Sonde> sondes, std::span<const Family> families,
            const double* wavenumber, std::size_t rings, std::size_t parameters,
            std::size_t patterns)
      : sondes_(sondes),
        families_(families),
        parameters_(parameters),
        arrays_((kAtOnce + 2 * (1 + parameters_) + kRingsScratch * rings) * kRingsNodes),
        places_(rings),
        squared_(rings),
        entries_(patterns * patterns),
        factors_(kAtOnce * patterns * patterns),
        currents_(patterns),
        adjoint_(patterns) {
    model_.rings = rings;
    model_.wavenumber = wavenumber;
    model_.place = places_.data();
    model_.kernel = arrays_.data() + kAtOnce * kRingsNodes;
    model_.scratch = model_.kernel + 2 * (1 + parameters_) * kRingsNodes;
    model_.squared = reinterpret_cast<const double*>(squared_.data());
    for (const Family& family : families) {
      for (const Geometry& each : family.geometries)
        focusers_.emplace_back(sondes[each.sondes[0]].model().design, each.filters.electrode);
    }
  }

  void run(const double* resistivity, const double* radius, const double* anisotropy,
           double* readings, double* derivatives) {
    model_.resistivity = resistivity;
    model_.radius = radius;
    model_.derivatives = derivatives ? model_.kernel + kRingsNodes : nullptr;
    model_.anisotropy = anisotropy;
    for (std::size_t k = 1; k < model_.rings; ++k)
      places_[k] = place_of(anisotropy ? radius[k - 1] / *anisotropy : radius[k - 1]);
    if (anisotropy) model_.wall = place_of(radius[0]);
    for (Focuser* focuser = focusers_.data(); const Family& family : families_) {
      compute_kernel(family);
      for (const Geometry& geometry : family.geometries) {
        if (model_.real_parts) {
          propagate(geometry, readings, derivatives), ++focuser;
          continue;
        }
        respond(geometry, *focuser);
        const std::span<const std::size_t> all = geometry.sondes;
        for (std::size_t first = 0; first < all.size(); first += kAtOnce) {
          const auto some = all.subspan(first, std::min(kAtOnce, all.size() - first));
          read(some, geometry, *focuser, readings, derivatives);
        }
        ++focuser;
      }
    }
  }

 private:
  static constexpr std::size_t kAtOnce = 2;  // sondes whose filters are combined in one pass

  void compute_kernel(const Family& family) {
    model_.mandrel = family.mandrel;
    const bool propagation = sondes_[family.geometries[0].sondes[0]].model().is_propagation();
    model_.real_parts = propagation ? model_.kernel + (1 + parameters_) * kRingsNodes : nullptr;
    model_.nodes = model_.felt = kRingsNodes;
    if (family.kind == SondeKind::coils) {
      for (std::size_t ring = 0; ring < model_.rings; ++ring)
        squared_[ring] = family.dielectric.squared(model_.resistivity[ring]);
      return kernels_.rings_coils(model_);
    }
    const double mud = model_.radius[0] - family.mandrel;
    while (model_.felt > kWidestVector &&
           model_.wavenumber[model_.felt - kWidestVector] * mud > kLastFelt) {
      model_.felt -= kWidestVector;
    }
    if (family.kind == SondeKind::points) model_.nodes = model_.felt;
    if (family.kind == SondeKind::bands) places_[0] = place_of(family.mandrel);
    kernels_.rings_electrodes(model_);
  }

  void propagate(const Geometry& geometry, double* readings, double* derivatives) {
    propagate_in_rings(sondes_[geometry.sondes[0]].model(), geometry.filters, geometry.rows.data(),
                       model_, signal_);
    for (const std::size_t s : geometry.sondes) {
      const Sonde::Model& sonde = sondes_[s].model();
      const Sloped reading = sonde.reading(sonde.part(signal_[0]));
      readings[s] = reading.value;
      for (std::size_t p = 0; derivatives && p < parameters_; ++p) {
        derivatives[s * parameters_ + p] =
            p + 1 < 2 * model_.rings ? reading.slope * sonde.part(signal_[1 + p]) : 0;
      }
    }
  }

  void respond(const Geometry& geometry, Focuser& focuser) {
    const PatternFilters& filters = geometry.filters;
    kernels_.row_products({geometry.rows.data(), filters.pairs.size(), model_.nodes}, model_.kernel,
                          entries_.data());
    const double mud = model_.resistivity[0];
    for (std::size_t p = 0; const auto& [k, l] : filters.pairs) {
      focuser.response(k, l) = entries_[p] + mud * filters.direct[p];
      ++p;
    }
    focuser.prepare(model_.derivatives != nullptr);
  }

  void read(std::span<const std::size_t> some, const Geometry& geometry, const Focuser& focuser,
            double* readings, double* derivatives) {
    const auto& pairs = geometry.filters.pairs;
    const double *rho = model_.resistivity, formation = 1 / rho[model_.rings - 1];
    const bool coils = sondes_[some[0]].model().design.kind == SondeKind::coils;
    double by_formation[kAtOnce];
    for (std::size_t j = 0; j < some.size(); ++j) {
      const Sonde::Model& sonde = sondes_[some[j]].model();
      const double signal =
          sonde.constant *
          focuser.solve(sonde.design, derivatives ? currents_.data() : nullptr, adjoint_.data());
      const Sloped uniform = coils ? sonde.uniform_conductivity(formation) : Sloped{0, 0};
      const Sloped reading = sonde.reading(signal + uniform.value);
      readings[some[j]] = reading.value;
      if (!derivatives) continue;
      by_formation[j] = -reading.slope * uniform.slope * formation * formation;
      for (double* factor = &factors_[j * pairs.size()]; const auto& [k, l] : pairs) {
        const double both = adjoint_[k] * currents_[l] + (k == l ? 0 : adjoint_[l] * currents_[k]);
        *factor++ = both * sonde.constant * reading.slope;
      }
    }
    if (!derivatives) return;

    kernels_.row_combination({geometry.rows.data(), pairs.size(), model_.felt}, factors_.data(),
                             some.size(), arrays_.data());
    // Coaxial coils drive no vertical current, so they do not feel anisotropy.
    const std::size_t felt = coils ? 2 * model_.rings - 1 : parameters_;
    for (std::size_t j = 0, skipped = coils ? 0 : 1; j < some.size(); ++j) {
      double* const row = derivatives + some[j] * parameters_;
      kernels_.row_products(
          {model_.derivatives + skipped * kRingsNodes, felt - skipped, model_.felt},
          arrays_.data() + j * kRingsNodes, row + skipped);
      if (coils) {
        row[model_.rings - 1] += by_formation[j];
        std::fill(row + felt, row + parameters_, 0.0);
      } else {
        // Scaling every resistivity scales the reading.
        const double others = std::inner_product(row + 1, row + model_.rings, rho + 1, 0.0);
        row[0] = (readings[some[j]] - others) / rho[0];
      }
    }
  }

  std::span<const Sonde> sondes_;
  std::span<const Family> families_;
  const Kernels& kernels_ = kernels();
  std::size_t parameters_;
  AlignedArray arrays_;  // combined filters, the kernel, its derivatives, and scratch
  std::vector<BesselPlace> places_;
  std::vector<Squared> squared_;
  std::vector<std::complex<double>> signal_;
  std::vector<double> entries_, factors_, currents_, adjoint_;
  std::vector<Focuser> focusers_;  // one for each geometry
  RingsModel model_{};
};

}  // namespace

struct RingsMedium::Prepared {
  std::vector<Sonde> sondes;
  std::vector<Family> families;
  std::vector<std::size_t> pads, arrays;
  std::vector<double> wavenumber;
  std::size_t patterns = 0;
  double mandrel = 0, nanoseconds = 0;
};

RingsMedium::RingsMedium(std::span<const Sonde> sondes) {
  require(!sondes.empty(), "the medium needs at least one sonde");
  auto prepared = std::make_shared<Prepared>();
  prepared->sondes.assign(sondes.begin(), sondes.end());
  for (int k = 0; k < static_cast<int>(kRingsNodes); ++k) {
    prepared->wavenumber.push_back(std::exp((kRingsFirstNode + k) * kRingsStep));
  }
  for (std::size_t s = 0; s < sondes.size(); ++s) {
    const Sonde::Model& model = sondes[s].model();
    if (model.design.kind == SondeKind::pad || model.array) {
      (model.array ? prepared->arrays : prepared->pads).push_back(s);
      continue;
    }
    auto& families = prepared->families;
    auto family = std::ranges::find_if(families, [&](const Family& each) {
      return each.mandrel == model.design.radius && each.dielectric == model.dielectric;
    });
    if (family == families.end())
      family =
          families.insert(family, {model.design.kind, model.design.radius, model.dielectric, {}});
    auto geometry = std::ranges::find_if(family->geometries, [&](const Geometry& each) {
      return same_segments(sondes[each.sondes[0]].model(), model);
    });
    if (geometry == family->geometries.end())
      geometry = family->geometries.insert(geometry, make_geometry(model));
    geometry->sondes.push_back(s);
    prepared->patterns = std::max(prepared->patterns, geometry->filters.electrode.size());
    prepared->mandrel = std::max(prepared->mandrel, model.design.radius);
    prepared->nanoseconds += model.design.kind == SondeKind::points ? 400 : 3000;
  }
  prepared_ = std::move(prepared);
}

std::size_t RingsMedium::size() const { return prepared_->sondes.size(); }

void RingsMedium::evaluate(std::size_t rings, std::span<const double> resistivity,
                           std::span<const double> radius, std::span<double> readings,
                           std::span<double> derivatives) const {
  evaluate(rings, resistivity, radius, {}, readings, derivatives);
}

void RingsMedium::evaluate(std::size_t rings, std::span<const double> resistivity,
                           std::span<const double> radius, std::span<const double> anisotropy,
                           std::span<double> readings, std::span<double> derivatives) const {
  require(rings >= 2 && resistivity.size() % rings == 0,
          "a model needs mud and a formation at least");
  const std::size_t models = resistivity.size() / rings,
                    parameters = 2 * rings - anisotropy.empty();
  require(anisotropy.empty() || anisotropy.size() == models, "a model has one anisotropy");
  const std::size_t entries = derivatives.empty() ? 0 : size() * parameters;
  require(radius.size() == models * (rings - 1), "a model has one radius fewer than resistivities");
  require(readings.size() == models * size() && derivatives.size() == models * entries,
          "the outputs must hold every model's results");
  require(all_physical(resistivity), "resistivities must lie between 1e-30 and 1e30 ohm-m");
  for (std::size_t k = 0; k < radius.size(); ++k) {
    const bool wall = k % (rings - 1) == 0;
    require(radius[k] >= kLeastRadius && radius[k] <= kGreatestRadius,
            "radii must lie between 0.004 and 1e4 m");
    if (!anisotropy.empty()) {
      const double shrunk = radius[k] / anisotropy[k / (rings - 1)];
      require(shrunk >= kLeastShrunk && shrunk <= kGreatestRadius,
              "a radius over the anisotropy must lie between 1e-4 and 1e4 m");
    }
    require(wall || radius[k] >= radius[k - 1], "the radii must not decrease outwards");
    require(!wall || radius[k] > prepared_->mandrel,
            "the hole must be wider than the tool's mandrel");
  }

  if (models == 0) return;
  parallel_for(models, prepared_->nanoseconds, [&](std::size_t begin, std::size_t end) {
    Evaluator evaluator(prepared_->sondes, prepared_->families, prepared_->wavenumber.data(), rings,
                        parameters, prepared_->patterns);
    for (std::size_t k = begin; k < end; ++k) {
      double* const out = readings.data() + k * size();
      double* const rows = entries ? &derivatives[k * entries] : nullptr;
      evaluator.run(&resistivity[k * rings], &radius[k * (rings - 1)],
                    anisotropy.empty() ? nullptr : &anisotropy[k], out, rows);
      for (const std::size_t s : prepared_->arrays) {
        out[s] =
            read_array(prepared_->sondes[s].model(), resistivity.subspan(k * rings, rings),
                       radius.subspan(k * (rings - 1), rings - 1),
                       rows ? std::span(rows + s * parameters, parameters) : std::span<double>());
      }
      for (const std::size_t s : prepared_->pads) {
        out[s] = resistivity[k * rings + 1];
        for (std::size_t p = 0; rows && p < parameters; ++p) rows[s * parameters + p] = p == 1;
      }
    }
  });
}

}  // namespace ohmstrata
