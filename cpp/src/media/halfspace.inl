// The resistivity transform, its derivatives, and their convolution with the filter.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// A boundary at depth z changes the transform by exp(-2 lambda z): nothing, beyond this lambda z.
constexpr double kLastFelt = 20;

// sums = the filter's first `nodes` rows, weighted by `kernel`. kVectors sums stay in registers.
template <std::size_t kVectors>
inline void convolve_block(const HalfspaceFilter& filter, const double* kernel, std::size_t nodes,
                           std::size_t first, double* sums) {
  // Two sets of sums, because one addition must wait for the last.
  Lanes even[kVectors], odd[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v) even[v] = odd[v] = 0.0;
  const double* row = filter.weight + first;
  for (std::size_t k = 0; k < nodes; k += 2, row += 2 * filter.stride) {
    for (std::size_t v = 0; v < kVectors; ++v) {
      even[v] = mul_add(load(row + v * kLanes), kernel[k], even[v]);
      odd[v] = mul_add(load(row + filter.stride + v * kLanes), kernel[k + 1], odd[v]);
    }
  }
  for (std::size_t v = 0; v < kVectors; ++v) store(sums + first + v * kLanes, even[v] + odd[v]);
}

inline void convolve(const HalfspaceFilter& filter, const double* kernel, std::size_t nodes,
                     double* sums) {
  std::size_t first = 0;
  for (; first + 4 * kLanes <= filter.stride; first += 4 * kLanes) {
    convolve_block<4>(filter, kernel, nodes, first, sums);
  }
  switch ((filter.stride - first) / kLanes) {
    case 3:
      return convolve_block<3>(filter, kernel, nodes, first, sums);
    case 2:
      return convolve_block<2>(filter, kernel, nodes, first, sums);
    case 1:
      return convolve_block<1>(filter, kernel, nodes, first, sums);
    default:
      return;
  }
}

// felt[i]: how many nodes, in whole vectors, feel the base of layer i.
inline void count_felt(const HalfspaceFilter& filter, const HalfspaceModel& model) {
  std::size_t nodes = filter.nodes;
  double depth = 0;
  for (std::size_t layer = 0; layer + 1 < model.layers; ++layer) {
    depth += model.thickness[layer];
    while (nodes > 0 && filter.wavenumber[nodes - kWidestVector] * depth > kLastFelt) {
      nodes -= kWidestVector;
    }
    model.felt[layer] = nodes;
  }
  model.felt[model.layers - 1] = 0;
}

template <bool kDerivatives>
void evaluate_layers(const HalfspaceFilter& filter, const HalfspaceModel& model) {
  const std::size_t layers = model.layers, nodes = filter.nodes, *felt = model.felt;
  double* const transform = model.scratch;
  // Per layer, the derivatives of the transform at its top by its own two parameters and by the
  // transform below.
  double* const by_rho = transform + nodes;
  double* const by_thickness = by_rho + layers * nodes;
  double* const by_below = by_thickness + layers * nodes;
  double* const sums = by_below + layers * nodes;
  count_felt(filter, model);

  for (std::size_t layer = layers - 1; layer-- > 0;) {
    const double rho = model.resistivity[layer], path = -2 * model.thickness[layer];
    for (std::size_t k = felt[layer + 1]; k < felt[layer]; k += kLanes) {
      store(transform + k, model.resistivity[layer + 1]);
      if constexpr (kDerivatives) store(by_rho + (layer + 1) * nodes + k, 1.0);
    }
    for (std::size_t k = 0; k < felt[layer]; k += kLanes) {
      // With m = exp(-2 lambda d) - 1 <= 0, every sum below is of terms of one sign.
      const Lanes lambda = load(filter.wavenumber + k), below = load(transform + k);
      const Lanes m = decay_minus_one(path * lambda), p = m + 2.0;
      const Lanes scale = rho / (p * rho - m * below);
      store(transform + k, (p * below - m * rho) * scale);
      if constexpr (kDerivatives) {
        const Lanes through = 4.0 * (m + 1.0) * scale * scale, ratio = below * (1 / rho);
        store(by_below + layer * nodes + k, through);
        store(by_rho + layer * nodes + k,
              m * scale * scale * (2.0 * m * ratio - p * mul_add(ratio, ratio, 1.0)));
        store(by_thickness + layer * nodes + k, through * lambda * (rho - below) * (ratio + 1.0));
      }
    }
  }

  // The top layer alone reads its own resistivity, so only the departure from that is convolved.
  const double top = model.resistivity[0];
  for (std::size_t k = 0; k < felt[0]; k += kLanes) store(transform + k, load(transform + k) - top);
  convolve(filter, transform, felt[0], sums);
  for (std::size_t r = 0; r < filter.readings; ++r) model.readings[r] = top + sums[r];
  if constexpr (!kDerivatives) return;

  const auto column = [&](std::size_t index, const double* kernel, std::size_t used,
                          double offset) {
    convolve(filter, kernel, used, sums);
    double* out = model.derivatives + index;
    for (std::size_t r = 0; r < filter.readings; ++r, out += 2 * layers - 1)
      *out = offset + sums[r];
  };
  for (std::size_t k = 0; k < felt[0]; k += kLanes) store(by_rho + k, load(by_rho + k) - 1.0);
  column(0, by_rho, felt[0], 1);
  const FlushSubnormals flush;
  // by_below becomes the product down to each layer: the chain rule of Kim's equation 10.
  for (std::size_t layer = 1; layer < layers; ++layer) {
    const std::size_t at = layer * nodes, above = at - nodes;
    column(layers + layer - 1, by_thickness + above, felt[layer - 1], 0);
    for (std::size_t k = 0; k < felt[layer - 1]; k += kLanes) {
      const Lanes chain = load(by_below + above + k);
      store(by_rho + at + k, chain * load(by_rho + at + k));
      if (k >= felt[layer]) continue;
      store(by_thickness + at + k, chain * load(by_thickness + at + k));
      store(by_below + at + k, chain * load(by_below + at + k));
    }
    column(layer, by_rho + at, felt[layer - 1], 0);
  }
}

void evaluate_halfspace(const HalfspaceFilter& filter, const HalfspaceModel& model) {
  model.derivatives ? evaluate_layers<true>(filter, model) : evaluate_layers<false>(filter, model);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
