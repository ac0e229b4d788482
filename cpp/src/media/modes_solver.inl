// The steps of mode matching behind one interface, for real or complex modes, coupled or not.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class Space, class Responder = Responses<Space>>
class Solver final : public ModesSolver {
 public:
  explicit Solver(const ModesProblem& problem) : beds_(problem) {}

  void decompose(std::size_t begin, std::size_t end) override { beds_.decompose(begin, end); }
  void eliminate(bool downwards) override { beds_.eliminate(downwards ? kBelow : kAbove); }
  void close(std::size_t begin, std::size_t end) override { beds_.close(begin, end); }

  void read(const ModesReadings* all, std::size_t sondes) const override {
    const ModesReadings& readings = all[0];
    const FlushSubnormals flush;
    // A block's rows should stay in the cache.
    const bool light = !Space::kFull && !readings.derivatives;
    const std::size_t n = readings.patterns;
    const std::size_t most = readings.segment_count > 12 ? 4 : light ? 24 : 12;
    Pieces pieces;
    Passages<Space> passages(beds_, pieces);
    Responder responses(beds_, pieces, passages);
    Sensitivity<Space> sensitivity(beds_, pieces, passages);
    const std::size_t to_real = readings.comparing ? most * n * n : 0, parts = most * 2 * n,
                      transmitters = readings.comparing ? n - 2 : 1;
    const Buffer<double> response(most * n * n + to_real), weights(2 * parts * transmitters);
    for (std::size_t first = 0, count; first < readings.count; first += count) {
      // A block shares its range of beds, so its depths must be close.
      for (count = 1; count < most && first + count < readings.count; ++count) {
        if (::fabs(readings.depth[first + count] - readings.depth[first]) > 4) break;
      }
      pieces.cut(beds_.problem, readings, first, count);
      passages.compute(readings);
      responses.compute(count, n, response, to_real);
      for (const ModesReadings* sonde = all; sonde < all + sondes; ++sonde) {
        for (std::size_t r = 0; r < count; ++r) {
          double* const currents = sonde->derivatives ? weights + 2 * r * n : nullptr;
          const double* const own = response + r * n * n;
          sonde->values[first + r] +=
              sonde->factor *
              (to_real ? sonde->comparing->solve(own, own + to_real, currents, 2 * parts)
                       : sonde->focusing->solve(own, currents, currents ? currents + n : nullptr));
        }
        for (std::size_t t = 0; t < transmitters && sonde->derivatives; ++t) {
          const double* const currents = weights + 2 * t * parts;
          sensitivity.add(*sonde, first, count, currents, to_real ? currents + parts : nullptr);
        }
      }
    }
  }

 private:
  ModalBeds<Space> beds_;
};

ModesSolver* make_modes_solver(const ModesProblem& problem) {
  if (!problem.basis) return new Solver<Diagonal<ComplexLanes>, UncoupledResponses>(problem);
  if (problem.omega_mu > 0) return new Solver<Full<ComplexLanes>>(problem);
  return new Solver<Full<Lanes>>(problem);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
