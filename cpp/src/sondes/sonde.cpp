#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <utility>

#include "numerics/bessel.hpp"
#include "numerics/require.hpp"
#include "sondes/filters.hpp"
#include "sondes/focusing.hpp"
#include "sondes/model.hpp"
#include "sondes/propagation.hpp"

namespace ohmstrata {
namespace {

using std::numbers::pi;

// An even current on a segment lacks the true peak at a band's edge, as if the band were shorter by
// this share of its last segment. The band is lengthened to match.
constexpr double kEdgeShare = 0.06;
constexpr double kFirstSegment = 0.5;  // in mandrel radii
constexpr double kLeastConductivity = 1e-5;
constexpr std::size_t kBoostNodes = 256;

bool all_finite(const std::vector<double>& values, std::size_t size) {
  return values.size() == size &&
         std::ranges::all_of(values, [](double v) { return std::isfinite(v); });
}

void validate(const SondeDesign& design) {
  const std::size_t n = design.output.size();
  require(n >= 2 && n <= kMostElectrodes, "a sonde must have from 2 to 12 electrodes");
  require(design.conditions.size() == n && all_finite(design.output, n),
          "a sonde must have one condition per electrode");
  for (const Condition& each : design.conditions) {
    require(
        all_finite(each.current, n) && all_finite(each.potential, n) && std::isfinite(each.value),
        "a condition must have finite coefficients, one per electrode");
  }
  const bool bands = design.kind == SondeKind::bands;
  require(design.elements.size() <= 64, "a sonde may have at most 64 elements");
  for (const Element& each : design.elements) {
    require(each.electrode < n && std::abs(each.top) < 1e5 && std::abs(each.base) < 1e5 &&
                std::isfinite(each.weight),
            "an element must belong to an electrode, and lie within 1e5 m");
    require(bands ? each.base - each.top >= 1e-3 : each.base == each.top,
            "a band must be at least 1 mm long, and a point or coil has no length");
  }
  for (std::size_t e = 0; e < n; ++e) {
    require(std::ranges::count(design.elements, e, &Element::electrode) > 0,
            "an electrode has no element");
  }
  require(bands ? design.radius >= 5e-3 && design.radius <= 0.5 : design.radius == 0,
          "bands, and only they, need a mandrel radius between 0.005 and 0.5 m");
  const bool propagation =
      design.readout == Readout::phase || design.readout == Readout::attenuation;
  require(propagation ? design.kind == SondeKind::coils
                      : design.readout == Readout::induction && design.permittivity == 0,
          "only coils read a phase or an attenuation, and only then have a permittivity");
  require(
      design.kind == SondeKind::coils
          ? design.frequency >= 1 && design.frequency <= (propagation ? 2e7 : 5e5)
          : design.frequency == 0,
      "coils, and only they, need a frequency between 1 Hz and 500 kHz, or 20 MHz for propagation");
  double total = 0;
  for (const Station& each : design.stations) {
    require(std::abs(each.offset) < 100, "a station must lie within 100 m of the measure point");
    total += each.weight;
  }
  require(std::abs(total - 1) < 1e-9, "the stations' weights must sum to 1");
}

// Whether a condition forbids the electrode any net current.
bool floats(const SondeDesign& design, std::size_t electrode) {
  return std::ranges::any_of(design.conditions, [&](const Condition& each) {
    const auto zeros =
        std::ranges::count(each.current, 0.0) + std::ranges::count(each.potential, 0.0);
    return each.current[electrode] != 0 && each.value == 0 &&
           static_cast<std::size_t>(zeros) + 1 == 2 * each.current.size();
  });
}

bool is_sensed(const SondeDesign& design, std::size_t electrode) {
  return design.output[electrode] != 0 || std::ranges::any_of(design.conditions, [&](auto& each) {
           return each.potential[electrode] != 0;
         });
}

// Segments that grow from each edge to the middle. The error goes with the length of the first, and
// so falls as the square of the fineness. Beds draw current unevenly from a long band, so
// for them no segment is longer than a share of the band's distance from the measure point.
std::vector<double> band_edges(const Element& band, double radius, int fineness) {
  const double length = band.base - band.top, finer = std::max(fineness, 1);
  const double first = kFirstSegment * radius / (finer * finer),
               ratio = fineness ? std::pow(2.5, 1 / std::sqrt(finer)) : 3.5;
  std::vector<double> offsets{0};
  for (double size = first; offsets.back() + 1.7 * size < length / 2; size *= ratio) {
    offsets.push_back(offsets.back() + size);
  }
  offsets[0] = -kEdgeShare * (offsets.size() > 1 ? first : length);
  const double longest = std::max(2 * radius, 0.12 * std::max(-band.top, band.base));
  const double middle = length - 2 * offsets.back(), parts = std::ceil(middle * fineness / longest);
  std::vector<double> edges;
  for (const double offset : offsets) edges.push_back(band.top + offset);
  for (double k = 1; k < parts; ++k)
    edges.push_back(band.top + offsets.back() + middle * k / parts);
  for (std::size_t k = offsets.size(); k-- > 0;) edges.push_back(band.base - offsets[k]);
  return edges;
}

void cut_into_segments(Sonde::Model& model, int fineness) {
  const SondeDesign& design = model.design;
  for (const Element& each : design.elements) {
    if (design.kind != SondeKind::bands) {
      model.segments.push_back({each.top, each.base, each.weight, each.electrode,
                                !floats(design, each.electrode),
                                is_sensed(design, each.electrode)});
      continue;
    }
    const std::vector<double> edges = band_edges(each, design.radius, fineness);
    for (std::size_t k = 0; k + 1 < edges.size(); ++k) {
      model.segments.push_back({edges[k], edges[k + 1], 1, model.electrode.size(), true, true});
      model.electrode.push_back(each.electrode);
    }
  }
  if (design.kind != SondeKind::bands) {
    model.electrode.resize(design.output.size());
    std::iota(model.electrode.begin(), model.electrode.end(), 0);
  }
  require(model.electrode.size() <= kMostPatterns, "the bands need too many segments");
  std::ranges::stable_sort(model.segments, {}, &Segment::top);
  if (design.kind == SondeKind::bands) {
    const std::vector<std::size_t> as_given = model.electrode;
    for (std::size_t k = 0; k < as_given.size(); ++k)
      model.electrode[k] = as_given[std::exchange(model.segments[k].pattern, k)];
  }
  for (std::size_t k = 0; k < model.segments.size(); ++k) {
    const Segment& upper = model.segments[k];
    for (const Segment& lower : std::span(model.segments).subspan(k + 1)) {
      require(design.kind == SondeKind::bands
                  ? lower.top >= upper.base
                  : !interact(upper, lower) || lower.top - upper.base >= 1e-4,
              "electrodes overlap or touch");
    }
    require(design.kind == SondeKind::bands || !(upper.source && upper.receiver),
            "a point that carries current has no finite potential; use bands");
  }
}

// The signal in a uniform medium of unit resistivity; for coils, per unit of a low conductivity.
double uniform_signal(const Sonde::Model& model) {
  const std::size_t n = model.electrode.size();
  std::vector<double> response(n * n);
  if (model.design.kind == SondeKind::bands) {
    const PatternFilters filters = pattern_filters(model, /*mirror=*/false);
    for (std::size_t k = 0; k < filters.nodes.size(); ++k) {
      const double kernel = 1 / bessel_ratios(filters.nodes[k] * model.design.radius).k_slope;
      for (std::size_t p = 0; p < filters.pairs.size(); ++p) {
        response[filters.pairs[p].first * n + filters.pairs[p].second] +=
            filters.rows[p][k] * kernel;
      }
    }
  } else {
    const double scale = model.design.kind == SondeKind::coils ? 1 : 1 / (4 * pi);
    for (const Segment& a : model.segments) {
      for (const Segment& b : model.segments) {
        if (interact(a, b))
          response[a.pattern * n + b.pattern] +=
              scale * a.weight * b.weight / std::abs(a.top - b.top);
      }
    }
  }
  const double largest = std::ranges::max(response, {}, [](double v) { return std::abs(v); });
  Focuser focuser(model.design, model.electrode);
  focuser.prepare(response.data(), /*with_currents=*/false);
  const double signal = focuser.solve(model.design, nullptr, nullptr);
  require(std::isfinite(signal) && std::abs(signal) > 1e-12 * std::abs(largest),
          "the sonde's conditions give no signal in a uniform medium");
  return signal;
}

void pair_coils(Sonde::Model& model) {
  for (std::size_t upper = 0; upper < model.segments.size(); ++upper) {
    for (std::size_t lower = upper + 1; lower < model.segments.size(); ++lower) {
      const Segment &a = model.segments[upper], &b = model.segments[lower];
      if (!interact(a, b)) continue;
      const double length = b.top - a.top, turns = model.constant * a.weight * b.weight;
      model.pairs.push_back(
          {upper, lower, length, -2 * turns / (model.omega_mu * std::pow(length, 3))});
    }
  }
}

// Up to where the raw reading has nearly stopped rising with conductivity.
void tabulate_boost(Sonde::Model& model) {
  double limit = 1e-4;
  while (limit < 1e6 && model.uniform_conductivity(1.05 * limit).slope > 0.12) limit *= 1.05;
  model.boost_step = std::sqrt(model.uniform_conductivity(limit).value) / (kBoostNodes - 1);
  double conductivity = 0;
  for (std::size_t k = 0; k < kBoostNodes; ++k) {
    const double root = std::max(static_cast<double>(k), 1e-4) * model.boost_step,
                 raw = root * root;
    Sloped uniform{};
    for (int pass = 0; pass < 12; ++pass) {
      uniform = model.uniform_conductivity(conductivity = std::max(conductivity, raw / 2));
      conductivity += (raw - uniform.value) / uniform.slope;
    }
    model.boost_table.push_back(
        {conductivity / raw, 2 * (1 / uniform.slope - conductivity / raw) / root});
  }
}

Sloped boosted(const Sonde::Model& model, double raw) {
  if (model.boost_table.empty() || !(raw > 0)) return {raw, 1};
  const double step = model.boost_step, root = std::min(std::sqrt(raw), step * (kBoostNodes - 1));
  const std::size_t k = std::min(static_cast<std::size_t>(root / step), kBoostNodes - 2);
  const Sloped a = model.boost_table[k], b = model.boost_table[k + 1];
  const double t = root / step - static_cast<double>(k), rise = b.value - a.value;
  const double c1 = a.slope * step, c3 = (a.slope + b.slope) * step - 2 * rise, c2 = rise - c1 - c3;
  const double ratio = a.value + t * (c1 + t * (c2 + t * c3));
  const double slope = ratio + root * (c1 + t * (2 * c2 + 3 * t * c3)) / (2 * step);
  return {ratio * root * root + slope * (raw - root * root), slope};
}

}  // namespace

Sonde::Sonde(const SondeDesign& design, int fineness) {
  require(fineness >= 0 && fineness <= 8, "the fineness must lie between 0 and 8");
  auto model = std::make_shared<Model>();
  model->design = design;
  if (design.kind == SondeKind::pad) {
    require(design.elements.empty() && design.radius == 0 && design.frequency == 0,
            "a pad has no elements, mandrel or frequency");
  } else if (design.kind == SondeKind::array) {
    for (const Element& each : design.elements) {
      require(std::abs(each.top) < 100, "an array's coils must lie within 100 m");
      model->segments.push_back({each.top, each.top, each.weight, 0, false, false});
    }
    std::ranges::sort(model->segments, {}, &Segment::top);
    model->design.stations = {{0, 1}}, model->design.boosted = true;
    model->array = shared_response(design.focus, fineness);
  } else {
    validate(design);
    cut_into_segments(*model, fineness);
    model->omega_mu = 2 * pi * design.frequency * 4e-7 * pi;
    model->constant = 1 / uniform_signal(*model);
    if (design.kind == SondeKind::coils) {
      require(design.output.size() == 2 && design.output[0] == 0 && !model->is_focused(),
              "coils form two groups: the transmitters, then the receivers");
      model->dielectric = Dielectric::at(design.frequency, model->is_propagation());
      if (model->is_propagation()) {
        model->constant = 1;
        prepare_propagation(*model);
      } else {
        pair_coils(*model);
      }
      if (design.boosted) tabulate_boost(*model);
    }
  }
  model_ = std::move(model);
}

double Sonde::constant() const { return model_->constant; }

bool Sonde::Model::is_focused() const {
  return design.kind == SondeKind::bands || std::ranges::any_of(design.conditions, [](auto& each) {
           return std::ranges::any_of(each.potential, [](double v) { return v != 0; });
         });
}

double Sonde::Model::top() const {
  return segments.empty() ? 0
                          : segments.front().top +
                                std::ranges::min(design.stations, {}, &Station::offset).offset;
}

double Sonde::Model::base() const {
  return segments.empty() ? 0
                          : segments.back().base +
                                std::ranges::max(design.stations, {}, &Station::offset).offset;
}

Sloped Sonde::Model::uniform_conductivity(double conductivity) const {
  // The in-phase part of (1 + kz) exp(-kz) / z^3, with k = (1 + i) / skin depth.
  const double per_metre = std::sqrt(omega_mu * conductivity / 2);
  double value = 0, slope = 0, total = 0;
  for (const Segment& a : segments) {
    for (const Segment& b : segments) {
      if (!a.source || !b.receiver) continue;
      const double z = std::abs(a.top - b.top), x = per_metre * z, weight = a.weight * b.weight / z;
      const double decay = std::exp(-x), sine = std::sin(x), cosine = std::cos(x);
      value +=
          weight * (x < 1e-3 ? 1 - 2 * x / 3 : decay * ((1 + x) * sine - x * cosine) / (x * x));
      slope += weight * decay * (x > 0 ? cosine : 1);
      total += weight;
    }
  }
  return {conductivity * value / total, slope / total};
}

std::complex<double> Sonde::Model::combine(const std::complex<double>* voltages,
                                           std::complex<double>* factors) const {
  std::complex<double> signal = 0;
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    if (!is_propagation()) {
      signal += pairs[p].weight * voltages[p], factors[p] = pairs[p].weight;
      continue;
    }
    factors[p] = pairs[p].weight / voltages[p];
    if (p % 2 == 0) continue;
    // The far receiver lags, by up to three quarters of a turn, or beside a boundary leads a
    // little.
    std::complex<double> ratio = std::log(voltages[p] / voltages[p - 1]);
    if (ratio.imag() > pi / 2) ratio.imag(ratio.imag() - 2 * pi);
    signal += pairs[p].weight * ratio;
  }
  return signal;
}

Sloped Sonde::Model::reading(double calibrated) const {
  if (is_propagation()) return propagation_reading(*this, calibrated);
  if (design.kind != SondeKind::coils && !array) return {calibrated, 1};
  const Sloped conductivity = boosted(*this, calibrated);
  // Beside a conductive bed the signal can vanish or turn negative. A processed log stays finite.
  if (design.boosted && conductivity.value < kLeastConductivity) {
    const double steepness = 1 / (kLeastConductivity * kLeastConductivity);
    return {(2 * kLeastConductivity - conductivity.value) * steepness,
            -steepness * conductivity.slope};
  }
  return {1 / conductivity.value, -conductivity.slope / (conductivity.value * conductivity.value)};
}

}  // namespace ohmstrata
