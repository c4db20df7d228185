lshaped_module(lp)
target_include_directories(lshaped_lp SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(lshaped_lp PUBLIC Eigen3::Eigen PRIVATE lshaped::deflate ${CMAKE_DL_LIBS})

if(LSHAPED_PLUGINS)
  add_subdirectory(umfpack)
endif()
