#include "sondes/propagation.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/require.hpp"

namespace ohmstrata {
namespace {

using Number = std::complex<double>;

constexpr double kStep = 0.02;  // of the table, in the logarithm of the conductivity
constexpr double kLeastResistivity = 1e-3, kMostResistivity = 1e4;
// Permittivity makes an attenuation turn back in resistive rock. The table ends before that, where
// its slope falls as this power of the conductivity.
constexpr double kSteepestFall = 16;

void pair_coils(Sonde::Model& model) {
  std::vector<Segment>& coils = model.segments;
  const auto first =
      static_cast<std::size_t>(std::ranges::find(coils, true, &Segment::receiver) - coils.begin());
  require(coils.size() >= 3 && std::ranges::count(coils, true, &Segment::receiver) == 2 &&
              coils[first + 1].receiver && coils[first + 1].top - coils[first].top >= 1e-3,
          "a propagation sonde has two receivers, with no transmitter between them");
  model.electrode.clear();
  for (Segment& coil : coils) {
    model.electrode.push_back(coil.pattern);
    coil.pattern = model.electrode.size() - 1, coil.weight = 1;
  }
  // Each transmitter's near pair, then its far one.
  const double share = 1 / static_cast<double>(coils.size() - 2);
  model.pairs.clear();
  for (std::size_t source = 0; source < coils.size(); ++source) {
    for (std::size_t far = 0; far < 2 && coils[source].source; ++far) {
      const std::size_t receiver = source < first ? first + far : first + 1 - far;
      const std::size_t upper = std::min(source, receiver), lower = std::max(source, receiver);
      model.pairs.push_back(
          {upper, lower, coils[lower].top - coils[upper].top, far ? share : -share});
    }
  }
}

}  // namespace

Sloped uniform_propagation(const Sonde::Model& model, double resistivity, double permittivity) {
  const Squared squared = model.dielectric.squared(resistivity, permittivity);
  const Number k = std::sqrt(squared.value);
  Number signal = 0, by_squared = 0;
  for (const CoilPair& pair : model.pairs) {
    const Number x = k * pair.length;
    signal += pair.weight * (std::log(1.0 + x) - x);
    by_squared -= pair.weight * pair.length * pair.length / (2.0 * (1.0 + x));
  }
  return {model.part(signal), model.part(-resistivity * by_squared * squared.by_resistivity)};
}

void prepare_propagation(Sonde::Model& model) {
  const SondeDesign& design = model.design;
  require(design.permittivity == 0 || (design.permittivity >= 1 && design.permittivity <= 1e5),
          "a sonde's permittivity must lie between 1 and 1e5");
  require(!design.boosted, "a propagation sonde is not boosted");
  pair_coils(model);
  std::vector<Sloped>& table = model.conversion;
  for (double resistivity = kLeastResistivity; resistivity < kMostResistivity * std::exp(kStep);
       resistivity = kLeastResistivity * std::exp(kStep * static_cast<double>(table.size()))) {
    const Sloped next = uniform_propagation(model, resistivity, design.permittivity);
    if (!(next.slope > (table.empty() ? 0 : table.back().slope * std::exp(-kSteepestFall * kStep))))
      break;
    table.push_back(next);
  }
  require(table.size() >= 2, "the sonde's signal does not tell the resistivity");
}

Sloped propagation_reading(const Sonde::Model& model, double signal) {
  const std::vector<Sloped>& table = model.conversion;
  const auto below = std::ranges::partition_point(
      table, [&](const Sloped& entry) { return entry.value > signal; });
  const auto resistivity = [&](double place) {
    return kLeastResistivity * std::exp(kStep * place);
  };
  // No uniform earth gives the signal of a horn. The reading goes on rising, smoothly and slowly.
  if (below == table.begin() || below == table.end()) {
    const bool horn = below == table.end();
    const Sloped end = horn ? table.back() : table.front();
    const double last = resistivity(horn ? static_cast<double>(table.size() - 1) : 0),
                 excess = std::abs(signal - end.value) / end.slope, growth = 1 + std::log1p(excess),
                 slope = -last / ((1 + excess) * end.slope);
    return horn ? Sloped{last * growth, slope} : Sloped{last / growth, slope / (growth * growth)};
  }
  // Hermite's cubic, for the place in the table against the signal.
  const Sloped a = below[-1], b = *below;
  const double fall = a.value - b.value, t = (a.value - signal) / fall;
  const double c1 = fall / (kStep * a.slope), c3 = c1 + fall / (kStep * b.slope) - 2,
               c2 = 1 - c1 - c3;
  const double value =
      resistivity(static_cast<double>(below - table.begin() - 1) + t * (c1 + t * (c2 + t * c3)));
  return {value, -value * kStep * (c1 + t * (2 * c2 + 3 * t * c3)) / fall};
}

}  // namespace ohmstrata
