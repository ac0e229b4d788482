# The linker keeps one copy of each inline function. If it keeps one compiled for AVX-512, an older
# processor crashes. So a level's object may export no code that lacks the level's name.
execute_process(COMMAND "${NM}" --extern-only --defined-only "${OBJECT}"
                OUTPUT_VARIABLE symbols COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "\n" ";" symbols "${symbols}")
list(FILTER symbols INCLUDE REGEX " [TW] ")
list(FILTER symbols EXCLUDE REGEX "${LEVEL}")
if(symbols)
  message(FATAL_ERROR "The ${LEVEL} kernels export code that other levels may use: ${symbols}")
endif()
