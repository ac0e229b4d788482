// Readings and their derivatives, from the pairs of beds_pairs.inl.
//
// By reciprocity, the derivative by a bed's conductivity is minus the integral over the bed of the
// dot product of the two electrodes' fields. Outside the pair both fields have one shape, so each
// further bed costs a multiplication by tabulated values and no exponential.
//
// The derivative by the stretch of a slab is the difference of the horizontal and the vertical part
// of that dot product, which is the same at every depth of a bed on one side of an electrode.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// One row of the Jacobian, which the pairs of a reading fill together. Its columns are by the
// geometric mean resistivity and by the stretch alone; beds.cpp converts them.
template <bool kBoundaries, bool kStretched, bool kByStretch>
class JacobianRow {
 public:
  static constexpr std::size_t kColumns = 1 + kByStretch + kBoundaries;  // per bed

  // The electrodes lie in beds `top` to `bottom`; the row starts at bed `first`.
  JacobianRow(const BedsSystem& system, double* row, std::size_t first, std::size_t top,
              std::size_t bottom, std::size_t nodes)
      : system_(system), row_(row), first_(first), top_(top), bottom_(bottom), nodes_(nodes) {
    for (std::size_t k = 0; k < nodes; k += kLanes) {
      store(rising_ + k, 0.0);
      store(sinking_ + k, 0.0);
    }
  }

  // Adds the pair's derivatives within the electrodes' beds, and returns its value.
  double add(const ElectrodePair& pair, const Electrode& upper, const Electrode& lower,
             double share, StretchedGaps& gaps) {
    alignas(64) double kernel[kBedsBlock], rising[kBedsBlock], sinking[kBedsBlock];
    const View<kStretched> upper_up(system_, upper, kUpTables),
        upper_down(system_, upper, kDownTables);
    const View<kStretched> lower_up(system_, lower, kUpTables),
        lower_down(system_, lower, kDownTables);
    const double* decays = kStretched ? gaps.decays(system_, pair, upper, lower) : nullptr;
    share *= gradient_scale<kStretched>(system_, upper, lower);
    Lanes value = 0.0, upper_bed = 0.0, lower_bed = 0.0;
    for (std::size_t k = 0; k < pair.nodes; k += kLanes) {
      const Lanes uu = upper_up.round_trip(k), ud = upper_down.round_trip(k);
      const Lanes lu = lower_up.round_trip(k), ld = lower_down.round_trip(k);
      Lanes wave = share * transmitted(system_, pair, upper.bed, lower.bed, k);
      if constexpr (kStretched) wave *= load(decays + k);
      const Lanes upper_shape = upper_up.shape(k, uu), lower_shape = lower_down.shape(k, ld);
      const Lanes both = wave * upper_shape * lower_shape;
      const Lanes upper_source = load(table_of(system_, upper.bed, kSource) + k);
      const Lanes lower_source = load(table_of(system_, lower.bed, kSource) + k);
      const Lanes above = wave * lower_shape * upper_source * upper_down.shape(k, ud);
      const Lanes below = wave * upper_shape * lower_source * lower_up.shape(k, lu);

      // The parts of the electrodes' own beds that lie outside the pair, then between the two.
      const Lanes r_up = upper_up.reflection(k), r_down = lower_down.reflection(k);
      upper_bed -= above * uu * mul_add(r_up * r_up, uu + 1.0, 1.0);
      lower_bed -= below * ld * mul_add(r_down * r_down, ld + 1.0, 1.0);
      if (upper.bed == lower.bed) {
        upper_bed += both * upper_source * (r_up * (uu - lu) + r_down * (ld - ud));
      } else {
        const Lanes upper_whole = load(table_of(system_, upper.bed, kRoundTrip) + k);
        const Lanes lower_whole = load(table_of(system_, lower.bed, kRoundTrip) + k);
        upper_bed +=
            both * upper_source * (r_up * (uu - upper_whole) - upper_down.reflection(k) * ud);
        lower_bed +=
            both * lower_source * (r_down * (ld - lower_whole) - lower_up.reflection(k) * lu);
      }
      value += both;
      store(kernel + k, both);
      store(rising + k, above * (uu + 1.0));
      store(sinking + k, below * (ld + 1.0));
    }
    const double upper_rho = system_.resistivity[upper.bed];
    const double lower_rho = system_.resistivity[lower.bed];
    by_resistivity(upper.bed) += sum(upper_bed) * 0.5 / (upper_rho * upper_rho);
    by_resistivity(lower.bed) += sum(lower_bed) * 0.5 / (lower_rho * lower_rho);
    // A gradient is the current density, whose derivative this is, times the local resistivity.
    if (upper.gradient) by_resistivity(upper.bed) += sum(value) / upper_rho;
    if (lower.gradient) by_resistivity(lower.bed) += sum(value) / lower_rho;

    for (std::size_t bed = upper.bed; bed < lower.bed; ++bed) {
      if (bed > upper.bed) by_resistivity(bed) += dot(kernel, bed, kThroughBed, pair.nodes);
      if constexpr (kBoundaries) by_base(bed) += dot(kernel, bed, kThroughEdge, pair.nodes);
    }

    if constexpr (kByStretch) {
      for (std::size_t bed = upper.bed; bed <= lower.bed; ++bed) {
        const double top = bed == upper.bed ? upper.depth : system_.edges[bed];
        const double base = bed == lower.bed ? lower.depth : system_.edges[bed + 1];
        by_stretch(bed) += (base - top) * dot(kernel, bed, kThroughStretch, pair.nodes);
      }
      stretch_outside(rising, upper, kUpTables, system_.edges[upper.bed], pair.nodes);
      stretch_outside(sinking, lower, kDownTables, system_.edges[lower.bed + 1], pair.nodes);
      if (upper.gradient) by_stretch(upper.bed) += sum(value) / system_.anisotropy[upper.bed];
      if (lower.gradient) by_stretch(lower.bed) += sum(value) / system_.anisotropy[lower.bed];
    }

    // Beyond the outermost electrodes all pairs travel together.
    sweep<kUpTables>(rising, upper.bed, top_, pair.nodes);
    sweep<kDownTables>(sinking, lower.bed, bottom_, pair.nodes);
    for (std::size_t k = 0; k < pair.nodes; k += kLanes) {
      store(rising_ + k, load(rising_ + k) + load(rising + k));
      store(sinking_ + k, load(sinking_ + k) + load(sinking + k));
    }
    return sum(value);
  }

