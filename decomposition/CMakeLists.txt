lshaped_module(decomposition)
target_link_libraries(lshaped_decomposition PUBLIC lshaped::lp)
