# MPI as a Cluster, in a library that is loaded only when it is asked for.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  message(STATUS "MPI was not found: --mpi is left out")
  return()
endif()

lshaped_plugin(mpi mpi_cluster.cc)
target_include_directories(lshaped_mpi PRIVATE ../include ${PROJECT_SOURCE_DIR}/decomposition/include)
target_link_libraries(lshaped_mpi PRIVATE MPI::MPI_CXX)
add_dependencies(lshaped_stochastic lshaped_mpi)
