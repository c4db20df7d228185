lshaped_module(control)

target_link_libraries(lshaped_control PUBLIC lshaped::decomposition
                                      PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# It holds a heavy header and no hot code.
set_source_files_properties(src/problem/json.cc PROPERTIES COMPILE_OPTIONS -O1)
