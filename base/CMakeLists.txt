lshaped_module(base)
target_link_libraries(lshaped_base PRIVATE lshaped::deflate ${CMAKE_DL_LIBS})
