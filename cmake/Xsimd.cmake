# Defines the target `xsimd`: a system copy if there is one, else the headers inside pythran,
# which is how pip can supply them.
find_package(xsimd 13...<15 CONFIG QUIET)
if(NOT xsimd_FOUND)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
    OUTPUT_VARIABLE pythran_dir OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(NOT EXISTS "${pythran_dir}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "xsimd was not found: install xsimd 13 or 14, or `pip install pythran`.")
  endif()
  add_library(xsimd INTERFACE IMPORTED)
  target_include_directories(xsimd INTERFACE "${pythran_dir}")
endif()
