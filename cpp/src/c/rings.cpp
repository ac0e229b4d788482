#include "ohmstrata/rings.hpp"

#include "c/batch.hpp"

using namespace ohmstrata::c;

struct ohmstrata_rings {
  ohmstrata::RingsMedium medium;
};

ohmstrata_status ohmstrata_rings_create(size_t tool_count, const char* const* tools,
                                        ohmstrata_accuracy accuracy, ohmstrata_rings** rings) {
  return create(rings, [&] {
    const int fineness = is_high(accuracy) ? 3 : 0;
    return ohmstrata_rings{ohmstrata::RingsMedium(named_sondes(tool_count, tools, fineness))};
  });
}

void ohmstrata_rings_destroy(ohmstrata_rings* rings) { delete rings; }

ohmstrata_status ohmstrata_rings_simulate(const ohmstrata_rings* rings, size_t models, size_t zones,
                                          const double* resistivity, const double* radius,
                                          double* readings, size_t readings_size) {
  return guarded([&] {
    evaluate_batch(pointee("rings", rings).medium,
                   {"zones", "radius", models, zones, resistivity, radius},
                   {readings, readings_size}, std::nullopt);
  });
}

ohmstrata_status ohmstrata_rings_linearize(const ohmstrata_rings* rings, size_t models,
                                           size_t zones, const double* resistivity,
                                           const double* radius, double* readings,
                                           size_t readings_size, double* jacobian,
                                           size_t jacobian_size) {
  return guarded([&] {
    evaluate_batch(pointee("rings", rings).medium,
                   {"zones", "radius", models, zones, resistivity, radius},
                   {readings, readings_size}, Buffer{jacobian, jacobian_size});
  });
}
