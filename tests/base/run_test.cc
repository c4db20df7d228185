#include "lshaped/base/internal/run.h"

#include <gmock/gmock.h>

#include <vector>

namespace lshaped {
namespace {

using Context = Run;  // A test has a member of that name.

TEST(Run, CountsIterationsUpToItsLimit) {
  const Context run({.iteration_limit = 2});
  EXPECT_TRUE(run.begin_iteration());
  EXPECT_EQ(run.all_left().iteration_limit, 1);
  EXPECT_TRUE(run.with_listener(nullptr).begin_iteration());
  EXPECT_FALSE(run.begin_iteration());
  EXPECT_EQ(run.iterations(), 2);
  EXPECT_EQ(run.stop(), Context::Stop::kIterationLimit);
}

TEST(Run, AnInnerRunSharesPivotsButNotIterationsOrProgress) {
  int reports = 0;
  const Context run =
      Context({.iteration_limit = 0}).with_listener([&](const auto&) { ++reports; });
  const Context inner = run.inner();
  EXPECT_TRUE(inner.begin_iteration());
  inner.count_pivots(7);
  inner.report({});
  run.report({});
  EXPECT_EQ(run.iterations(), 0);
  EXPECT_EQ(run.pivots(), 7);
  EXPECT_EQ(reports, 1);
}

TEST(Run, AnInterruptReachesEveryPartButOvertime) {
  std::atomic<bool> interrupt = false;
  const Context run({.interrupt = &interrupt});
  const Context part = run.inner().for_at_most(1e6);
  EXPECT_EQ(part.stop(), Context::Stop::kNone);
  interrupt = true;
  EXPECT_EQ(part.stop(), Context::Stop::kInterrupt);
  EXPECT_FALSE(run.overtime(kInfinity).has_expired());
}

TEST(Run, APartNeverOutlastsTheWhole) {
  EXPECT_EQ(Context({.time_limit = 0}).for_at_most(1e6).stop(), Context::Stop::kTimeLimit);
  const Context run;
  EXPECT_TRUE(run.for_at_most(0).has_expired());
  EXPECT_FALSE(run.has_expired());
}

TEST(Run, GivesEachWarningOnce) {
  std::vector<std::string> heard;
  const Context run({}, [&](const std::string& message) { heard.push_back(message); });
  for (const char* message : {"one", "two", "one"}) run.inner().warn(message);
  EXPECT_THAT(heard, ::testing::ElementsAre("one", "two"));
}

}  // namespace
}  // namespace lshaped
