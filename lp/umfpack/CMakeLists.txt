# UMFPACK as a Factorization, in a library that lshaped::lp loads only when it is chosen.
find_path(UMFPACK_INCLUDE_DIR umfpack.h PATH_SUFFIXES suitesparse)
find_library(UMFPACK_LIBRARY umfpack)
if(NOT UMFPACK_INCLUDE_DIR OR NOT UMFPACK_LIBRARY)
  message(STATUS "SuiteSparse was not found: the factorization 'umfpack' is left out")
  return()
endif()

lshaped_plugin(umfpack umfpack.cc ../src/algebra/sparse_vector.cc)
target_include_directories(lshaped_umfpack SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR} ${UMFPACK_INCLUDE_DIR})
target_link_libraries(lshaped_umfpack PRIVATE ${UMFPACK_LIBRARY})
add_dependencies(lshaped_lp lshaped_umfpack)
