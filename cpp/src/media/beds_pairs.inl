// The response between two electrodes, from the eliminated system.
//
// For an upper electrode in bed i and a lower one in bed j the kernel is
//
//     source[i] x transmissions from i to j x exp(-lambda gap) x u(upper) x d(lower),
//
// where u = 1 + R_up exp(-2 lambda (z - top)) and d = 1 + R_down exp(-2 lambda (base - z)).
//
// With anisotropy, lengths in this formula are stretched and resistivities are geometric means.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

struct Electrode {
  double depth;
  std::size_t bed;
  bool gradient;
};

// The bed with top <= depth < base. Successive readings are near each other, so `hint` mostly
// holds.
inline std::size_t locate(const BedsSystem& system, double depth, std::size_t hint) {
  if (system.edges[hint] <= depth && depth < system.edges[hint + 1]) return hint;
  std::size_t low = 0;
  for (std::size_t count = system.beds; count > 1; count -= count / 2) {
    low += system.edges[low + count / 2] <= depth ? count / 2 : 0;
  }
  return low;
}

// An electrode's view of one boundary of its bed.
template <bool kStretched>
class View {
 public:
  View(const BedsSystem& system, const Electrode& electrode, std::size_t side)
      : wavenumber_(system.wavenumber),
        reflection_(table_of(system, electrode.bed, side + kReflection)),
        base_(table_of(system, electrode.bed, side + (electrode.gradient ? kOneMinus : kOnePlus))),
        path_(side == kUpTables ? -2 * (electrode.depth - system.edges[electrode.bed])
                                : -2 * (system.edges[electrode.bed + 1] - electrode.depth)),
        gradient_(electrode.gradient),
        sign_(side == kUpTables ? 1.0 : -1.0) {
    if constexpr (kStretched) path_ *= system.anisotropy[electrode.bed];
  }

  Lanes reflection(std::size_t k) const { return load(reflection_ + k); }
  Lanes round_trip(std::size_t k) const { return decay_minus_one(path_ * load(wavenumber_ + k)); }

  // u or d; for a gradient, the slope of that solution over lambda.
  Lanes shape(std::size_t k, Lanes round_trip) const {
    if (gradient_) return sign_ * (load(base_ + k) - reflection(k) * round_trip);
    return mul_add(reflection(k), round_trip, load(base_ + k));
  }

 private:
  const double* wavenumber_;
  const double* reflection_;
  const double* base_;
  double path_;
  bool gradient_;
  double sign_;
};

inline Lanes transmitted(const BedsSystem& system, const ElectrodePair& pair, std::size_t from,
                         std::size_t to, std::size_t k) {
  Lanes wave = load(pair.weight + k) * load(table_of(system, from, kSource) + k);
  for (std::size_t bed = from; bed < to; ++bed) {
    wave *= load(table_of(system, bed, kDownTables + kTransmission) + k);
  }
  return wave;
}

// The decay over the stretched gap of a pair. It is kept, for it holds while both electrodes stay
// in one bed.
class StretchedGaps {
 public:
  explicit StretchedGaps(const ElectrodePair* pairs) : pairs_(pairs) {}

  const double* decays(const BedsSystem& system, const ElectrodePair& pair, const Electrode& upper,
                       const Electrode& lower) {
    double path = (pair.upper - pair.lower) * system.anisotropy[upper.bed];
    for (std::size_t bed = upper.bed + 1; bed <= lower.bed; ++bed) {
      path -=
          (lower.depth - system.edges[bed]) * (system.anisotropy[bed] - system.anisotropy[bed - 1]);
    }
    Kept& kept = kept_[static_cast<std::size_t>(&pair - pairs_) % kPairs];
    if (kept.path != path) {
      for (std::size_t k = 0; k < pair.nodes; k += kLanes)
        store(kept.decays + k, decay(path * load(system.wavenumber + k)));
      kept.path = path;
    }
    return kept.decays;
  }

 private:
  static constexpr std::size_t kPairs = 4;
  const ElectrodePair* pairs_;
  struct Kept {
    double path = 0;
    alignas(64) double decays[kBedsBlock];
  } kept_[kPairs];
};

// What turns a gradient along the stretched depth into the true one.
template <bool kStretched>
double gradient_scale(const BedsSystem& system, const Electrode& upper, const Electrode& lower) {
  if (!kStretched || !(upper.gradient || lower.gradient)) return 1;
  return system.anisotropy[upper.gradient ? upper.bed : lower.bed];
}

template <bool kStretched>
inline double pair_value(const BedsSystem& system, const ElectrodePair& pair,
                         const Electrode& upper, const Electrode& lower, StretchedGaps& gaps) {
  const View<kStretched> above(system, upper, kUpTables), below(system, lower, kDownTables);
  const double* decays = kStretched ? gaps.decays(system, pair, upper, lower) : nullptr;
  Lanes total = 0.0;
  for (std::size_t k = 0; k < pair.nodes; k += kLanes) {
    Lanes shapes = above.shape(k, above.round_trip(k)) * below.shape(k, below.round_trip(k));
    if constexpr (kStretched) shapes *= load(decays + k);
    total = mul_add(transmitted(system, pair, upper.bed, lower.bed, k), shapes, total);
  }
  return sum(total) * gradient_scale<kStretched>(system, upper, lower);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
