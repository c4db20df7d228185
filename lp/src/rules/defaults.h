#pragma once

#include <memory>

#include "lshaped/lp/factorization.h"
#include "lshaped/lp/options.h"
#include "lshaped/lp/pricing.h"
#include "lshaped/lp/ratio_test.h"

namespace lshaped::lp {

struct Inverse {
  std::unique_ptr<Factorization> factorization;
  std::unique_ptr<Update> update;
};

// What the options ask for, or the default where they are silent.
std::unique_ptr<Pricing> make_pricing(const Options& options, Algorithm algorithm);
std::unique_ptr<RatioTest> make_ratio_test(const Options& options, Algorithm algorithm);
// Throws an Error if the two do not fit each other.
Inverse make_inverse(const Options& options);

}  // namespace lshaped::lp