  // Adds the beds beyond the electrodes, down to `last`.
  void finish(std::size_t last) {
    sweep<kUpTables>(rising_, top_, first_, nodes_);
    sweep<kDownTables>(sinking_, bottom_, last, nodes_);
  }

 private:
  double& by_resistivity(std::size_t bed) { return row_[(bed - first_) * kColumns]; }
  double& by_stretch(std::size_t bed) { return row_[(bed - first_) * kColumns + 1]; }
  double& by_base(std::size_t bed) { return row_[(bed - first_ + 1) * kColumns - 1]; }

  // The part of an electrode's bed between it and the boundary at which `waves` arrive.
  void stretch_outside(const double* waves, const Electrode& electrode, std::size_t side,
                       double edge, std::size_t nodes) {
    const double* reflection = table_of(system_, electrode.bed, side + kReflection);
    Lanes total = 0.0;
    for (std::size_t k = 0; k < nodes; k += kLanes) {
      total = mul_add(load(waves + k) * load(system_.wavenumber + k), load(reflection + k), total);
    }
    const double length = side == kUpTables ? electrode.depth - edge : edge - electrode.depth;
    by_stretch(electrode.bed) -= 2 * length * sum(total) / system_.resistivity[electrode.bed];
  }

  double dot(const double* values, std::size_t bed, std::size_t table, std::size_t nodes) const {
    const double* factors = table_of(system_, bed, table);
    Lanes total = 0.0;
    for (std::size_t k = 0; k < nodes; k += kLanes) {
      total = mul_add(load(values + k), load(factors + k), total);
    }
    return sum(total);
  }

  // Carries the product of the two outgoing waves from one bed to another.
  template <std::size_t kSide>
  void sweep(double* waves, std::size_t from, std::size_t to, std::size_t nodes) {
    for (std::size_t bed = from; bed != to;) {
      const std::size_t next = kSide == kDownTables ? bed + 1 : bed - 1;
      const double* to_edge = table_of(system_, bed, kSide + kEdgeSensitivity);
      const double* to_next = table_of(system_, bed, kSide + kNextSensitivity);
      const double* decay = table_of(system_, bed, kSide + kNextDecay);
      if constexpr (kByStretch)
        by_stretch(next) +=
            dot(waves, bed, kSide == kDownTables ? kDownStretch : kUpStretch, nodes);
      Lanes edge = 0.0, interior = 0.0;
      for (std::size_t k = 0; k < nodes; k += kLanes) {
        const Lanes wave = load(waves + k);
        if constexpr (kBoundaries) edge = mul_add(wave, load(to_edge + k), edge);
        interior = mul_add(wave, load(to_next + k), interior);
        store(waves + k, wave * load(decay + k));
      }
      if constexpr (kBoundaries) by_base(kSide == kDownTables ? bed : next) += sum(edge);
      by_resistivity(next) += sum(interior);
      bed = next;
    }
  }

