#include "lshaped/decomposition/implicit_rows.h"

#include <gtest/gtest.h>

#include <cmath>

#include "lshaped/lp/error.h"

namespace lshaped::decomposition {
namespace {

using Rows = std::vector<lp::Row>;

// The unit disc is the intersection of its tangents.
Rows tangent(std::span<const double> x) {
  const double length = std::hypot(x[0], x[1]);
  if (length == 0) return {};
  return {{.upper = 1, .entries = {{0, x[0] / length}, {1, x[1] / length}}}};
}

lp::Model plane(double least) {
  lp::Model model{.sense = lp::Sense::kMaximize};
  model.add_column(3, least, kInfinity);
  model.add_column(4, least, kInfinity);
  return model;
}

TEST(ImplicitRows, FindsTheEdgeOfADiscFromAnUnboundedModel) {
  const Result result = solve(plane(-kInfinity), {tangent, tangent});
  ASSERT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.objective, 5, 1e-6);
  EXPECT_LE(std::hypot(result.solution[0], result.solution[1]), 1 + 1e-7);
}

TEST(ImplicitRows, FindsThatADiscMissesAQuadrant) {
  EXPECT_EQ(solve(plane(0.71), {tangent, tangent}).status, Status::kInfeasible);
}

TEST(ImplicitRows, UsesEitherSideOfARowAndPassesOverThoseThatHold) {
  const auto strip = [](auto /*x*/) { return Rows{{-2, 1, {{0, -1}, {1, -1}}}}; };
  const Result result = solve(plane(0), {strip, strip});
  EXPECT_NEAR(result.objective, 8, 1e-9);
  EXPECT_EQ(result.feasibility_cuts, 1);
  EXPECT_EQ(solve(plane(-kInfinity), {strip, strip}).status, Status::kUnbounded);
}

TEST(ImplicitRows, RefusesMissingFunctionsAndBadRows) {
  EXPECT_THROW(solve(plane(0), ImplicitRows{}), Error);
  EXPECT_THROW(solve(plane(0), {.at_point = tangent}), Error);
  for (const lp::Row& row : Rows{{0, 1, {{2, 1}}}, {0, 1, {{0, NAN}}}, {NAN, 1, {{0, 1}}}}) {
    const auto bad = [&](auto /*x*/) { return Rows{row}; };
    EXPECT_THROW(solve(plane(0), {bad, bad}), Error);
  }
}

}  // namespace
}  // namespace lshaped::decomposition
