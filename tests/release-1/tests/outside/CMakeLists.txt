# A user's project. It takes lshaped from the folder SOURCES if that is given, or else as installed.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

if(SOURCES)
  include(FetchContent)
  FetchContent_Declare(lshaped SOURCE_DIR ${SOURCES})
  FetchContent_MakeAvailable(lshaped)
elseif(LSHAPED_ONLY_LP)
  find_package(lshaped 0.1 REQUIRED COMPONENTS lp)
else()
  find_package(lshaped 0.1 REQUIRED)
endif()
enable_testing()

add_executable(kernel kernel.cc)
target_link_libraries(kernel PRIVATE lshaped::lp)
add_test(NAME kernel COMMAND kernel)

if(NOT LSHAPED_ONLY_LP)
  add_executable(everything everything.cc)
  target_link_libraries(everything PRIVATE lshaped::decomposition lshaped::control lshaped::stochastic)
  add_test(NAME everything COMMAND everything WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/../../examples)
endif()
