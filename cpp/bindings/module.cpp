#include <stdexcept>

#include "bindings.hpp"
#include "numerics/parallel.hpp"
#include "ohmstrata/runtime.hpp"

PYBIND11_MODULE(_core, module) {
  namespace py = pybind11;
  module.doc() = "The compiled core of ohmstrata. Private: use ohmstrata's operators.";

  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const std::invalid_argument& error) {
      py::set_error(py::module_::import("ohmstrata._errors").attr("InputError"), error.what());
    }
  });

  module.def("set_threads", &ohmstrata::set_threads);
  module.def("threads", &ohmstrata::threads);
  module.def("occupy_threads", &ohmstrata::occupy_threads);
  module.def("simd_levels", &ohmstrata::simd_levels);
  module.def("set_simd_level", &ohmstrata::set_simd_level);
  module.def("simd_level", &ohmstrata::simd_level);
  ohmstrata::bindings::bind_beds(module);
  ohmstrata::bindings::bind_halfspace(module);
  ohmstrata::bindings::bind_rings(module);
  ohmstrata::bindings::bind_matrices(module);
  ohmstrata::bindings::bind_well(module);
}
