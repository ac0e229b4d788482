# Sets xsimd_headers to the folder to include, or to nothing, and xsimd_version to what it holds. The
# first of these serves: the folder that was given; the headers inside pythran, which is how pip
# supplies the version that pyproject.toml pins; a system copy.
set(OHMSTRATA_XSIMD_DIR "" CACHE PATH "The folder that holds xsimd/xsimd.hpp")
set(tested_xsimd 14.1.0)

set(xsimd_headers "${OHMSTRATA_XSIMD_DIR}")
if(xsimd_headers AND NOT EXISTS "${xsimd_headers}/xsimd/xsimd.hpp")
  message(FATAL_ERROR "OHMSTRATA_XSIMD_DIR is ${xsimd_headers}, which has no xsimd/xsimd.hpp.")
endif()

if(NOT xsimd_headers)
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
endif()

if(NOT xsimd_headers)
  find_path(system_xsimd xsimd/xsimd.hpp NO_CACHE)
  if(NOT system_xsimd)
    return()
  endif()
  set(xsimd_headers "${system_xsimd}")
endif()

file(READ "${xsimd_headers}/xsimd/config/xsimd_config.hpp" xsimd_config)
set(xsimd_parts "")
foreach(part MAJOR MINOR PATCH)
  string(REGEX MATCH "define XSIMD_VERSION_${part} +([0-9]+)" _ "${xsimd_config}")
  list(APPEND xsimd_parts ${CMAKE_MATCH_1})
endforeach()
list(JOIN xsimd_parts . xsimd_version)

set(found "xsimd ${xsimd_version} in ${xsimd_headers}")
set(remedy "Set OHMSTRATA_XSIMD_DIR to a copy of ${tested_xsimd}.")
if(xsimd_version VERSION_EQUAL tested_xsimd)
  message(STATUS "ohmstrata uses ${found}")
elseif(xsimd_version MATCHES "^1[34]\\." AND (OHMSTRATA_XSIMD_DIR OR NOT SKBUILD))
  message(WARNING "ohmstrata uses ${found}, but is tested with ${tested_xsimd}.")
else()
  # pip hides warnings, so there an untested version must be asked for by name.
  message(FATAL_ERROR "ohmstrata will not use ${found}. ${remedy}")
endif()

# A folder in CPATH or CXXFLAGS comes before ours. numerics/kernels.cpp checks which was taken.
list(GET xsimd_parts 0 major)
list(GET xsimd_parts 1 minor)
list(GET xsimd_parts 2 patch)
math(EXPR xsimd_number "${major} * 10000 + ${minor} * 100 + ${patch}")
set_property(SOURCE cpp/src/numerics/kernels.cpp
             APPEND PROPERTY COMPILE_DEFINITIONS OHMSTRATA_XSIMD=${xsimd_number})
