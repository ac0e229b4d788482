# The tests spend their time in the library, and optimising them only lengthens the build.
add_compile_options($<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)

add_library(ohmstrata_check OBJECT check.cpp)
target_link_libraries(ohmstrata_check PUBLIC ohmstrata::cxx Threads::Threads)

foreach(area halfspace beds rings well dipping tools c_interface c_model)
  add_executable(test_${area} test_${area}.cpp)
  target_link_libraries(test_${area} PRIVATE ohmstrata_check)
  add_test(NAME ${area} COMMAND test_${area})
endforeach()

# These routines are private, and a shared library hides them.
if(NOT OHMSTRATA_SHARED)
  add_executable(test_matrices test_matrices.cpp)
  target_include_directories(test_matrices PRIVATE ../src)
  target_link_libraries(test_matrices PRIVATE ohmstrata_check)
  add_test(NAME matrices COMMAND test_matrices)
endif()
