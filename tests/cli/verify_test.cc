#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using testing::HasSubstr;

class Verify : public ProgramTest {
 protected:
  void solve(const std::string& arguments) {
    const Outcome outcome = run("solve --solution result.json " + arguments);
    ASSERT_EQ(outcome.exit_status, 0) << outcome.err;
  }

  Json expect_verdict(const std::string& arguments, const std::string& verdict, int exit_status) {
    const Outcome outcome = run("verify --json " + arguments);
    EXPECT_EQ(outcome.exit_status, exit_status) << outcome.err << outcome.out;
    Json json = outcome.json();
    EXPECT_EQ(json.text("verdict"), verdict) << outcome.out;
    return json;
  }

  // The farmer's stored result and certificate, as result.json and proof.json.
  void fetch_fixtures() {
    for (const auto& [from, to] : {std::pair("farmer-result.json", "result.json"),
                                   std::pair("farmer-certificate-1.json", "proof.json")}) {
      copy(LSHAPED_SOURCE_DIR "/tests/fixtures/" + std::string(from), to);
    }
  }

  void expect_rejection(const std::string& file, const std::string& from, const std::string& to,
                        const std::string& reason) {
    fetch_fixtures();
    edit(file, from, to);
    const Json json =
        expect_verdict("farmer.smps result.json --certificate proof.json", "rejected", 3);
    EXPECT_THAT(json.text("reason"), HasSubstr(reason));
  }
};

TEST_F(Verify, ProvesLinearAndQuadraticResultsFromTheirDuals) {
  for (const std::string problem : {"workshop.mps", "workshop.lp", "portfolio.qps"}) {
    solve(problem);
    expect_verdict(problem + " result.json", "proven", 0);
  }
}

TEST_F(Verify, ProvesStochasticAndControlResultsFromTheirCertificates) {
  for (const std::string problem : {"farmer.smps", "capacity.smps", "fuel.smps", "lift.json"}) {
    for (const char* method : {"auto", "extensive"}) {
      solve(problem + " --certificate proof.json --method " + method);
      expect_verdict(problem + " result.json --certificate proof.json", "proven", 0);
    }
    expect_verdict(problem + " result.json", problem == "lift.json" ? "feasible" : "unchecked", 1);
  }
}

TEST_F(Verify, AnIntegerOptimumIsOnlyFeasible) {
  write("knapsack.lp",
        "max\n 5 x + 4 y\nst\n 6 x + 4 y <= 24\n x + 2 y <= 6\ngeneral\n x y\nend\n");
  solve("knapsack.lp");
  const Json json = expect_verdict("knapsack.lp result.json", "feasible", 1);
  EXPECT_EQ(json.number("objective"), 20);
  EXPECT_EQ(json.text("not_checked"), "optimality");
  write("result.json", R"({"status": "optimal", "objective": 21, "solution": {"x": 3, "y": 1.5}})");
  expect_verdict("knapsack.lp result.json", "rejected", 3);
}

TEST_F(Verify, OpensACertificateOfVersionOne) {
  fetch_fixtures();
  const Json json = expect_verdict("farmer.smps result.json --certificate proof.json", "proven", 0);
  EXPECT_NEAR(json.number("objective"), kFarmerCost, 1e-6);
  EXPECT_NEAR(json.number("bound"), kFarmerCost, 0.1);
}

TEST_F(Verify, RejectsWhatWasTamperedWith) {
  expect_rejection("result.json", "\"objective\": -108390", "\"objective\": -108391", "objective");
  expect_rejection("result.json", "\"WHEAT\": 170", "\"WHEAT\": 171", "row LAND");
  expect_rejection("result.json", "\"WHEAT\": 170", "\"WHEAT\": 160", "objective");
  expect_rejection("result.json", "\"optimal\"", "\"infeasible\"", "infeasible");
  expect_rejection("proof.json", "\"duals\": [-", "\"duals\": [-1", "bound");
  expect_rejection("proof.json", "\"first\": 2", "\"first\": 3", "scenarios");
  expect_rejection("proof.json", "\"recourse\": [1,0", "\"recourse\": [2,0", "4 scenarios");
  expect_rejection("proof.json", "\"recourse\": [1,0", "\"recourse\": [1,9", "missing");
  expect_rejection("proof.json", "\"recourse\": [1,0", "\"recourse\": [1,2", "scenario 0");
}

TEST_F(Verify, RefusesFilesThatItCannotRead) {
  fetch_fixtures();
  expect_refusal("verify farmer.smps", "and then its result");
  expect_refusal("verify capacity.smps result.json", "not in the problem");
  expect_refusal("verify farmer.smps result.json --certificate result.json", "result.json:1: ");
  edit("proof.json", "\"version\": 1", "\"version\": 2");
  expect_refusal("verify farmer.smps result.json --certificate proof.json", "version 1, not 2");
  expect_refusal("solve workshop.mps --certificate proof.json", "does not apply");
  expect_refusal("solve farmer.smps --samples 10 --certificate proof.json", "--certificate");
}

}  // namespace
}  // namespace lshaped::cli
