// What every function of the C interface does: turn pointers into checked spans, and exceptions
// into a status.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "numerics/require.hpp"
#include "ohmstrata/ohmstrata.h"
#include "ohmstrata/sonde.hpp"

namespace ohmstrata::c {

// Call from a catch block. Keeps the exception's message for ohmstrata_last_error.
ohmstrata_status status_of_exception() noexcept;

template <class Work>
ohmstrata_status guarded(Work work) noexcept {
  try {
    work();
    return OHMSTRATA_OK;
  } catch (...) {
    return status_of_exception();
  }
}

template <class T>
T& pointee(const char* name, T* pointer) {
  if (!pointer) throw std::invalid_argument(std::string(name) + " is NULL");
  return *pointer;
}

// `make` returns the handle's value.
template <class Handle, class Make>
ohmstrata_status create(Handle** handle, Make make) noexcept {
  return guarded([&] {
    pointee("the address for the handle", handle) = nullptr;
    *handle = new Handle(make());
  });
}

// Refuses a count below `least`, or one that a negative number has wrapped round to.
void require_count(const char* name, std::size_t count, std::size_t least = 1);

// The number of elements in an array of this shape, without overflow.
std::size_t elements(std::initializer_list<std::size_t> shape);

template <class T>
std::span<T> input(const char* name, T* data, std::size_t size) {
  return {size ? &pointee(name, data) : data, size};
}

void require_size(const char* name, std::size_t given, std::size_t needed);

template <class T>
std::span<T> output(const char* name, T* data, std::size_t size, std::size_t needed) {
  require_size(name, size, needed);
  return input(name, data, size);
}

// Gives OHMSTRATA_NOT_FINITE, so that no NaN comes back as a success.
void require_finite(const char* name, std::span<const double> results);

bool is_high(ohmstrata_accuracy accuracy);

std::vector<Sonde> named_sondes(std::size_t count, const char* const* tools, int fineness);

}  // namespace ohmstrata::c
