# Makes the target lshaped::deflate, here and for users of the installed libraries.
find_path(LIBDEFLATE_INCLUDE_DIR libdeflate.h)
find_library(LIBDEFLATE_LIBRARY deflate)
find_library(LIBDEFLATE_ARCHIVE libdeflate.a)
if(LIBDEFLATE_INCLUDE_DIR AND LIBDEFLATE_LIBRARY)
  set(LIBDEFLATE_FOUND TRUE)
endif()

if(LIBDEFLATE_FOUND AND NOT TARGET lshaped::deflate)
  add_library(lshaped::deflate INTERFACE IMPORTED GLOBAL)
  target_include_directories(lshaped::deflate INTERFACE ${LIBDEFLATE_INCLUDE_DIR})
  # A program takes the static library, since each shared one adds to its start-up time.
  set(library ${LIBDEFLATE_LIBRARY})
  if(LIBDEFLATE_ARCHIVE)
    set(library "$<IF:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,${LIBDEFLATE_ARCHIVE},${library}>")
  endif()
  target_link_libraries(lshaped::deflate INTERFACE ${library})
endif()
