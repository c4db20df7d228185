find_package(TBB REQUIRED)

lshaped_module(stochastic)
target_link_libraries(lshaped_stochastic PUBLIC lshaped::decomposition PRIVATE TBB::tbb)
