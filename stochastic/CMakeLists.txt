lshaped_module(stochastic)
target_include_directories(lshaped_stochastic SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(lshaped_stochastic PUBLIC lshaped::decomposition
                                         PRIVATE TBB::tbb $<BUILD_INTERFACE:Boost::boost>)

if(LSHAPED_PLUGINS)
  add_subdirectory(mpi)
endif()
