#include <vector>

#include "c/batch.hpp"
#include "ohmstrata/halfspace.hpp"

using namespace ohmstrata::c;

struct ohmstrata_sounding {
  ohmstrata::SurfaceArray array;
};

ohmstrata_status ohmstrata_sounding_create(size_t reading_count, const double* positions,
                                           ohmstrata_accuracy accuracy,
                                           ohmstrata_sounding** sounding) {
  return create(sounding, [&] {
    require_count("reading_count", reading_count);
    const auto all = input("positions", positions, elements({reading_count, 4}));
    std::vector<ohmstrata::Quadrupole> readings;
    for (std::size_t k = 0; k < all.size(); k += 4)
      readings.push_back({all[k], all[k + 1], all[k + 2], all[k + 3]});
    return ohmstrata_sounding{ohmstrata::SurfaceArray(readings, is_high(accuracy) ? 1e-11 : 1e-8)};
  });
}

void ohmstrata_sounding_destroy(ohmstrata_sounding* sounding) { delete sounding; }

ohmstrata_status ohmstrata_sounding_simulate(const ohmstrata_sounding* sounding, size_t models,
                                             size_t layers, const double* resistivity,
                                             const double* thickness, double* readings,
                                             size_t readings_size) {
  return guarded([&] {
    evaluate_batch(pointee("sounding", sounding).array,
                   {"layers", "thickness", models, layers, resistivity, thickness},
                   {readings, readings_size}, std::nullopt);
  });
}

ohmstrata_status ohmstrata_sounding_linearize(const ohmstrata_sounding* sounding, size_t models,
                                              size_t layers, const double* resistivity,
                                              const double* thickness, double* readings,
                                              size_t readings_size, double* jacobian,
                                              size_t jacobian_size) {
  return guarded([&] {
    evaluate_batch(pointee("sounding", sounding).array,
                   {"layers", "thickness", models, layers, resistivity, thickness},
                   {readings, readings_size}, Buffer{jacobian, jacobian_size});
  });
}
