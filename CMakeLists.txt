cmake_minimum_required(VERSION 3.21...4.0)
file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(ohmstrata VERSION ${version} LANGUAGES CXX)

set(for_python OFF)
if(PROJECT_IS_TOP_LEVEL AND (SKBUILD OR pybind11_DIR))
  set(for_python ON)
endif()
option(OHMSTRATA_PYTHON "Build the Python module instead of the C and C++ package" ${for_python})
option(OHMSTRATA_SHARED "Make the package's library shared" ON)
option(OHMSTRATA_TESTS "Build the package's tests" OFF)
option(OHMSTRATA_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
option(OHMSTRATA_STRICT "Treat warnings as errors and check that SIMD levels share no code" OFF)
set(OHMSTRATA_SIMD_LEVELS all CACHE STRING "The instruction sets to compile kernels for")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
include(cmake/Compiler.cmake)
find_package(Threads REQUIRED)

set(library_type STATIC)
if(OHMSTRATA_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
elseif(OHMSTRATA_SHARED)
  set(library_type SHARED)
endif()

add_library(ohmstrata ${library_type}
  cpp/src/media/arrays.cpp
  cpp/src/media/beds.cpp
  cpp/src/media/dipping.cpp
  cpp/src/media/dipping_path.cpp
  cpp/src/media/halfspace.cpp
  cpp/src/media/profile.cpp
  cpp/src/media/radial.cpp
  cpp/src/media/radial_assembly.cpp
  cpp/src/media/radial_mesh.cpp
  cpp/src/media/rings.cpp
  cpp/src/media/rings_propagation.cpp
  cpp/src/media/stations.cpp
  cpp/src/media/well.cpp
  cpp/src/media/well_direct.cpp
  cpp/src/media/well_layout.cpp
  cpp/src/media/well_modes.cpp
  cpp/src/numerics/band.cpp
  cpp/src/numerics/bessel.cpp
  cpp/src/numerics/cylinder.cpp
  cpp/src/numerics/dispatch.cpp
  cpp/src/numerics/evidence.cpp
  cpp/src/numerics/filter.cpp
  cpp/src/numerics/pages.cpp
  cpp/src/numerics/parallel.cpp
  cpp/src/numerics/quadrature.cpp
  cpp/src/numerics/sparse.cpp
  cpp/src/numerics/wide_band.cpp
  cpp/src/sondes/array_response.cpp
  cpp/src/sondes/filters.cpp
  cpp/src/sondes/focusing.cpp
  cpp/src/sondes/propagation.cpp
  cpp/src/sondes/sonde.cpp)
# Its square roots vectorise only if they need not set errno.
set_property(SOURCE cpp/src/sondes/array_response.cpp
             PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-fno-math-errno>)
target_include_directories(ohmstrata
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> PRIVATE cpp/src)
target_link_libraries(ohmstrata PRIVATE Threads::Threads)
include(cmake/SimdLevels.cmake)

if(OHMSTRATA_PYTHON)
  include(cmake/PythonModule.cmake)
else()
  include(cmake/Package.cmake)
  if(OHMSTRATA_TESTS)
    enable_testing()
    add_subdirectory(cpp/tests)
  endif()
endif()
