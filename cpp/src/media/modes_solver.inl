// The steps of mode matching behind one interface, for real or complex modes, coupled or not.

namespace ohmstrata::OHMSTRATA_LEVEL {
namespace {

template <class Space>
class Reader final : public ModesReader {
 public:
  explicit Reader(const ModalBeds<Space>& beds)
      : beds_(beds), passages_(beds, pieces_), sensitivity_(beds, pieces_, passages_) {}

  void read(const ModesReadings* all, std::size_t sondes) override {
    if constexpr (!Space::kFull) {
      read_with<UncoupledResponses>(all, sondes);
    } else {
      if constexpr (sizeof(typename Space::Vector) == sizeof(Lanes)) {
        if (all->segments[0].base > all->segments[0].top)
          return read_with<BandResponses>(all, sondes);
      }
      read_with<PointResponses<Space>>(all, sondes);
    }
  }

 private:
  template <class Responses>
  void read_with(const ModesReadings* all, std::size_t sondes) {
    const ModesReadings& readings = all[0];
    const FlushSubnormals flush;
    // A block's rows should stay in the cache.
    const std::size_t n = readings.patterns;
    const std::size_t most = n > 64 ? 4 : n > 12 || readings.derivatives ? 12 : 24;
    Responses responses(beds_, pieces_, passages_, readings);
    const std::size_t to_real = readings.comparing ? most * n * n : 0, parts = most * 2 * n,
                      transmitters = readings.comparing ? n - 2 : 1,
                      per_sonde = 2 * parts * transmitters;
    double *const response = response_.reserve(most * n * n + to_real + kLanes),
                  *const weights = weights_.reserve(sondes * per_sonde);
    for (std::size_t first = 0, count; first < readings.count; first += count) {
      // A block shares its range of beds, so its depths must be close.
      for (count = 1; count < most && first + count < readings.count; ++count) {
        if (::fabs(readings.depth[first + count] - readings.depth[first]) > kBlockLength) break;
      }
      pieces_.cut(beds_.problem, readings, first, count);
      passages_.compute(readings);
      responses.compute(count, response, to_real);
      for (std::size_t r = 0; r < count; ++r) {
        const double* const own = response + r * n * n;
        for (std::size_t k = 0; k < sondes; ++k) {
          const ModesReadings& sonde = all[k];
          double* const currents =
              sonde.derivatives ? weights + k * per_sonde + 2 * r * n : nullptr;
          sonde.values[first + r] +=
              sonde.factor *
              (to_real ? sonde.comparing->solve(own, own + to_real, currents, 2 * parts)
                       : sonde.focusing->solve(own, currents, currents ? currents + n : nullptr));
        }
      }
      for (std::size_t k = 0; k < sondes && readings.derivatives; ++k) {
        for (std::size_t t = 0; t < transmitters; ++t) {
          const double* const currents = weights + k * per_sonde + 2 * t * parts;
          sensitivity_.add(all[k], first, count, currents, to_real ? currents + parts : nullptr);
        }
      }
    }
  }

  static constexpr double kBlockLength = 6;  // metres

  const ModalBeds<Space>& beds_;
  Pieces pieces_;
  Passages<Space> passages_;
  Sensitivity<Space> sensitivity_;
  Buffer<double> response_, weights_;
};

template <class Space>
class Solver final : public ModesSolver {
 public:
  explicit Solver(const ModesProblem& problem) : beds_(problem) {}

  void decompose(std::size_t begin, std::size_t end) override { beds_.decompose(begin, end); }
  void eliminate(bool downwards) override { beds_.eliminate(downwards ? kBelow : kAbove); }
  void close(std::size_t begin, std::size_t end) override { beds_.close(begin, end); }
  ModesReader* make_reader() const override { return new Reader<Space>(beds_); }

 private:
  ModalBeds<Space> beds_;
};

ModesSolver* make_modes_solver(const ModesProblem& problem) {
  if (!problem.basis) return new Solver<Diagonal<ComplexLanes>>(problem);
  if (problem.omega_mu > 0) return new Solver<Full<ComplexLanes>>(problem);
  return new Solver<Full<Lanes>>(problem);
}

}  // namespace
}  // namespace ohmstrata::OHMSTRATA_LEVEL
