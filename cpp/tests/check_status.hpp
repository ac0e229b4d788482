// Checks on what the C interface returns.
#pragma once

#include "check.hpp"
#include "ohmstrata/ohmstrata.h"

namespace check {

inline void expect_ok(ohmstrata_status status, Place place = Place::current()) {
  expect(status == OHMSTRATA_OK, place);
}

inline void expect_bad(std::string_view words, ohmstrata_status status,
                       Place place = Place::current()) {
  expect(status == OHMSTRATA_BAD_INPUT, place);
  expect_words(ohmstrata_last_error(), words, place);
}

}  // namespace check
