// The voltages between coils in dipping beds, and their derivatives.
//
// From an upper coil to a lower one, a mode's Green function is
//
//     source (1 + A) (the decays and transmissions on the way) (1 + B),
//
// where A is the echo from above the one and B that from below the other. A derivative by either
// depth turns 1 + A into gamma (1 - A). The derivatives by the beds run the same steps backwards.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

class DippingReadings final : public DippingReader {
 public:
  explicit DippingReadings(const DippingBeds& beds)
      : beds_(beds),
        problem_(beds.problem),
        coils_(problem_.coil_count),
        trips_(beds.systems * 2 * problem_.coil_count),
        paths_(beds.systems * problem_.pair_count),
        totals_(problem_.pair_count) {
    for (std::size_t c = 0; c < problem_.coil_count; ++c) coils_[c] = Coil{};
    for (std::size_t p = 0; p < problem_.pair_count; ++p)
      coils_[problem_.pairs[p].upper].looks[kAbove] =
          coils_[problem_.pairs[p].lower].looks[kBelow] = true;
  }

  void read(double depth, double* voltages) override {
    const FlushSubnormals flush;
    place_coils(depth);
    fill_zero(&totals_[0], problem_.pair_count);
    for (std::size_t system = 0; system < beds_.systems; ++system) {
      const Waves* const waves = beds_.waves(system);
      for (std::size_t c = 0; c < problem_.coil_count; ++c) {
        for (std::size_t side = kAbove; side <= kBelow; ++side) {
          if (coils_[c].looks[side])
            trip(system, c, side) = decay((-2 * coils_[c].gap[side]) * waves[coils_[c].bed].gamma);
        }
      }
      for (std::size_t p = 0; p < problem_.pair_count; ++p) {
        const CoilPair& pair = problem_.pairs[p];
        V exponent = 0.0, path = waves[coils_[pair.upper].bed].source;
        for (std::size_t j = coils_[pair.upper].bed;; path *= waves[j++].transmission) {
          exponent -= length_in(pair, j) * waves[j].gamma;
          if (j == coils_[pair.lower].bed) break;
        }
        paths_[system * problem_.pair_count + p] = path *= decay(exponent);
        const End upper = end(system, pair.upper, kAbove), lower = end(system, pair.lower, kBelow);
        totals_[p] = mul_add(path, joined(system, upper, weighed(system, p, lower)), totals_[p]);
      }
    }
    for (std::size_t p = 0; p < problem_.pair_count; ++p) store_sum(voltages, p, totals_[p]);
  }

  void differentiate(const double* factors, std::size_t first, std::size_t last,
                     double* changes) override {
    const FlushSubnormals flush;
    first_ = first, last_ = last;
    top_ = coils_[0].bed, bottom_ = coils_[problem_.coil_count - 1].bed;
    // With one more bed at the top, whose base is the first one's top.
    const std::size_t count = (last - first + 2) * kDippingChanges;
    fill_zero(changes_.reserve(count), count);
    near_.reserve(bottom_ - top_ + 1);
    for (std::size_t system = 0; system < beds_.systems; ++system) {
      for (std::size_t j = top_; j <= bottom_; ++j) near_[j - top_] = {0.0, {0.0, 0.0}, 0.0, 0.0};
      for (std::size_t p = 0; p < problem_.pair_count; ++p)
        retrace(system, p, complex_at(factors, p));
      for (std::size_t j = top_; j <= bottom_; ++j) settle(system, j);
      spread(system, kAbove), spread(system, kBelow);
    }
    for (std::size_t k = kDippingChanges; k < count; ++k)
      store_sum(changes, k - kDippingChanges, changes_[k]);
  }

 private:
  using V = ComplexLanes;
  using Waves = DippingBeds::Waves;
  static constexpr double kUnfelt = 1e-9;  // the round trip beyond which a bed changes nothing

  struct Coil {
    std::size_t bed;
    double depth, gap[2];  // to the boundary on each Side
    bool looks[2];         // whether any pair needs its echo from there
  };
  struct End {
    V value, slope;  // 1 + echo, and gamma (1 - echo)
  };
  // The sum's derivatives by what belongs to a bed within the sonde; the last two by logarithms.
  struct Near {
    V gamma, reflection[2], source, transmission;
  };

  void place_coils(double depth) {
    std::size_t bed = 0;
    for (std::size_t count = problem_.beds; count > 1; count -= count / 2)
      bed += problem_.edges[bed + count / 2] <= depth + problem_.coils[0] ? count / 2 : 0;
    for (std::size_t c = 0; c < problem_.coil_count; ++c) {
      Coil& coil = coils_[c];
      coil.depth = depth + problem_.coils[c];
      while (problem_.edges[bed + 1] <= coil.depth) ++bed;
      coil.bed = bed, coil.gap[kAbove] = coil.depth - problem_.edges[bed];
      coil.gap[kBelow] = problem_.edges[bed + 1] - coil.depth;
    }
  }

