# Builds the programs in docs/embedding.md against an installed package, and runs them as tests.
cmake_minimum_required(VERSION 3.21)
project(documented LANGUAGES C CXX)
enable_testing()

find_package(ohmstrata CONFIG REQUIRED)
file(READ ../../../docs/embedding.md page)

function(add_documented language interface printed)
  if(NOT page MATCHES "```${language}\n([^`]+)```")
    message(FATAL_ERROR "docs/embedding.md has no program in ${language}.")
  endif()
  file(WRITE ${PROJECT_BINARY_DIR}/program.${language} "${CMAKE_MATCH_1}")
  add_executable(in_${language} ${PROJECT_BINARY_DIR}/program.${language})
  target_link_libraries(in_${language} PRIVATE ohmstrata::${interface})
  add_test(NAME ${language} COMMAND in_${language})
  set_tests_properties(${language} PROPERTIES PASS_REGULAR_EXPRESSION "${printed}")
endfunction()

add_documented(c c "The normal reads [0-9.]+ ohm-m")
add_documented(cpp cxx "LLD reads [0-9.]+ ohm-m")
