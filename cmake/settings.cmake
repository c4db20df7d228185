set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Without fused multiply-adds, results do not depend on the processor.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                    -ffp-contract=off -fno-math-errno)
if(LSHAPED_WERROR)
  add_compile_options(-Werror)
endif()
if(LSHAPED_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Makes lshaped::NAME from the current folder: include/ is public, and src/ holds the rest.
# Internal headers are included by their path from the root, as in "lp/src/factor/markowitz.h".
function(lshaped_module name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cc)
  add_library(lshaped_${name} STATIC ${sources})
  add_library(lshaped::${name} ALIAS lshaped_${name})
  target_compile_features(lshaped_${name} PUBLIC cxx_std_20)
  target_include_directories(lshaped_${name} PUBLIC include PRIVATE ${PROJECT_SOURCE_DIR})
endfunction()
