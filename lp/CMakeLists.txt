lshaped_module(lp)
