lshaped_module(base)
target_include_directories(lshaped_base SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(lshaped_base PRIVATE lshaped::deflate ${CMAKE_DL_LIBS})

if(LSHAPED_ONLY_LP) # The kernel reads no JSON, and is built without the library for it.
  set_source_files_properties(src/text/json.cc PROPERTIES HEADER_FILE_ONLY ON)
else()
  target_link_libraries(lshaped_base PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
  # It holds a heavy header, and gains little from more.
  set_source_files_properties(src/text/json.cc PROPERTIES COMPILE_OPTIONS -O1)
endif()
