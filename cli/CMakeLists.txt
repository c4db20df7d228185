file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_executable(lshaped ${sources})
set_target_properties(lshaped PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(lshaped PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(lshaped PRIVATE lshaped::driver lshaped::verify CLI11::CLI11 nlohmann_json::nlohmann_json)
lshaped_precompile(lshaped <Eigen/Core>)

set_source_files_properties(flags/arguments.cc PROPERTIES
  COMPILE_DEFINITIONS LSHAPED_VERSION="${PROJECT_VERSION}")
# It holds a heavy header and no hot code.
set_source_files_properties(flags/arguments.cc PROPERTIES COMPILE_OPTIONS -O1)

install(TARGETS lshaped DESTINATION bin)