  const BedsSystem& system_;
  double* row_;
  std::size_t first_, top_, bottom_, nodes_;
  alignas(64) double rising_[kBedsBlock];
  alignas(64) double sinking_[kBedsBlock];
};

// Sums term(pair, upper, lower, share) over a reading. A gradient sensed exactly on a boundary is
// half in each bed. `hints` keeps two beds per pair between readings.
template <class Term>
inline double over_pairs(const BedsSystem& system, const BedsReadings& readings, double depth,
                         std::size_t* hints, Term term) {
  double total = 0;
  for (std::size_t p = 0; p < readings.pair_count; ++p) {
    const ElectrodePair& pair = readings.pairs[p];
    Electrode upper{depth + pair.upper, 0, pair.upper_gradient};
    Electrode lower{depth + pair.lower, 0, pair.lower_gradient};
    std::size_t* hint = hints + 2 * (p % 4);
    upper.bed = hint[0] = locate(system, upper.depth, hint[0]);
    lower.bed = hint[1] = locate(system, lower.depth, hint[1]);
    Electrode& sensor = upper.gradient ? upper : lower;
    const bool split = sensor.gradient && sensor.depth == system.edges[sensor.bed];
    for (int side = split ? 2 : 1; side > 0; --side, --sensor.bed) {
      total += term(pair, upper, lower, split ? 0.5 : 1.0);
    }
  }
  return total;
}

template <class Row>
void fill_rows(const BedsSystem& system, const BedsReadings& readings) {
  constexpr std::size_t kColumnsPerBed = Row::kColumns;
  const FlushSubnormals flush;
  std::size_t hints[8] = {};
  StretchedGaps gaps(readings.pairs);
  for (std::size_t r = 0; r < readings.count; ++r) {
    std::size_t top = system.beds, bottom = 0, nodes = 0;
    over_pairs(
        system, readings, readings.depth[r], hints,
        [&](const ElectrodePair& pair, const Electrode& upper, const Electrode& lower, double) {
          top = upper.bed < top ? upper.bed : top;
          bottom = lower.bed > bottom ? lower.bed : bottom;
          nodes = pair.nodes > nodes ? pair.nodes : nodes;
          return 0.0;
        });
    const auto first = static_cast<std::size_t>(readings.first_column[r]) / kColumnsPerBed;
    const auto length = static_cast<std::size_t>(readings.row_start[r + 1] - readings.row_start[r]);
    Row row(system, readings.derivatives + readings.row_start[r], first, top, bottom, nodes);
    readings.values[r] += over_pairs(system, readings, readings.depth[r], hints,
                                     [&](const auto&... term) { return row.add(term..., gaps); });
    row.finish(first + (length - 1) / kColumnsPerBed);
  }
}

template <bool kBoundaries>
void linearize_beds(const BedsSystem& system, const BedsReadings& readings) {
  if (!system.anisotropy) {
    fill_rows<JacobianRow<kBoundaries, false, false>>(system, readings);
  } else if (system.table_count == kBedsTables) {
    fill_rows<JacobianRow<kBoundaries, true, false>>(system, readings);
  } else {
    fill_rows<JacobianRow<kBoundaries, true, true>>(system, readings);
  }
}

template <bool kStretched>
void simulate_beds(const BedsSystem& system, const BedsReadings& readings) {
  std::size_t hints[8] = {};
  StretchedGaps gaps(readings.pairs);
  for (std::size_t r = 0; r < readings.count; ++r) {
    readings.values[r] +=
        over_pairs(system, readings, readings.depth[r], hints,
                   [&](const ElectrodePair& pair, const Electrode& upper, const Electrode& lower,
                       double share) {
                     return share * pair_value<kStretched>(system, pair, upper, lower, gaps);
                   });
  }
}

void read_beds(const BedsSystem& system, const BedsReadings& readings) {
  if (readings.derivatives) {
    return (readings.boundaries ? linearize_beds<true> : linearize_beds<false>)(system, readings);
  }
  if (!system.anisotropy) return simulate_beds<false>(system, readings);
  const FlushSubnormals flush;
  simulate_beds<true>(system, readings);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
