cmake_minimum_required(VERSION 3.20...4.0)
project(ohmstrata LANGUAGES CXX)

option(OHMSTRATA_STRICT "Treat warnings as errors and check that SIMD levels share no code" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(MSVC)
  add_compile_options(/W3 $<$<BOOL:${OHMSTRATA_STRICT}>:/WX>)
else()
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
                      $<$<BOOL:${OHMSTRATA_STRICT}>:-Werror>)
  # Complex products need no rescue of infinities, which costs a library call each.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
endif()

find_package(Threads REQUIRED)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
include(cmake/Xsimd.cmake)

add_library(ohmstrata STATIC
  cpp/src/media/beds.cpp
  cpp/src/media/halfspace.cpp
  cpp/src/media/radial.cpp
  cpp/src/media/rings.cpp
  cpp/src/media/well.cpp
  cpp/src/numerics/bessel.cpp
  cpp/src/numerics/dispatch.cpp
  cpp/src/numerics/filter.cpp
  cpp/src/numerics/parallel.cpp
  cpp/src/numerics/quadrature.cpp
  cpp/src/sondes/filters.cpp
  cpp/src/sondes/focusing.cpp
  cpp/src/sondes/sonde.cpp)
target_include_directories(ohmstrata PUBLIC cpp/include PRIVATE cpp/src)
target_link_libraries(ohmstrata PUBLIC Threads::Threads)
include(cmake/SimdLevels.cmake)

# NO_EXTRAS: link-time optimisation could move vector code from one SIMD level into another.
pybind11_add_module(_core NO_EXTRAS
  cpp/bindings/beds.cpp
  cpp/bindings/halfspace.cpp
  cpp/bindings/module.cpp
  cpp/bindings/rings.cpp
  cpp/bindings/well.cpp)
target_include_directories(_core PRIVATE cpp/src)
target_link_libraries(_core PRIVATE ohmstrata)
install(TARGETS _core LIBRARY DESTINATION ohmstrata)
