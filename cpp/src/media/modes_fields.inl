// The two fields of each reading in a block: u, of the sonde's currents, and v, of its adjoint
// currents, as waves in every bed that the readings' derivatives reach.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

// The waves that sources within a bed set up: p and q are their direct waves at its top and base.
template <class Space, class Bed, class V>
void echo_sources(const Space& space, const Bed& bed, std::size_t rows, const V* p, const V* q,
                  V* a, V* b, V* scratch) {
  const std::size_t width = space.width;
  space.multiply(q, rows, bed.reflection[kBelow], b);
  for (std::size_t r = 0, at = 0; r < rows; ++r) {
    for (std::size_t v = 0; v < width; ++v, ++at) scratch[at] = mul_add(b[at], bed.decay[v], p[at]);
  }
  space.multiply(scratch, rows, bed.echo, a);
  for (std::size_t r = 0, at = 0; r < rows; ++r) {
    for (std::size_t v = 0; v < width; ++v, ++at) scratch[at] = a[at] * bed.decay[v];
  }
  space.template multiply<true>(scratch, rows, bed.reflection[kBelow], b);
}

template <class Space>
class Fields {
 protected:
  using V = typename Space::Vector;
  using Bed = typename ModalBeds<Space>::Bed;

  Fields(const ModalBeds<Space>& beds, const Pieces& pieces, const Passages<Space>& passages)
      : beds_(beds),
        space_(beds.space),
        pieces_(pieces),
        passages_(passages),
        width_(beds.space.width) {}

