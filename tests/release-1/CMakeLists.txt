# A program as a user of release 1 wrote it. Its test passes if it ends well in the given folder.
function(release_1_program source modules folder)
  cmake_path(GET source STEM name)
  set(name release_1_${name})
  add_executable(${name} ${source})
  target_compile_options(${name} PRIVATE -O0 -w)
  target_link_libraries(${name} PRIVATE ${modules})
  add_test(NAME ${name} COMMAND ${name} ${ARGN} WORKING_DIRECTORY ${folder})
endfunction()

set(examples ${CMAKE_CURRENT_SOURCE_DIR}/examples)
set(all_modules lshaped::lp lshaped::decomposition lshaped::stochastic lshaped::control)

release_1_program(examples/custom_pricing.cc lshaped::lp ${examples} workshop.mps)
release_1_program(examples/custom_update.cc lshaped::lp ${examples} workshop.mps)
release_1_program(examples/klee_minty.cc lshaped::lp ${examples})
release_1_program(examples/convex_objectives.cc lshaped::lp ${examples} portfolio.qps)
release_1_program(examples/chebyshev.cc lshaped::decomposition ${examples})
release_1_program(examples/gomory.cc lshaped::decomposition ${examples})
release_1_program(examples/block_angular.cc lshaped::decomposition ${examples})
release_1_program(examples/benders_table.cc lshaped::decomposition ${examples})
release_1_program(examples/benders_convex.cc lshaped::decomposition ${examples})
release_1_program(examples/predictive_control.cc lshaped::control ${examples})

release_1_program(tests/outside/kernel.cc lshaped::lp ${examples})
release_1_program(tests/outside/everything.cc "${all_modules}" ${examples})
release_1_program(outsider.cc "${all_modules}" ${examples})

# One of the samples writes a file, so they run beside a copy of the data.
file(COPY examples DESTINATION . PATTERN *.cc EXCLUDE)
release_1_program(manual.cc "${all_modules}" ${CMAKE_CURRENT_BINARY_DIR})