  // Taken from the coils' own distance, which the rounding of a great depth would spoil.
  OHMSTRATA_INLINE double length_in(const CoilPair& pair, std::size_t bed) const {
    const Coil &upper = coils_[pair.upper], &lower = coils_[pair.lower];
    if (bed != lower.bed) return bed == upper.bed ? upper.gap[kBelow] : beds_.thickness(bed);
    const double whole = problem_.coils[pair.lower] - problem_.coils[pair.upper];
    return bed == upper.bed ? whole : whole - (problem_.edges[bed] - upper.depth);
  }

  V& trip(std::size_t system, std::size_t coil, std::size_t side) const {
    return trips_[2 * (system * problem_.coil_count + coil) + side];
  }

  OHMSTRATA_INLINE End end(std::size_t system, std::size_t coil, Side side) const {
    const Waves& wave = beds_.waves(system)[coils_[coil].bed];
    const V echo = wave.reflection[side] * trip(system, coil, side);
    return {1.0 + echo, wave.gamma * (1.0 - echo)};
  }

  // What one end makes of the value and the slope at the other.
  OHMSTRATA_INLINE End weighed(std::size_t system, std::size_t pair, const End& from) const {
    const auto weight = [&](DippingWeight which) {
      return beds_.at_nodes(problem_.weights[pair], which, system);
    };
    if (beds_.is_galvanic(system)) return {weight(kGalvanic) * from.value, 0.0};
    if (!problem_.galvanic) return {weight(kAxial) * from.value, 0.0};
    return {mul_add(weight(kAxial), from.value, weight(kCrossed) * from.slope),
            mul_add(weight(kCrossed), from.value, weight(kPlanar) * from.slope)};
  }

  OHMSTRATA_INLINE V joined(std::size_t system, const End& a, const End& b) const {
    const V values = a.value * b.value;
    return problem_.galvanic && !beds_.is_galvanic(system) ? mul_add(a.slope, b.slope, values)
                                                           : values;
  }

  V& change(std::size_t bed, DippingChange which) const {
    return changes_[(bed + 1 - first_) * kDippingChanges + which];
  }
  V& boundary(std::size_t bed, std::size_t side) const { return change(bed + side - 1, kByBase); }

  void retrace(std::size_t system, std::size_t p, V factor) const {
    const CoilPair& pair = problem_.pairs[p];
    const Waves* const waves = beds_.waves(system);
    const V path = factor * paths_[system * problem_.pair_count + p];
    const End ends[2] = {end(system, pair.upper, kAbove), end(system, pair.lower, kBelow)};
    V total = 0.0;
    for (std::size_t side = kAbove; side <= kBelow; ++side) {
      const std::size_t c = side ? pair.lower : pair.upper, bed = coils_[c].bed;
      const End other = weighed(system, p, ends[1 - side]);
      if (side) total = path * joined(system, ends[side], other);
      const V by_slope = path * other.slope, gamma = waves[bed].gamma;
      const V by_reflection = (path * other.value - by_slope * gamma) * trip(system, c, side);
      const V by_trip = by_reflection * waves[bed].reflection[side];
      Near& near = near_[bed - top_];
      near.reflection[side] += by_reflection;
      near.gamma += by_slope * (2.0 - ends[side].value) - (2 * coils_[c].gap[side]) * by_trip;
      boundary(bed, side) += (side ? -2.0 : 2.0) * (by_trip * gamma);
    }
    near_[coils_[pair.upper].bed - top_].source += total;
    for (std::size_t j = coils_[pair.upper].bed;; near_[j++ - top_].transmission += total) {
      near_[j - top_].gamma -= length_in(pair, j) * total;
      if (j == coils_[pair.lower].bed) break;
    }
  }

