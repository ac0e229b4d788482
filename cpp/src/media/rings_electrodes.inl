// The kernel of electrodes among rings, and the products of filters with kernels.
//
// In a ring the potential is U = K0(lambda r) + B I0(lambda r). The admittance Y = -sigma r U' / U
// is continuous, and is carried inwards with beta = B I0 / K0 and the ratios of bessel.hpp:
// p = x I1 / I0, q = x K1 / K0, s = K0 / I0.
//
// In anisotropic rock sigma is the horizontal conductivity, and x is lambda r over the anisotropy.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

struct Ratios {
  Lanes p, q, s;  // s lacks its factor exp(-2 x)
};

OHMSTRATA_INLINE Lanes bessel_ratio(const BesselPlace& place, std::size_t ratio, std::size_t k) {
  const double* terms = place.table + ratio * kBesselTerms * kBesselIntervals + k;
  Lanes value = load(terms + (kBesselTerms - 1) * kBesselIntervals);
  for (std::size_t j = kBesselTerms - 1; j-- > 0;) {
    value = mul_add(value, place.t, load(terms + j * kBesselIntervals));
  }
  return value;
}

OHMSTRATA_INLINE Ratios ratios_at(const BesselPlace& place, std::size_t k) {
  return {bessel_ratio(place, 0, k), bessel_ratio(place, 1, k), bessel_ratio(place, 2, k)};
}

// Carries `outer` and `admittance` across the ring inside `face`. Returns the fall of U squared.
OHMSTRATA_INLINE Lanes cross_ring(const RingsModel& model, std::size_t face, std::size_t k,
                                  double shrink, Ratios& outer, Lanes& admittance) {
  const double rho = model.resistivity[face];
  const double width = model.radius[face] - (face ? model.radius[face - 1] : model.mandrel);
  const Ratios inner = ratios_at(model.place[face], k);
  const Lanes load_ratio = admittance * rho, matched = outer.p + load_ratio;
  const Lanes fade = outer.s * decay(-2 * width * shrink * load(model.wavenumber + k));
  // beta at the inner radius is reflected / whole.
  const Lanes reflected = (outer.q - load_ratio) * fade, whole = matched * inner.s;
  const Lanes scale = 1.0 / (whole + reflected);
  admittance = (inner.q * whole - reflected * inner.p) * scale * (1 / rho);
  const Lanes fall = fade * inner.s * (inner.p + inner.q) * (outer.p + outer.q) * scale * scale;
  outer = inner;
  return fall;
}

template <bool kDerivatives>
void electrode_kernel(const RingsModel& model) {
  const std::size_t faces = model.rings - 1;
  const double* rho = model.resistivity;
  const double shrink = model.anisotropy ? 1 / *model.anisotropy : 1;
  // Per face: the admittance there, and U squared over that at the face before.
  const auto saved = [&](std::size_t face, std::size_t which) {
    return model.scratch + (2 * face + which) * kLanes;
  };
  for (std::size_t k = model.felt; k < model.nodes; k += kLanes)
    store(model.kernel + k, rho[0] / bessel_ratio(model.place[0], 1, k));
  for (std::size_t k = 0; k < model.felt; k += kLanes) {
    const Lanes lambda = load(model.wavenumber + k);
    Ratios outer = ratios_at(model.place[faces], k);
    Lanes admittance = outer.q * (1 / rho[faces]), energy = 0.0;

    for (std::size_t face = faces - 1; face > 0; --face) {
      if constexpr (kDerivatives) store(saved(face, 0), admittance);
      const Lanes fall = cross_ring(model, face, k, shrink, outer, admittance);
      if constexpr (kDerivatives) store(saved(face, 1), fall);
    }
    const Lanes at_wall = admittance;
    if (model.anisotropy) outer = ratios_at(model.wall, k);
    if (model.mandrel > 0) {
      const Lanes fall = cross_ring(model, 0, k, 1, outer, admittance), kernel = 1.0 / admittance;
      store(model.kernel + k, kernel);
      energy = kernel * kernel * fall;
    } else {
      const Lanes load_ratio = admittance * rho[0], scale = rho[0] / (outer.p + load_ratio);
      const Lanes s = outer.s * decay(-2 * model.radius[0] * lambda) * scale;
      store(model.kernel + k, s * (outer.q - load_ratio));
      energy = s * (outer.p + outer.q) * scale;
    }
    if constexpr (!kDerivatives) continue;

    // The kernel changes by -U^2 dY, and U^2 dY is the same at every radius that the change is
    // beyond.
    Lanes here = at_wall, by_log_radii = 0.0;
    for (std::size_t face = 0; face < faces; ++face) {
      const double r = model.radius[face], inside = rho[face], outside = rho[face + 1];
      const double vertical = shrink * shrink / outside;  // the conductivity
      const double vertical_step = (face ? shrink * shrink : 1) / inside - vertical;
      const Lanes radial = energy * here * here, axial = energy * lambda * lambda;
      const Lanes by_radius = (inside - outside) / r * radial - vertical_step * r * axial;
      store(model.derivatives + (model.rings + face) * kRingsNodes + k, by_radius);
      // Anisotropy moves every face inwards, but the wall only as the rock sees it.
      if (model.anisotropy)
        by_log_radii += face ? r * by_radius : vertical * r * r * axial - outside * radial;
      Lanes within = energy * here;
      if (face + 1 < faces) {
        energy *= load(saved(face + 1, 1));
        here = load(saved(face + 1, 0));
        within -= energy * here;
      }
      store(model.derivatives + (face + 1) * kRingsNodes + k, within * (1 / outside));
    }
    if (model.anisotropy)
      store(model.derivatives + (model.rings + faces) * kRingsNodes + k, -shrink * by_log_radii);
  }
}

