// The kernel of coils among rings, with skin effect.
//
// With gamma^2 = lambda^2 + k^2, the electric field in a ring is
// E = K1(gamma r) + B I1(gamma r), and y = (r E)' / (r E) is continuous. On the axis the magnetic
// kernel is gamma^2 (B + ln gamma) of the mud. That of the formation alone is subtracted, since its
// transform is known. An induction sonde needs only the imaginary part.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// A face this many decay lengths out returns exp(-20) of the field. The power series, whose K loses
// as many digits, stops there.
constexpr double kLastSeen = 10;

struct Bessels {
  ComplexLanes i0, i1, k0, k1;
};

// The power series in z^2 / 4 of I0, of 2 I1 / z, and of the part of K0 that has no logarithm.
struct BesselSeries {
  static constexpr std::size_t kTerms = 40;
  double terms[kTerms][3] = {{1, 1, 0}};

  constexpr BesselSeries() {
    double harmonic = 0;
    for (std::size_t k = 1; k < kTerms; ++k) {
      const auto n = static_cast<double>(k);
      terms[k][0] = terms[k - 1][0] / (n * n);
      terms[k][1] = terms[k][0] / (n + 1);
      terms[k][2] = terms[k][0] * (harmonic += 1 / n);
    }
  }
};
constexpr BesselSeries kBesselSeries;

// `log_half` is ln(z / 2) plus Euler's constant.
OHMSTRATA_INLINE Bessels bessels(ComplexLanes z, ComplexLanes log_half, Lanes unseen) {
  z = choose(unseen > 0.0, ComplexLanes(1.0), z);
  const ComplexLanes quarter = 0.25 * (z * z);
  const Lanes size = 0.25 * squared_size(z), twice_real = 2.0 * quarter.re, square = size * size;
  const double greatest = largest(size);
  std::size_t last = 2;
  for (double power = greatest * greatest;
       last + 1 < BesselSeries::kTerms && power * kBesselSeries.terms[last][0] > 1e-17; ++last) {
    power *= greatest;
  }
  // Real coefficients allow Goertzel's recurrence, which is half the work of Horner's.
  Lanes next[3] = {0.0, 0.0, 0.0}, after[3] = {0.0, 0.0, 0.0};
  for (std::size_t k = last; k > 0; --k) {
    OHMSTRATA_UNROLL for (std::size_t s = 0; s < 3; ++s) {
      const Lanes rest = minus_mul_add(square, after[s], kBesselSeries.terms[k][s]);
      after[s] = next[s], next[s] = mul_add(twice_real, next[s], rest);
    }
  }
  ComplexLanes sums[3];
  OHMSTRATA_UNROLL for (std::size_t s = 0; s < 3; ++s) {
    sums[s] = {
        mul_add(next[s], quarter.re, minus_mul_add(square, after[s], kBesselSeries.terms[0][s])),
        next[s] * quarter.im};
  }
  const ComplexLanes i0 = sums[0], i1 = sums[1] * (0.5 * z), k0 = sums[2] - log_half * i0;
  return {i0, i1, k0, (1.0 - z * i1 * k0) / (z * i0)};
}

void rings_coils(const RingsModel& model) {
  const FlushSubnormals flush;
  const std::size_t faces = model.rings - 1;
  // Per face: y, and E there over E at the face before.
  ComplexLanes* const saved = reinterpret_cast<ComplexLanes*>(model.scratch);
  double* const log_radius = reinterpret_cast<double*>(saved + 2 * faces);
  for (std::size_t face = 0; face < faces; ++face)
    log_radius[face] = ::log(model.radius[face] / 2) + 0.5772156649015329;
  for (std::size_t k = 0; k < model.nodes; k += kLanes) {
    const Lanes lambda = load(model.wavenumber + k);
    const auto squared = [&](std::size_t ring) {
      return ComplexLanes{lambda * lambda + model.squared[4 * ring],
                          Lanes(model.squared[4 * ring + 1])};
    };
    // Row 0 is the kernel, and the derivatives follow.
    const auto write = [&](std::size_t row, ComplexLanes value) {
      store(model.kernel + row * kRingsNodes + k, value.im);
      if (model.real_parts) store(model.real_parts + row * kRingsNodes + k, value.re);
    };
    const ComplexLanes formation = squared(faces), formation_log = 0.5 * logarithm(formation);
    ComplexLanes b = 0.0, y = 0.0, gamma = root(formation), log_gamma = formation_log,
                 outer_field = 0.0;
    const auto beyond = [&](double radius) {
      return radius * radius * squared_size(gamma) - kLastSeen * kLastSeen;
    };

    for (std::size_t face = faces; face-- > 0;) {
      const double r = model.radius[face];
      if (model.wavenumber[k] * r > kLastSeen) {
        saved[2 * face] = saved[2 * face + 1] = b = outer_field = 0.0;
        gamma = root(squared(face)), log_gamma = 0.5 * logarithm(squared(face));
        continue;
      }
      Lanes unseen = beyond(r);
      Bessels f = bessels(r * gamma, log_gamma + log_radius[face], unseen);
      const ComplexLanes per_field = 1.0 / (f.k1 + b * f.i1), w = 1.0 / (r * gamma);
      const ComplexLanes far = gamma * (w * (0.5 + 0.375 * (w * (w - 1.0))) - 1.0);
      saved[2 * face] = y = choose(unseen > 0.0, far, gamma * (b * f.i0 - f.k0) * per_field);
      saved[2 * face + 1] = choose(unseen > 0.0, ComplexLanes(0.0), outer_field * per_field);

      gamma = root(squared(face)), log_gamma = 0.5 * logarithm(squared(face));
      f = bessels(r * gamma, log_gamma + log_radius[face], unseen = beyond(r));
      const ComplexLanes scale =
          choose(unseen > 0.0, ComplexLanes(0.0), 1.0 / (gamma * f.i0 - y * f.i1));
      b = (gamma * f.k0 + y * f.k1) * scale;
      outer_field = (1 / r) * scale;
    }
    write(0, squared(0) * (b + log_gamma) - formation * formation_log);
    if (!model.derivatives) continue;

    // The kernel changes by -d(gamma^2) times the integral of (gamma_mud E)^2 r dr, which is
    // Lommel's.
    ComplexLanes energy = squared(0) * outer_field * outer_field;
    const auto lommel = [&](std::size_t face, std::size_t ring) {
      const double r = model.radius[face];
      const ComplexLanes at = saved[2 * face];
      return (r * r / 2) * (energy * (1.0 - at * (at - 2 / r) / squared(ring)));
    };
    const auto by_resistivity = [&](std::size_t ring, ComplexLanes change) {
      write(1 + ring, change * complex_at(model.squared, 2 * ring + 1));
    };
    by_resistivity(0, b + log_gamma - lommel(0, 0));
    for (std::size_t face = 0; face < faces; ++face) {
      const ComplexLanes step =
          complex_at(model.squared, 2 * face + 2) - complex_at(model.squared, 2 * face);
      write(1 + model.rings + face, model.radius[face] * (energy * step));
      const ComplexLanes inner = lommel(face, face + 1);
      energy *= saved[2 * face + 1] * saved[2 * face + 1];
      by_resistivity(face + 1,
                     inner - (face + 1 < faces ? lommel(face + 1, face + 1) : formation_log));
    }
  }
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
