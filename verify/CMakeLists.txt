# For the program and the tests only: it has no public header, and is not installed.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(lshaped_verify STATIC ${sources})
target_include_directories(lshaped_verify PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(lshaped_verify PUBLIC lshaped::stochastic lshaped::control)
