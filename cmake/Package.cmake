# The package for other codes: the C interface, tools by name, and what find_package reads.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

target_sources(ohmstrata PRIVATE
  cpp/src/c/boundary.cpp
  cpp/src/c/log.cpp
  cpp/src/c/model.cpp
  cpp/src/c/rings.cpp
  cpp/src/c/sounding.cpp
  cpp/src/sondes/notation.cpp
  cpp/src/sondes/tools.cpp)
set_property(SOURCE cpp/src/c/boundary.cpp
             PROPERTY COMPILE_DEFINITIONS "OHMSTRATA_VERSION=\"${PROJECT_VERSION}\"")
# The catalogue is built once, and optimising its initialiser takes far longer than running it.
set_property(SOURCE cpp/src/sondes/tools.cpp
             PROPERTY COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)
# Link-time optimisation, if a host asks for it, could move code from one SIMD level into another.
set_target_properties(ohmstrata PROPERTIES EXPORT_NAME c INTERPROCEDURAL_OPTIMIZATION OFF
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(OHMSTRATA_SHARED)
  target_compile_definitions(ohmstrata PRIVATE OHMSTRATA_EXPORTING)
else()
  # A C or Fortran linker does not bring the C++ runtime.
  set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(FILTER runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
  foreach(library IN LISTS runtime)
    target_link_libraries(ohmstrata INTERFACE $<$<NOT:$<LINK_LANGUAGE:CXX>>:${library}>)
  endforeach()
endif()
if(OHMSTRATA_SANITIZE)
  target_link_options(ohmstrata INTERFACE ${sanitizers})
endif()

# A target of its own, so that a host in older C++ can use the C header and keep its standard.
add_library(ohmstrata_cxx INTERFACE)
set_target_properties(ohmstrata_cxx PROPERTIES EXPORT_NAME cxx)
target_link_libraries(ohmstrata_cxx INTERFACE ohmstrata)
target_compile_features(ohmstrata_cxx INTERFACE cxx_std_20)
add_library(ohmstrata::c ALIAS ohmstrata)
add_library(ohmstrata::cxx ALIAS ohmstrata_cxx)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ohmstrata)
install(TARGETS ohmstrata ohmstrata_cxx EXPORT ohmstrata-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT ohmstrata-targets NAMESPACE ohmstrata:: DESTINATION ${package_dir})
install(DIRECTORY cpp/include/ohmstrata TYPE INCLUDE)
install(FILES LICENSE THIRD_PARTY_NOTICES.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/ohmstrata)
write_basic_package_version_file(ohmstrata-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/ohmstrata-config.cmake ${PROJECT_BINARY_DIR}/ohmstrata-config-version.cmake
        DESTINATION ${package_dir})
