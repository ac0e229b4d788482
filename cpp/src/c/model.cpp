#include "c/model.hpp"

#include <algorithm>
#include <string>
#include <string_view>

#include "c/boundary.hpp"

using namespace ohmstrata;
using namespace ohmstrata::c;

namespace {

std::size_t index_of(const char* argument, const char* name) {
  const std::string_view given = &pointee(argument, name);
  std::string known;
  for (std::size_t k = 0; k < std::size(kProperties); ++k) {
    if (given == kProperties[k].name) return k;
    known.append(k ? ", " : "").append(kProperties[k].name);
  }
  throw std::invalid_argument(std::string(argument) + " is '" + name + "'; it must be one of " +
                              known);
}

}  // namespace

Well ohmstrata_model::well() const {
  Well well;
  well.dip = dip;
  for (std::size_t k = 0; k < values.size(); ++k) well.*kProperties[k].field = values[k];
  require(!well.rt.empty(), "the model's rt is not set");
  require(well.boundaries.size() + 1 == beds, "the model's boundaries are not set");
  require(well.ramp.empty() || !well.ri.empty(), "a ramp needs rxo and ri");
  return well;
}

std::vector<Column> ohmstrata_model::columns(std::size_t count, const char* const* names) const {
  require_count("wrt_count", count);
  std::vector<Column> columns;
  for (const char* name : input("wrt", names, count)) {
    const std::size_t k = index_of("an entry of wrt", name);
    const std::size_t rings = kProperties[k].per_ring ? values[k].size() / beds : 1;
    for (std::size_t ring = 0; ring < std::max<std::size_t>(rings, 1); ++ring)
      columns.push_back({kProperties[k].property, ring});
  }
  return columns;
}

ohmstrata_status ohmstrata_model_create(size_t beds, ohmstrata_model** model) {
  return create(model, [&] {
    require_count("beds", beds);
    return ohmstrata_model{beds};
  });
}

void ohmstrata_model_destroy(ohmstrata_model* model) { delete model; }

ohmstrata_status ohmstrata_model_set(ohmstrata_model* model, const char* name, const double* values,
                                     size_t values_size) {
  return guarded([&] {
    const std::size_t beds = pointee("model", model).beds;
    if (std::string_view(&pointee("name", name)) == "dip") {
      if (values_size) require_size("values", values_size, 1);
      model->dip = values_size ? input("values", values, 1)[0] : 0;
      return;
    }
    const std::size_t k = index_of("name", name);
    require_count("values_size", values_size, 0);
    if (kProperties[k].per_ring) {
      require(values_size % beds == 0, "values_size must be the beds times their rings");
    } else if (values_size) {
      require_size("values", values_size, beds - (kProperties[k].property == Property::base));
    }
    const auto given = input("values", values, values_size);
    model->values[k].assign(given.begin(), given.end());
  });
}
