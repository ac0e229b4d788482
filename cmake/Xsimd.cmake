# Sets xsimd_headers to the folders to include, or to nothing: the one that was given, else a system
# copy, else the headers inside pythran, which is how pip can supply them.
set(OHMSTRATA_XSIMD_DIR "" CACHE PATH "The folder that holds xsimd/xsimd.hpp, if CMake finds none")

set(xsimd_headers "${OHMSTRATA_XSIMD_DIR}")
if(xsimd_headers)
  if(NOT EXISTS "${xsimd_headers}/xsimd/xsimd.hpp")
    message(FATAL_ERROR "OHMSTRATA_XSIMD_DIR is ${xsimd_headers}, which has no xsimd/xsimd.hpp.")
  endif()
  return()
endif()

find_package(xsimd 13...<15 CONFIG QUIET)
if(xsimd_FOUND)
  get_target_property(xsimd_headers xsimd INTERFACE_INCLUDE_DIRECTORIES)
  return()
endif()

if(NOT Python_FOUND)
  find_package(Python QUIET COMPONENTS Interpreter)
endif()
if(Python_FOUND)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('pythran').submodule_search_locations[0])"
    OUTPUT_VARIABLE pythran_dir OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(pythran_dir AND EXISTS "${pythran_dir}/xsimd/xsimd.hpp")
    set(xsimd_headers "${pythran_dir}")
  endif()
endif()
