cmake_minimum_required(VERSION 3.21)
project(invasion LANGUAGES C)

find_package(ohmstrata 0.1 CONFIG REQUIRED)
add_executable(invasion invasion.c)
target_compile_features(invasion PRIVATE c_std_99)
target_link_libraries(invasion PRIVATE ohmstrata::c $<$<BOOL:${UNIX}>:m>)
