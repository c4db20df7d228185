# Each program sees only the public headers, as one outside this tree would. Each is also a test,
# which passes if the program ends well on the given arguments.
function(lshaped_example name)
  add_executable(${name} ${name}.cc)
  target_link_libraries(${name} PRIVATE lshaped::control)
  add_test(NAME example_${name} COMMAND ${name} ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

lshaped_example(custom_pricing workshop.mps)
lshaped_example(custom_update workshop.mps)
lshaped_example(klee_minty)
lshaped_example(chebyshev)
lshaped_example(gomory)
lshaped_example(predictive_control)
lshaped_example(convex_objectives portfolio.qps)
lshaped_example(block_angular)
lshaped_example(benders_table)
lshaped_example(benders_convex)