  // Takes what belongs to a bed within the sonde back to its properties. Each `reflection` is left
  // holding the derivative by the admittance beyond that side.
  void settle(std::size_t system, std::size_t bed) const {
    const Waves& wave = beds_.waves(system)[bed];
    const DippingBeds::Slopes& own = beds_.slopes(system)[bed];
    Near& near = near_[bed - top_];
    const V above = wave.reflection[kAbove], below = wave.reflection[kBelow];
    const V echo = 2.0 * (near.source * wave.source * beds_.admittance(system, bed));
    V by_back = echo * above;  // by the reflection from below, as it arrives at the top
    if (bed > top_) by_back -= near_[bed - top_ - 1].transmission / (1.0 + below * own.round_trip);
    by_back *= own.round_trip;
    near.reflection[kAbove] += echo * below * own.round_trip, near.reflection[kBelow] += by_back;
    if (bed < bottom_) {
      // A perfect reflector passes nothing, and the quotient is then 0 / 0.
      near.reflection[kBelow] += near.transmission / (1.0 + below + 1e-100);
      change(bed, kByBase) += near.transmission * ((&wave)[1].gamma - wave.gamma);
    }
    const V by_trip = -2.0 * (by_back * below), by_thickness = by_trip * wave.gamma;
    boundary(bed, kBelow) += by_thickness, boundary(bed, kAbove) -= by_thickness;
    V by_admittance = -near.source, by_along, by_across;
    for (std::size_t side = kAbove; side <= kBelow; ++side) {
      const V r = wave.reflection[side], half = 0.5 * (near.reflection[side] * (1.0 + r));
      by_admittance = mul_add(half, 1.0 - r, by_admittance);
      near.reflection[side] = -(half * (1.0 + r) * own.impedance);
    }
    beds_.to_wavenumbers(system, bed, near.gamma + beds_.thickness(bed) * by_trip, by_admittance,
                         by_along, by_across);
    change(bed, kByAlong) += by_along, change(bed, kByAcross) += by_across;
  }

  // Carries the derivative by the admittance outwards, through the beds on one side.
  OHMSTRATA_INLINE void spread(std::size_t system, Side side) const {
    const DippingBeds::Slopes* const slopes = beds_.slopes(system);
    const bool galvanic = beds_.is_galvanic(system);
    std::size_t bed = side ? top_ : bottom_;
    V carried = near_[bed - top_].reflection[side];
    // The bed beyond the last is entered too, as its thickness moves with that one's base.
    const std::size_t stop = side ? last_ + (last_ + 1 < problem_.beds) : first_;
    for (double fade = 1; bed != stop && fade > kUnfelt;) {
      bed = side ? bed + 1 : bed - 1;
      const DippingBeds::Seen& seen = slopes[bed].seen[side];
      const V by_thickness = carried * seen.by_thickness;
      boundary(bed, kAbove) -= by_thickness;
      if (bed > last_) break;
      boundary(bed, kBelow) += by_thickness;
      change(bed, kByAlong) = mul_add(carried, seen.by_along, change(bed, kByAlong));
      if (galvanic)
        change(bed, kByAcross) = mul_add(carried, seen.by_across, change(bed, kByAcross));
      carried *= seen.by_next;
      if (bed >= top_ && bed <= bottom_) {
        carried += near_[bed - top_].reflection[side];
      } else {
        fade *= slopes[bed].fade;
      }
    }
  }

  const DippingBeds& beds_;
  const DippingProblem& problem_;
  Buffer<Coil> coils_;
  Buffer<V> trips_, paths_, totals_, changes_;
  Buffer<Near> near_;
  std::size_t first_ = 0, last_ = 0, top_ = 0, bottom_ = 0;
};

class DippingSystems final : public DippingSolver {
 public:
  explicit DippingSystems(const DippingProblem& problem) : beds_(problem) {}

  std::size_t systems() const override { return beds_.systems; }

  void eliminate(std::size_t system) override {
    const FlushSubnormals flush;
    beds_.eliminate(system);
  }

  void read_uniform(std::size_t bed, std::size_t pair, double* voltage) const override {
    const DippingProblem& problem = beds_.problem;
    const double length =
        problem.coils[problem.pairs[pair].lower] - problem.coils[problem.pairs[pair].upper];
    ComplexLanes total = 0.0;
    for (std::size_t system = 0; system < beds_.systems; ++system) {
      const ComplexLanes gamma = beds_.waves(system)[bed].gamma;
      const auto weight = [&](DippingWeight which) {
        return beds_.at_nodes(problem.weights[pair], which, system);
      };
      const ComplexLanes weighed =
          beds_.is_galvanic(system)
              ? weight(kGalvanic)
              : weight(kAxial) + gamma * (2.0 * weight(kCrossed) + gamma * weight(kPlanar));
      total += weighed * decay(-length * gamma) / (2.0 * beds_.admittance(system, bed));
    }
    store_sum(voltage, 0, total);
  }

  DippingReader* make_reader() const override { return new DippingReadings(beds_); }

 private:
  DippingBeds beds_;
};

DippingSolver* make_dipping_solver(const DippingProblem& problem) {
  return new DippingSystems(problem);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
