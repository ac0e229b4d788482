// Soundings and rings take the same batch: per model, resistivities and one length fewer.
#pragma once

#include <cstddef>
#include <optional>

#include "c/boundary.hpp"

namespace ohmstrata::c {

struct Batch {
  const char *parts_name, *lengths_name;
  std::size_t models, parts;
  const double *resistivity, *lengths;
};

struct Buffer {
  double* data;
  std::size_t size;
};

template <class Medium>
void evaluate_batch(const Medium& medium, const Batch& batch, Buffer readings,
                    std::optional<Buffer> jacobian) {
  require_count("models", batch.models);
  require_count(batch.parts_name, batch.parts);
  const std::size_t rows = elements({batch.models, medium.size()});
  const auto values = output("readings", readings.data, readings.size, rows);
  const auto derivatives = jacobian ? output("jacobian", jacobian->data, jacobian->size,
                                             elements({rows, 2 * batch.parts - 1}))
                                    : std::span<double>();
  const auto resistivity =
      input("resistivity", batch.resistivity, elements({batch.models, batch.parts}));
  const auto lengths = input(batch.lengths_name, batch.lengths, resistivity.size() - batch.models);
  medium.evaluate(batch.parts, resistivity, lengths, values, derivatives);
  require_finite("readings", values);
  require_finite("jacobian", derivatives);
}

}  // namespace ohmstrata::c
