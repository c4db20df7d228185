#include <gmock/gmock.h>

#include <atomic>
#include <filesystem>
#include <random>

#include "lshaped/driver/internal/solve.h"

namespace lshaped::driver {
namespace {

using stochastic::PolicyGraph;
using stochastic::Program;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr double kFarmer = -108390;  // Birge and Louveaux (2011), §1.1.

Program farmer() { return std::get<Program>(read(find_files({"examples/farmer.smps"}), {})); }

PolicyGraph reservoir() {
  return std::get<PolicyGraph>(read(find_files({"examples/reservoir.sof.json"}), {}));
}

TEST(Formats, AGraphIsToldFromAControlProblemByItsName) {
  for (const char* name : {"a.sof.json", "a.SOF.JSON", "a.sof.json.gz"})
    EXPECT_EQ(find_files({name}).format, Files::Format::kGraph) << name;
  for (const char* name : {"sof.json", "a.sof/b.json", "a.json.gz"})
    EXPECT_EQ(find_files({name}).format, Files::Format::kControl) << name;
}

TEST(UsesSddp, WhereItIsAskedForOrTheGraphIsLarge) {
  EXPECT_FALSE(uses_sddp(farmer(), {}));
  EXPECT_FALSE(uses_sddp(as_graph(farmer()), {}));
  EXPECT_TRUE(uses_sddp(farmer(), {.method = "sddp"}));
  EXPECT_TRUE(uses_sddp(farmer(), {.policy_file = "p"}));
  EXPECT_TRUE(uses_sddp(farmer(), {.given = {"--nested-cvar"}}));
  EXPECT_TRUE(uses_sddp(reservoir(), {}));
  EXPECT_FALSE(uses_sddp(reservoir(), {.method = "nested"}));
}

TEST(Training, GivesThePolicyAndTheFirstStage) {
  const ProgramReport report = solve(farmer(), {.method = "sddp"}, lshaped::Run());
  ASSERT_NE(report.policy, nullptr);
  EXPECT_NEAR(report.policy->bound(), kFarmer, 1e-3 * -kFarmer);
  EXPECT_EQ(report.result.solution.size(), 3);
  EXPECT_EQ(solve(as_graph(farmer()), {}, lshaped::Run()).policy, nullptr);
}

TEST(Training, PythonIsRefusedAnOptionThatWouldChangeTheAnswer) {
  Request request{.method = "sddp", .given = {"--cvar"}, .is_from_python = true};
  EXPECT_THAT([&] { require_fit(farmer(), request); },
              ThrowsMessage<Error>(HasSubstr("it takes nested_cvar")));
  request.given = {"--recourse"};
  EXPECT_NO_THROW(require_fit(farmer(), request));
}

TEST(Training, SavesThePolicyWhenItIsInterrupted) {
  const std::filesystem::path file = std::filesystem::temp_directory_path() /
                                     ("lshaped-policy-" + std::to_string(std::random_device()()));
  std::atomic<bool> interrupt = false;
  Request request{.policy_file = file};
  request.options.on_progress = [&](const decomposition::Progress& /*progress*/) {
    interrupt = true;
  };
  const ProgramReport report = solve(reservoir(), request, lshaped::Run({.interrupt = &interrupt}));
  EXPECT_EQ(report.result.status, Status::kLimit);
  EXPECT_GT(report.policy->cuts(), 0);
  EXPECT_EQ(load_policy(reservoir(), request).cuts(), report.policy->cuts());
  std::filesystem::remove(file);
}

}  // namespace
}  // namespace lshaped::driver
