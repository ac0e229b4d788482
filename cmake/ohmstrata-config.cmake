# Read by find_package(ohmstrata). Defines ohmstrata::c and ohmstrata::cxx.
include(CMakeFindDependencyMacro)
include("${CMAKE_CURRENT_LIST_DIR}/ohmstrata-targets.cmake")
get_target_property(_ohmstrata_type ohmstrata::c TYPE)
if(_ohmstrata_type STREQUAL "STATIC_LIBRARY")
  find_dependency(Threads)
endif()
unset(_ohmstrata_type)
