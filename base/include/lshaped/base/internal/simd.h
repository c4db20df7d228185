#pragma once

// Highway compiles a file once for each instruction set. Its own dispatch needs a shared library
// that takes 5 ms to load, so we choose among the copies ourselves. Include this before Highway.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL)
#include <hwy/detect_targets.h>

#if HWY_TARGETS & HWY_AVX2
namespace lshaped {
inline bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
         __builtin_cpu_supports("fma");
}
}  // namespace lshaped
#define LSHAPED_SIMD(function) (has_avx2() ? N_AVX2::function : HWY_STATIC_DISPATCH(function))
#else
#define LSHAPED_SIMD(function) HWY_STATIC_DISPATCH(function)
#endif
