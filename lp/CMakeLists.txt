lshaped_module(lp)
target_include_directories(lshaped_lp SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(lshaped_lp PUBLIC lshaped::base Eigen3::Eigen)

if(LSHAPED_PLUGINS)
  add_subdirectory(umfpack)
endif()