  // `weights` holds each reading's currents, then its adjoint currents. Row 2r of every array is
  // reading r's u, and row 2r + 1 its v. Complex currents have their imaginary parts in `turned`.
  void compute(const ModesReadings& readings, std::size_t first, std::size_t count,
               const double* weights, const double* turned) {
    turned_ = turned;
    patterns_ = readings.patterns, count_ = count, weights_ = weights, block_ = 2 * count * width_;
    top_ = pieces_.first_bed, bottom_ = pieces_.last_bed;
    const ModesProblem& problem = beds_.problem;
    std::size_t* const reach = reach_.reserve(2 * count);
    for (std::size_t r = 0; r < count; ++r) {
      const std::int64_t* const start = readings.row_start + first + r;
      std::size_t &top = reach[2 * r], &bottom = reach[2 * r + 1];
      top = static_cast<std::size_t>(readings.first_column[first + r]) / problem.columns;
      bottom = top + static_cast<std::size_t>(start[1] - start[0] - 1) / problem.columns;
      // A bed's base, and the knots that it moves, are felt in its neighbours too.
      top -= top > 0 && problem.moving, bottom += bottom + 1 < problem.beds;
      top_ = top < top_ ? top : top_, bottom_ = bottom > bottom_ ? bottom : bottom_;
    }
    storage_.reserve(((bottom_ - top_ + 1) * kArrays + 4) * block_);
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) launch(index);
    spread(kBelow);
    spread(kAbove);
    for (std::size_t index = pieces_.first_bed; index <= pieces_.last_bed; ++index) {
      V *const waves = array(index, kDown), *const added = array(index, kAddedDown);
      for (std::size_t k = 0, end = 2 * block_; k < end; ++k) waves[k] += added[k];
    }
  }

  // kDirectUp and kDirectDown are sums over a bed's sources of exp(-lambda distance) to its top and
  // base; kMoment* have the distance as a factor too. kPairs is the same between the two fields'
  // sources: in row u without that factor, in row v with it.
  enum Array : std::size_t {
    kDown,
    kUp,
    kAddedDown,
    kAddedUp,
    kDirectUp,
    kDirectDown,
    kMomentUp,
    kMomentDown,
    kPairs,
    kArrays
  };

  V* array(std::size_t index, Array which) const {
    return storage_ + ((index - top_) * kArrays + which) * block_;
  }
  V* scratch(std::size_t which) const {
    return storage_ + ((bottom_ - top_ + 1) * kArrays + which) * block_;
  }
  bool has_sources(std::size_t index) const { return pieces_.begin(index) < pieces_.end(index); }

  // Sets `begin_` and `end_` to leave out the first and last readings, if they do not reach a bed.
  void select_readings(std::size_t index) {
    const auto far = [&](std::size_t r) {
      return index < reach_[2 * r] || index > reach_[2 * r + 1];
    };
    for (begin_ = 0; begin_ < count_ && far(begin_);) ++begin_;
    for (end_ = count_; end_ > begin_ && far(end_ - 1);) --end_;
  }

  const ModalBeds<Space>& beds_;
  const Space& space_;
  const Pieces& pieces_;
  const Passages<Space>& passages_;
  const std::size_t width_;
  std::size_t block_ = 0, top_ = 0, bottom_ = 0, begin_ = 0, end_ = 0;

 private:
  auto weight(const Piece& piece, std::size_t field) const {
    const std::size_t at = (2 * piece.reading + field) * patterns_ + piece.segment->pattern;
    if constexpr (sizeof(V) > sizeof(Lanes)) {
      return piece.share * V(Lanes(weights_[at]), Lanes(turned_ ? turned_[at] : 0.0));
    } else {
      return piece.share * weights_[at];
    }
  }

  // Sums a bed's sources, and sets up their waves within it.
  void launch(std::size_t index) {
    const bool sources = has_sources(index);
    fill_zero(array(index, kDown), (sources ? kArrays : kDirectUp) * block_);
    if (!sources) return;
    const Bed bed = beds_.bed(index);
    for (std::size_t begin = pieces_.begin(index), end = begin; begin < pieces_.end(index);
         begin = end) {
      while (end < pieces_.end(index) && pieces_[end].reading == pieces_[begin].reading) ++end;
      for (std::size_t v = 0; v < width_; ++v)
        sum_sources(index, v, 1.0 / bed.lambda[v], begin, end);
    }
    for (std::size_t k = 0; k < block_; k += width_) {
      for (std::size_t v = 0; v < width_; ++v) {
        scratch(0)[k + v] = bed.coupling[v] * array(index, kDirectUp)[k + v];
        scratch(1)[k + v] = bed.coupling[v] * array(index, kDirectDown)[k + v];
      }
    }
    echo_sources(space_, bed, 2 * count_, scratch(0), scratch(1), array(index, kDown),
                 array(index, kUp), scratch(2));
  }

  // One pass down through a reading's pieces, carrying the waves of those above.
  void sum_sources(std::size_t index, std::size_t v, V per_lambda, std::size_t begin,
                   std::size_t end) const {
    const double top = beds_.problem.edges[index];
    V wave[2] = {0.0, 0.0}, moment[2] = {0.0, 0.0}, up[2] = {0.0, 0.0}, up_moment[2] = {0.0, 0.0};
    V pairs = 0.0, pair_moment = 0.0, from_top = 1.0;
    double depth = top;
    const auto advance = [&](double distance, V fade) {
      for (std::size_t f = 0; f < 2; ++f)
        moment[f] = (moment[f] + distance * wave[f]) * fade, wave[f] *= fade;
      from_top *= fade;
    };
    for (std::size_t k = begin; k < end; ++k) {
      const Piece& piece = pieces_[k];
      const Passage<V>& passage = passages_[k];
      if (passage.fade) advance(piece.top - depth, passage.fade[v]);
      const decltype(weight(piece, 0)) w[2] = {weight(piece, 0), weight(piece, 1)};
      const V arriving = w[1] * wave[0] + w[0] * wave[1],
              turning = w[1] * moment[0] + w[0] * moment[1];
      depth = piece.top + piece.length;
      if (!passage.across) {
        pairs += arriving, pair_moment += turning;
        for (std::size_t f = 0; f < 2; ++f) {
          up[f] += w[f] * from_top, up_moment[f] += (w[f] * (piece.top - top)) * from_top;
          wave[f] += w[f];
        }
        continue;
      }
      const V mean = passage.mean[v], self = passage.self[v], mean_moment = passage.moment[v];
      pairs += (w[0] * w[1]) * self + arriving * mean;
      pair_moment += (w[0] * w[1]) * ((self - (2 / piece.length) * mean_moment) * per_lambda) +
                     turning * mean + arriving * mean_moment;
      for (std::size_t f = 0; f < 2; ++f) {
        up[f] += w[f] * (from_top * mean);
        up_moment[f] += w[f] * (from_top * ((piece.top - top) * mean + mean_moment));
      }
      advance(piece.length, passage.across[v]);
      for (std::size_t f = 0; f < 2; ++f) wave[f] += w[f] * mean, moment[f] += w[f] * mean_moment;
    }
    if (const V* const rest = passages_[end - 1].rest)
      advance(beds_.problem.edges[index + 1] - depth, rest[v]);
    std::size_t at = 2 * pieces_[begin].reading * width_ + v;
    for (std::size_t f = 0; f < 2; ++f, at += width_) {
      array(index, kDirectUp)[at] = up[f], array(index, kMomentUp)[at] = up_moment[f];
      array(index, kDirectDown)[at] = wave[f], array(index, kMomentDown)[at] = moment[f];
      array(index, kPairs)[at] = f ? pair_moment : pairs;
    }
  }

  // Carries the waves that leave each bed through those on one side, adding their reflections.
  void spread(Side side) {
    const bool down = side == kBelow;
    const Array onward = down ? kDown : kUp, direct = down ? kDirectDown : kDirectUp;
    V *const leaving = scratch(0), *const entering = scratch(1);
    fill_zero(leaving, block_);
    for (std::size_t index = down ? pieces_.first_bed : pieces_.last_bed;
         index != (down ? bottom_ : top_);) {
      const Bed bed = beds_.bed(index);
      for (std::size_t k = 0; k < block_ && has_sources(index); k += width_) {
        for (std::size_t v = 0; v < width_; ++v) {
          leaving[k + v] += mul_add(array(index, onward)[k + v], bed.decay[v],
                                    bed.coupling[v] * array(index, direct)[k + v]);
        }
      }
      const std::size_t stopped = has_sources(index) ? 0 : beds_.stopped(index);
      index = down ? index + 1 : index - 1;
      const Bed next = beds_.bed(index);
      if (index < pieces_.first_bed || index > pieces_.last_bed) {
        // Beyond the sonde these are a bed's only waves, and fewer readings may still need them.
        select_readings(index);
        const std::size_t at = 2 * begin_ * width_, rows = 2 * (end_ - begin_), width = width_;
        V* const waves = array(index, onward) + at;
        space_.multiply(leaving + at, rows, bed.transmission[side], waves, stopped);
        for (std::size_t k = 0; k < rows * width; k += width) {
          for (std::size_t v = 0; v < width; ++v)
            leaving[at + k + v] = waves[k + v] * next.decay[v];
        }
        space_.multiply(leaving + at, rows, next.reflection[side],
                        array(index, down ? kUp : kDown) + at, beds_.stopped(index));
        continue;
      }
      space_.multiply(leaving, 2 * count_, bed.transmission[side], entering, stopped);
      V* const added = array(index, down ? kAddedDown : kAddedUp);
      for (std::size_t k = 0; k < block_; k += width_) {
        for (std::size_t v = 0; v < width_; ++v) {
          added[k + v] += entering[k + v];
          leaving[k + v] = entering[k + v] * next.decay[v];
        }
      }
      space_.template multiply<true>(leaving, 2 * count_, next.reflection[side],
                                     array(index, down ? kAddedUp : kAddedDown),
                                     beds_.stopped(index));
    }
  }

  std::size_t patterns_ = 0, count_ = 0;
  const double *weights_ = nullptr, *turned_ = nullptr;
  Buffer<V> storage_;
  Buffer<std::size_t> reach_;  // per reading, its first and last bed
};

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
