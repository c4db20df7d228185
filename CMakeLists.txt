cmake_minimum_required(VERSION 3.25)
project(lshaped VERSION 0.1.0 LANGUAGES CXX)

option(LSHAPED_TESTS "Build the tests" OFF)
option(LSHAPED_BENCHMARKS "Build the benchmarks" OFF)
option(LSHAPED_WERROR "Treat warnings as errors" OFF)
option(LSHAPED_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/settings.cmake)

add_subdirectory(lp)
add_subdirectory(decomposition)
add_subdirectory(stochastic)
add_subdirectory(control)
add_subdirectory(cli)

if(LSHAPED_BENCHMARKS AND EXISTS ${PROJECT_SOURCE_DIR}/bench/CMakeLists.txt)
  add_subdirectory(bench)
endif()

if(LSHAPED_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
