lshaped_module(lp)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
target_link_libraries(lshaped_lp PUBLIC Eigen3::Eigen PRIVATE ${CMAKE_DL_LIBS})

find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED) # Only its headers are used.
target_include_directories(lshaped_lp SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})

add_subdirectory(umfpack)
set_source_files_properties(src/factor/umfpack_loader.cc PROPERTIES
                            COMPILE_DEFINITIONS LSHAPED_BUILD_FOLDER="${PROJECT_BINARY_DIR}")

# The static library is preferred, since each shared one adds to the start-up time.
find_path(LIBDEFLATE_INCLUDE_DIR libdeflate.h REQUIRED)
find_library(LIBDEFLATE_LIBRARY NAMES libdeflate.a deflate REQUIRED)
target_include_directories(lshaped_lp SYSTEM PRIVATE ${LIBDEFLATE_INCLUDE_DIR})
target_link_libraries(lshaped_lp PRIVATE ${LIBDEFLATE_LIBRARY})
