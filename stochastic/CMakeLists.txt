find_package(TBB REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost REQUIRED)

lshaped_module(stochastic)
target_include_directories(lshaped_stochastic SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_link_libraries(lshaped_stochastic PUBLIC lshaped::decomposition PRIVATE TBB::tbb Eigen3::Eigen
                      Boost::boost)
