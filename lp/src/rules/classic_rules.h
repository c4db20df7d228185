#pragma once

#include <memory>

#include "lshaped/lp/options.h"
#include "lshaped/lp/pricing.h"
#include "lshaped/lp/ratio_test.h"

// The rules that need no weights. Each serves both simplex methods.
namespace lshaped::lp {

// Dantzig (1951): the largest violation. Ties go to the lowest variable.
class DantzigPricing final : public Pricing {
 public:
  int choose(const View& view, std::span<const Candidate> candidates) override;
};

// Bland (1977): the lowest variable. With BlandRatioTest it cannot cycle in exact arithmetic.
class BlandPricing final : public Pricing {
 public:
  int choose(const View& view, std::span<const Candidate> candidates) override;
};

// The first breakpoint. Ties go to the lowest variable.
class BlandRatioTest final : public RatioTest {
 public:
  Choice choose(std::span<Breakpoint> breakpoints, double slope, double tolerance) override;
};

// A type of its own, by which the default ratio test can tell that Bland's rule was chosen.
struct BlandFactory {
  std::unique_ptr<Pricing> operator()(Algorithm /*algorithm*/) const {
    return std::make_unique<BlandPricing>();
  }
};

}  // namespace lshaped::lp
