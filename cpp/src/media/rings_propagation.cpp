#include "media/rings_propagation.hpp"

#include <algorithm>
#include <array>

#include "numerics/kernels.hpp"

namespace ohmstrata {

void propagate_in_rings(const Sonde::Model& sonde, const PatternFilters& filters,
                        const double* rows, const RingsModel& model,
                        std::vector<std::complex<double>>& signal) {
  using Number = std::complex<double>;
  const std::size_t count = model.derivatives ? 2 * model.rings : 1, pairs = sonde.pairs.size();
  const double* const formation = model.squared + 4 * (model.rings - 1);
  const Number k = std::sqrt(Number(formation[0], formation[1]));
  // After the signal come the voltages, their derivatives, and the factors that combine them.
  signal.assign(count + (count + 1) * pairs, 0);
  Number *const voltages = &signal[count], *const factors = voltages + count * pairs;
  for (std::size_t p = 0; p < pairs; ++p) {
    const CoilPair& pair = sonde.pairs[p];
    const auto filter = std::ranges::find(filters.pairs, std::pair{pair.upper, pair.lower});
    const double* const row =
        rows + kRingsNodes * static_cast<std::size_t>(filter - filters.pairs.begin());
    const double area = pair.length * pair.length, scale = -sonde.omega_mu * area * pair.length / 2;
    for (std::size_t j = 0; j < count; ++j) {
      std::array<double, 2> parts{};
      kernels().row_products({row, 1, model.nodes}, model.real_parts + j * kRingsNodes, &parts[0]);
      kernels().row_products({row, 1, model.nodes}, model.kernel + j * kRingsNodes, &parts[1]);
      voltages[j * pairs + p] = scale * Number(parts[0], parts[1]);
    }
    const Number x = k * pair.length, fade = std::exp(-x);
    voltages[p] += (1.0 + x) * fade;
    if (model.derivatives)
      voltages[model.rings * pairs + p] -= 0.5 * area * fade * Number(formation[2], formation[3]);
  }
  signal[0] = sonde.combine(voltages, factors);
  for (std::size_t j = 1; j < count; ++j) {
    for (std::size_t p = 0; p < pairs; ++p) signal[j] += factors[p] * voltages[j * pairs + p];
  }
}

}  // namespace ohmstrata
