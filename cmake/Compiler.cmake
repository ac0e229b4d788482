# The language standard, warnings and sanitizers of every target.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(MSVC)
  add_compile_options(/W3 /utf-8 $<$<BOOL:${OHMSTRATA_STRICT}>:/WX>)
else()
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
                      $<$<BOOL:${OHMSTRATA_STRICT}>:-Werror>)
  # Complex products need no rescue of infinities, which costs a library call each.
  add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
endif()

if(OHMSTRATA_SANITIZE)
  if(MSVC)
    message(FATAL_ERROR "OHMSTRATA_SANITIZE needs GCC or Clang.")
  endif()
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  add_compile_options(${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer -O1 -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()
