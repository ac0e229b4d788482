// The C interface's opaque model: beds with properties by name.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "ohmstrata/ohmstrata.h"
#include "ohmstrata/well.hpp"

namespace ohmstrata::c {

struct NamedProperty {
  const char* name;
  Property property;
  std::span<const double> Well::* field;
  bool per_ring = false;
};

// A new property needs only a row here.
inline constexpr NamedProperty kProperties[] = {
    {"boundaries", Property::base, &Well::boundaries},
    {"rt", Property::rt, &Well::rt},
    {"rxo", Property::rxo, &Well::rxo, true},
    {"ri", Property::ri, &Well::ri, true},
    {"anisotropy", Property::anisotropy, &Well::anisotropy},
    {"ramp", Property::ramp, &Well::ramp},
    {"permittivity", Property::permittivity, &Well::permittivity},
    {"rm", Property::rm, &Well::rm},
    {"diameter", Property::diameter, &Well::diameter},
};

}  // namespace ohmstrata::c

struct ohmstrata_model {
  std::size_t beds;
  std::array<std::vector<double>, std::size(ohmstrata::c::kProperties)> values{};
  double dip = 0;

  // A view, which holds until a property is set.
  ohmstrata::Well well() const;

  // Each bed's columns for the properties of these names.
  std::vector<ohmstrata::Column> columns(std::size_t count, const char* const* names) const;
};
