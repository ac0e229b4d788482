// From a phase shift or an attenuation to the resistivity of the uniform earth that gives it.
#pragma once

#include "sondes/model.hpp"

namespace ohmstrata {

// Checks the coils, makes each a pattern of its own, pairs them, and tabulates the conversion.
void prepare_propagation(Sonde::Model& model);

// The signal in a uniform earth, and its slope by the logarithm of the conductivity. A
// `permittivity` of zero stands for the usual one.
Sloped uniform_propagation(const Sonde::Model& model, double resistivity, double permittivity);

Sloped propagation_reading(const Sonde::Model& model, double signal);

}  // namespace ohmstrata
