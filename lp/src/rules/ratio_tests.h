#pragma once

#include <vector>

#include "lshaped/lp/ratio_test.h"

namespace lshaped::lp {

// The first breakpoint. Ties go to the larger pivot.
class TextbookRatioTest final : public RatioTest {
 public:
  Choice choose(std::span<Breakpoint> breakpoints, double slope, double tolerance) override;
};

// Harris (1973): the largest pivot among the breakpoints that the tolerance lets come first.
class HarrisRatioTest final : public RatioTest {
 public:
  Choice choose(std::span<Breakpoint> breakpoints, double slope, double tolerance) override;
};

// Steps past breakpoints, a Harris group at a time, for as long as the objective still gains
// (Fourer 1994; Koberstein 2005). In the primal simplex only Phase I has any to pass.
class BoundFlippingRatioTest final : public RatioTest {
 public:
  Choice choose(std::span<Breakpoint> breakpoints, double slope, double tolerance) override;

 private:
  std::vector<Choice> groups_;  // Each group's largest pivot, and where the group begins.
};

}  // namespace lshaped::lp
