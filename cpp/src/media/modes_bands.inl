// The responses between the segments of bands, each of which is a pattern coupled to all the
// others. See modes_responses.inl for s, q, r and a.
//
// Waves are carried down from the top of the sonde, and what is received of them is carried up from
// its base. They meet in the bed of the middle segment, so fewer than half cross any boundary.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

class BandResponses {
 public:
  using Space = Full<Lanes>;

  BandResponses(const ModalBeds<Space>& beds, const Pieces& pieces, const Passages<Space>& passages,
                const ModesReadings& readings)
      : beds_(beds),
        space_(beds.space),
        pieces_(pieces),
        passages_(passages),
        segments_(readings.segments),
        n_(readings.patterns),
        width_(beds.space.width),
        size_((n_ + kLanes) * width_),
        storage_(kArrays * size_),
        turned_(space_.size()) {
    for (std::size_t v = 0; v < width_; ++v) array(kOnes)[v] = 1.0;
  }

  // As `PointResponses::compute`. It spoils the lower triangles, and a vector past the last.
  void compute(std::size_t count, double* response, std::size_t) {
    const std::size_t beds = pieces_.last_bed - pieces_.first_bed + 1;
    Run* const runs = runs_.reserve(count * beds);
    std::size_t* const counts = counts_.reserve(count);
    for (std::size_t r = 0; r < count; ++r) counts[r] = 0;
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      pieces_.for_runs(index, [&](std::size_t begin, std::size_t end) {
        const std::size_t r = pieces_[begin].reading,
                          first = static_cast<std::size_t>(pieces_[begin].segment - segments_);
        runs[r * beds + counts[r]++] = {index, begin, first, end - begin};
      });
    }
    for (std::size_t k = 0; k < count * n_ * n_ + kLanes; ++k) response[k] = 0;
    for (std::size_t r = 0; r < count; ++r) {
      response_ = response + r * n_ * n_;
      const Run *const top = runs + r * beds, *const base = top + counts[r] - 1, *middle = top;
      while (middle < base && middle->end() <= n_ / 2) ++middle;
      from_base(base, middle);
      from_top(top, middle);
    }
  }

 private:
  // `count` pieces from `piece` on, which are of the segments from `first` on.
  struct Run {
    std::size_t bed, piece, first, count;
    std::size_t end() const { return first + count; }
  };

  // The first five have a row for each piece of a run. kSent and kTaken have one for each segment
  // above and below the boundary in hand, and kSpare is where they are before they cross it.
  enum Array : std::size_t {
    kS,
    kQ,
    kR,
    kA,
    kWave,
    kSent,
    kTaken,
    kSpare,
    kGroup,
    kRunning,
    kOnes,
    kArrays
  };
  Lanes* array(Array which, std::size_t row = 0) const {
    return storage_ + which * size_ + row * width_;
  }
  const Lanes* or_ones(const Lanes* decays) const { return decays ? decays : array(kOnes); }

  // Leaves in kTaken what the segments from the middle run on receive at the top of its bed.
  void from_base(const Run* run, const Run* middle) const {
    const std::size_t width = width_;
    for (std::size_t index = run->bed, below = n_;; --index) {
      const auto bed = beds_.bed(index);
      const bool own = run->bed == index;
      if (own) within(*run);
      if (own && below < n_) {
        to_base(*run, array(kA));
        pair_all(array(kA), run->first, run->end(), array(kSpare, below), below, n_);
      }
      const std::size_t first = own ? run->first : below;
      fill_zero(array(kTaken, first), (below - first) * width);
      for (std::size_t k = below; k < n_; ++k)
        times(array(kSpare, k), bed.decay, array(kTaken, k), width);
      if (own) add_rows(array(kS), run->count, array(kTaken, first));
      if (own && run == middle) return;
      run -= own;
      below = first;
      space_.transpose(beds_.bed(index - 1).transmission[kBelow], turned_);
      space_.multiply(array(kTaken, below), n_ - below, turned_, array(kSpare, below),
                      own ? 0 : beds_.stopped(index));
    }
  }

  void from_top(const Run* run, const Run* middle) const {
    const std::size_t width = width_;
    std::size_t above = 0;
    for (std::size_t index = run->bed; index < middle->bed; ++index) {
      const auto bed = beds_.bed(index);
      const bool own = run->bed == index;
      for (std::size_t k = 0; k < above; ++k)
        times(array(kSent, k), bed.decay, array(kSpare, k), width);
      std::size_t crossed = above;
      if (own) {
        within(*run);
        pair_all(array(kSent), 0, above, array(kS), run->first, run->end());
        fill_zero(array(kSpare, above), (run->end() - above) * width);
        to_base(*run, array(kA));
        add_rows(array(kA), run->count, array(kSpare, run->first));
        crossed = run->first, above = run->end(), ++run;
      }
      const Lanes* const onward = bed.transmission[kBelow];
      space_.multiply(array(kSpare), crossed, onward, array(kSent), beds_.stopped(index));
      space_.multiply(array(kSpare, crossed), above - crossed, onward, array(kSent, crossed));
    }
    pair_all(array(kSent), 0, above, array(kTaken, middle->first), middle->first, n_);
  }

  void add_rows(const Lanes* rows, std::size_t count, Lanes* out) const {
    for (std::size_t k = 0, end = count * width_; k < end; ++k) out[k] += rows[k];
  }

  // Turns a run's a into all that leaves the base of its bed.
  void to_base(const Run& run, Lanes* a) const {
    const Lanes *const decay = beds_.bed(run.bed).decay, *const q = array(kQ);
    for (std::size_t at = 0, width = width_; at < run.count * width; at += width)
      add_product(a + at, decay, q + at, a + at, width);
  }

  // Finds s, q, r and a, and the responses of the run's pieces to one another.
  void within(const Run& run) const {
    const auto bed = beds_.bed(run.bed);
    const std::size_t width = width_;
    launch(run);
    space_.multiply(array(kQ), run.count, bed.reflection[kBelow], array(kR));
    for (std::size_t k = 0; k < run.count; ++k)
      add_product(array(kR, k), bed.decay, array(kS, k), array(kS, k), width);
    space_.multiply(array(kS), run.count, bed.echo, array(kA));
    fill_zero(array(kS, run.count), (kLanes - 1) * width);
    fill_zero(array(kQ, run.count), (kLanes - 1) * width);
    for (std::size_t k = 0; k < run.count; k += kLanes) {
      const std::size_t end = k + kLanes < run.count ? k + kLanes : run.count;
      double* const out = response_ + run.first * (n_ + 1) + k;
      const Lanes* const left[] = {array(kA), array(kR), array(kWave)};
      const Lanes* const right[] = {array(kS, k), array(kQ, k), array(kGroup)};
      pair_rows<2>(left, right, k, end, out);
      direct_in_group(run, k, end, out);
      pair_rows<3>(left, right, 0, k, out);
      if (end < run.count) advance_waves(run, k, end);
    }
  }

  // p, in the place of s, and q.
  void launch(const Run& run) const {
    const std::size_t width = width_;
    Lanes* const faded = array(kRunning);
    const auto pass = [&](std::size_t k, const Lanes* before, Lanes* out) {
      const Passage<Lanes>& passage = passages_[run.piece + k];
      const Lanes *const direct = passage.direct, *const across = or_ones(passage.across);
      const Lanes share = pieces_[run.piece + k].share;
      for (std::size_t v = 0; v < width; ++v) {
        const Lanes here = before[v];
        out[v] = here * (share * direct[v]), faded[v] = here * across[v];
      }
    };
    const Lanes* before = array(kOnes);
    for (std::size_t k = 0; k < run.count; ++k, before = faded)
      pass(k, times(before, passages_[run.piece + k].fade, faded, width), array(kS, k));
    before = or_ones(passages_[run.piece + run.count - 1].rest);
    for (std::size_t k = run.count; k-- > 0;) {
      pass(k, before, array(kQ, k));
      before = times(faded, passages_[run.piece + k].fade, faded, width);
    }
  }

  // The direct waves among a vector's worth of pieces. Leaves them in kGroup as they reach the base
  // of the piece above.
  void direct_in_group(const Run& run, std::size_t begin, std::size_t end, double* out) const {
    const std::size_t width = width_;
    const Lanes* const coupling = beds_.bed(run.bed).coupling;
    Lanes* const waves = array(kGroup);
    fill_zero(waves, kLanes * width);
    for (std::size_t j = end; j-- > begin;) {
      const Passage<Lanes>& passage = passages_[run.piece + j];
      const Lanes *const direct = passage.direct, *const fade = or_ones(passage.fade),
                         *const across = or_ones(passage.across),
                         *const self = or_ones(passage.self);
      const double share = pieces_[run.piece + j].share, scale = beds_.problem.scale * share;
      Lanes totals[kLanes], own = 0.0;
      fill_zero(totals, kLanes);
      OHMSTRATA_KEEP_LOOP for (std::size_t v = 0; v < width; ++v) {
        const Lanes here = direct[v], passed = across[v] * fade[v];
        OHMSTRATA_UNROLL for (std::size_t c = 1; c < kLanes; ++c) {
          const Lanes wave = waves[c * width + v];
          totals[c] = mul_add(here, wave, totals[c]), waves[c * width + v] = wave * passed;
        }
        waves[(j - begin) * width + v] = share * here * fade[v];
        own = mul_add(coupling[v] * coupling[v], self[v], own);
      }
      double* const row = out + j * n_;
      store(row, mul_add(sums_of(totals), scale, load(row)));
      row[j - begin] += sum(own) * scale * share;
    }
  }

  // Brings the direct waves of all pieces down to the group's last, to its base.
  void advance_waves(const Run& run, std::size_t begin, std::size_t end) const {
    const std::size_t width = width_;
    Lanes* const faded = array(kRunning);
    const Lanes* before = array(kOnes);
    for (std::size_t j = end; j-- > begin; before = faded) {
      const Passage<Lanes>& passage = passages_[run.piece + j];
      const Lanes *const direct = passage.direct, *const fade = or_ones(passage.fade),
                         *const across = or_ones(passage.across);
      const Lanes share = pieces_[run.piece + j].share;
      Lanes* const wave = array(kWave, j);
      for (std::size_t v = 0; v < width; ++v) {
        const Lanes here = before[v];
        wave[v] = here * (share * direct[v]), faded[v] = here * (across[v] * fade[v]);
      }
    }
    for (Lanes *wave = array(kWave), *const last = array(kWave, begin); wave < last; wave += width)
      times(wave, faded, wave, width);
  }

  // Between the segments from `first` to `last`, which send, and those from `begin` to `end` below
  // a boundary. One that the boundary cuts is among both, and each part receives the other's wave.
  void pair_all(const Lanes* sent, std::size_t first, std::size_t last, Lanes* taken,
                std::size_t begin, std::size_t end) const {
    const std::size_t width = width_;
    if (first == last) return;
    fill_zero(taken + (end - begin) * width, (kLanes - 1) * width);
    for (std::size_t k = begin; k < end; k += kLanes) {
      const Lanes* const right = taken + (k - begin) * width;
      pair_rows<1>(&sent, &right, 0, last - first, response_ + first * n_ + k);
    }
    if (last > begin) {
      response_[begin * (n_ + 1)] +=
          beds_.problem.scale * sum(inner_product(sent + (begin - first) * width, taken, width));
    }
  }

  // Adds the products of some rows of each `left` with kLanes rows of each `right` to those rows of
  // `out`.
  template <std::size_t kTerms, std::size_t kRows = 3>
  void pair_rows(const Lanes* const* left, const Lanes* const* right, std::size_t row,
                 std::size_t end, double* out) const {
    const std::size_t width = width_, n = n_;
    const Lanes scale = beds_.problem.scale;
    for (; row + kRows <= end; row += kRows) {
      Lanes totals[kRows][kLanes];
      OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) fill_zero(totals[r], kLanes);
      OHMSTRATA_KEEP_LOOP for (std::size_t term = 0; term < kTerms; ++term) {
        const Lanes *a = left[term] + row * width, *b = right[term];
        OHMSTRATA_KEEP_LOOP for (const Lanes* const stop = b + width; b < stop; ++a, ++b) {
          OHMSTRATA_UNROLL for (std::size_t c = 0; c < kLanes; ++c) {
            OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) totals[r][c] =
                mul_add(a[r * width], b[c * width], totals[r][c]);
          }
        }
      }
      OHMSTRATA_UNROLL for (std::size_t r = 0; r < kRows; ++r) {
        double* const entries = out + (row + r) * n;
        store(entries, mul_add(sums_of(totals[r]), scale, load(entries)));
      }
    }
    if constexpr (kRows > 1) {
      if (row < end) pair_rows<kTerms, kRows - 1>(left, right, row, end, out);
    }
  }

  const ModalBeds<Space>& beds_;
  const Space& space_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const Segment* const segments_;
  const std::size_t n_, width_, size_;
  Buffer<Lanes> storage_, turned_;
  Buffer<Run> runs_;            // of each reading, from the top down
  Buffer<std::size_t> counts_;  // of those
  double* response_ = nullptr;
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
