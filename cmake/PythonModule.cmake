# The extension module, which holds the library and is all that a wheel gets.
find_package(pybind11 CONFIG REQUIRED)

# NO_EXTRAS: link-time optimisation could move vector code from one SIMD level into another.
pybind11_add_module(_core NO_EXTRAS
  cpp/bindings/beds.cpp
  cpp/bindings/halfspace.cpp
  cpp/bindings/matrices.cpp
  cpp/bindings/module.cpp
  cpp/bindings/rings.cpp
  cpp/bindings/well.cpp)
target_include_directories(_core PRIVATE cpp/src)
target_link_libraries(_core PRIVATE ohmstrata)
install(TARGETS _core LIBRARY DESTINATION ohmstrata)
