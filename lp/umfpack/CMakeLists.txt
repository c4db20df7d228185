# UMFPACK as a Factorization, in a library that lshaped::lp loads only when it is chosen.
find_path(UMFPACK_INCLUDE_DIR umfpack.h PATH_SUFFIXES suitesparse)
find_library(UMFPACK_LIBRARY umfpack)
if(NOT UMFPACK_INCLUDE_DIR OR NOT UMFPACK_LIBRARY)
  message(STATUS "SuiteSparse was not found: the factorization 'umfpack' is left out")
  return()
endif()

add_library(lshaped_umfpack MODULE umfpack.cc)
target_include_directories(lshaped_umfpack PRIVATE ../include)
target_include_directories(lshaped_umfpack SYSTEM PRIVATE ${UMFPACK_INCLUDE_DIR})
target_link_libraries(lshaped_umfpack PRIVATE ${UMFPACK_LIBRARY})
set_target_properties(lshaped_umfpack PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_dependencies(lshaped_lp lshaped_umfpack)