void rings_electrodes(const RingsModel& model) {
  const FlushSubnormals flush;
  model.derivatives ? electrode_kernel<true>(model) : electrode_kernel<false>(model);
}

// out[r] = the product of row r with a vector.
void row_products(const NodeRows& rows, const double* vector, double* out) {
  std::size_t r = 0;
  for (; r + 4 <= rows.count; r += 4) {
    Lanes sums[4] = {0.0, 0.0, 0.0, 0.0};
    for (std::size_t k = 0; k < rows.nodes; k += kLanes) {
      const Lanes factor = load(vector + k);
      for (std::size_t j = 0; j < 4; ++j)
        sums[j] = mul_add(load(rows.values + (r + j) * kRingsNodes + k), factor, sums[j]);
    }
    for (std::size_t j = 0; j < 4; ++j) out[r + j] = sum(sums[j]);
  }
  for (; r < rows.count; ++r) {
    Lanes total = 0.0;
    for (std::size_t k = 0; k < rows.nodes; k += kLanes) {
      total = mul_add(load(rows.values + r * kRingsNodes + k), load(vector + k), total);
    }
    out[r] = sum(total);
  }
}

// From node k on, in blocks of as many vectors as the registers hold, and then in smaller ones.
template <std::size_t kSets, std::size_t kVectors>
void combine_rows(const NodeRows& rows, const double* factors, double* out, std::size_t k) {
  for (; k + kVectors * kLanes <= rows.nodes; k += kVectors * kLanes) {
    Lanes sums[kSets * kVectors];
    for (Lanes& each : sums) each = 0.0;
    const double* row = rows.values + k;
    for (std::size_t r = 0; r < rows.count; ++r, row += kRingsNodes) {
      OHMSTRATA_UNROLL for (std::size_t s = 0; s < kSets * kVectors; ++s) {
        sums[s] =
            mul_add(load(row + s / kSets * kLanes), factors[s % kSets * rows.count + r], sums[s]);
      }
    }
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < kSets * kVectors; ++s) {
      store(out + s % kSets * kRingsNodes + k + s / kSets * kLanes, sums[s]);
    }
  }
  if constexpr (kVectors > 1) combine_rows<kSets, kVectors / 2>(rows, factors, out, k);
}

// The sum of the rows, each times its factor, for one or two sets of factors. The rows do not fit
// in the first cache, so a second set costs little.
void row_combination(const NodeRows& rows, const double* factors, std::size_t sets, double* out) {
  (sets == 1 ? combine_rows<1, 10> : combine_rows<2, 5>)(rows, factors, out, 0);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
