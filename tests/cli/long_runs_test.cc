// Checkpoints and MPI, with real signals and real ranks.

#include <sys/stat.h>

#include <chrono>
#include <csignal>
#include <fstream>
#include <random>
#include <sstream>
#include <thread>

#include "tests/cli/program.h"

namespace lshaped::cli {
namespace {

using testing::HasSubstr;

constexpr int kProducts = 12;
constexpr int kScenarios = 400;
constexpr const char* kSlowly = "shop --method lshaped --cuts single --recourse independent";

class LongRuns : public ProgramTest {
 protected:
  // Independent newsvendors who buy at 1 and pay 4 for each unit short. Each buys the 3/4 quantile
  // of its demand, which gives the optimum that this returns.
  double write_shop() {
    std::ostringstream rows;
    std::ostringstream buy;
    std::ostringstream lack;
    std::mt19937 random(1);
    std::vector<std::vector<int>> demands(kProducts);
    for (int p = 0; p < kProducts; ++p) {
      rows << " G D" << p << '\n';
      buy << " X" << p << " COST 1 D" << p << " 1\n";
      lack << " Y" << p << " COST 4 D" << p << " 1\n";
      for (int s = 0; s < kScenarios; ++s) demands[p].push_back(static_cast<int>(random() % 1000));
    }
    write("shop.cor", "NAME\nROWS\n N COST\n L ROOM\n" + rows.str() + "COLUMNS\n X0 ROOM 1\n" +
                          buy.str() + lack.str() + "RHS\n RHS ROOM 1000\nENDATA\n");
    write("shop.tim", "TIME\nPERIODS\n X0 ROOM NOW\n Y0 D0 THEN\nENDATA\n");
    std::ostringstream stoch;
    for (int s = 0; s < kScenarios; ++s) {
      stoch << " BL B THEN " << 1.0 / kScenarios << '\n';
      for (int p = 0; p < kProducts; ++p) stoch << " RHS D" << p << ' ' << demands[p][s] << '\n';
    }
    write("shop.sto", "STOCH\nBLOCKS DISCRETE\n" + stoch.str() + "ENDATA\n");

    double optimum = 0;
    for (std::vector<int>& demand : demands) {
      std::ranges::sort(demand);
      const int bought = demand[kScenarios * 3 / 4];
      optimum += bought;
      for (const int one : demand) optimum += 4.0 * std::max(0, one - bought) / kScenarios;
    }
    return optimum;
  }

  // Over shared memory and loopback only. Open MPI's own leaks are not ours to report.
  void use_ranks(int ranks) {
    launcher_ =
        "env ASAN_OPTIONS=detect_leaks=0 timeout 300 mpirun --allow-run-as-root --oversubscribe "
        "--bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo -n " +
        std::to_string(ranks);
  }
};

TEST_F(LongRuns, ARunKilledAtTwentyRandomMomentsResumesToTheOptimum) {
  const double optimum = write_shop();
  const std::string arguments = kSlowly + std::string(" --checkpoint saved");
  const Json whole = solve_to_optimum(arguments, optimum);
  std::mt19937 random(1);
  std::uniform_real_distribution<double> moment(0, whole.number("seconds"));
  int resumed = 0;
  for (int k = 0; k < 20; ++k) {
    std::filesystem::remove(path("saved"));
    const pid_t process = start("solve " + arguments);
    std::this_thread::sleep_for(std::chrono::duration<double>(moment(random)));
    kill(process, SIGKILL);
    finish(process);
    const Json rest =
        solve_to_optimum(arguments + " --threads " + std::to_string(1 + k % 2), optimum);
    resumed += rest.number("iterations") != whole.number("iterations") ? 1 : 0;
  }
  EXPECT_GT(resumed, 0);
}

TEST_F(LongRuns, SigtermSavesWhatIsKnown) {
  const double optimum = write_shop();
  const std::string arguments = kSlowly + std::string(" --json --checkpoint saved");
  const Json before = run("solve " + arguments + " --iteration-limit 30").json();

  copy("shop.sto", "scenarios");
  std::filesystem::remove(path("shop.sto"));
  ASSERT_EQ(mkfifo(path("shop.sto").c_str(), 0600), 0);
  const pid_t process = start("solve shop.cor shop.tim shop.sto --json --checkpoint saved");
  {
    std::ofstream pipe(path("shop.sto"));  // Returns once the program is reading.
    kill(process, SIGTERM);
    pipe << read("scenarios");
  }
  const Outcome stopped = finish(process);
  EXPECT_EQ(stopped.exit_status, 1);
  EXPECT_EQ(stopped.json().text("upper_bound"), before.text("upper_bound"));
  EXPECT_GE(stopped.json().number("lower_bound"), before.number("lower_bound"));
  solve_to_optimum("shop.cor shop.tim scenarios --checkpoint saved", optimum);
}

TEST_F(LongRuns, ACheckpointThatCannotWorkIsRefused) {
  expect_refusal("solve farmer --checkpoint saved --method extensive", "cannot be resumed");
  expect_refusal("solve workshop.mps --checkpoint saved", "--checkpoint applies to SMPS");
  expect_refusal("solve lift.json --checkpoint saved", "--checkpoint");
  expect_refusal("solve farmer --checkpoint nowhere/saved", "nowhere/saved: cannot write");
  const std::string core = read("farmer.cor");
  expect_refusal("solve farmer --checkpoint farmer.cor", "farmer.cor: this is not a checkpoint");
  EXPECT_EQ(read("farmer.cor"), core);
}

TEST_F(LongRuns, FourRanksPrintOneAnswerAndTwoResumeIt) {
  const double optimum = write_shop();
  use_ranks(4);
  solve_to_optimum("shop --mpi", optimum);
  const std::string arguments = kSlowly + std::string(" --mpi --checkpoint saved");
  EXPECT_EQ(run("solve " + arguments + " --iteration-limit 20").exit_status, 1);
  use_ranks(2);
  solve_to_optimum(arguments, optimum);
}

TEST_F(LongRuns, OnlyRankZeroComplains) {
  use_ranks(3);
  for (const char* arguments :
       {"solve absent.cor absent.tim --mpi", "solve farmer --mpi --gap absent"}) {
    const Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.exit_status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("absent"));
    EXPECT_EQ(outcome.err.find("absent"), outcome.err.rfind("absent")) << outcome.err;
  }
}

TEST_F(LongRuns, AJobEndsWithAMessageWhenARankDies) {
  use_ranks(2);
  write("note-pid", "echo $$ >pid$OMPI_COMM_WORLD_RANK\nexec \"$@\"\n");
  launcher_ += " sh note-pid";
  ASSERT_EQ(mkfifo(path("slow.sto").c_str(), 0600), 0);
  const pid_t job = start("solve farmer.cor farmer.tim slow.sto --mpi");
  {
    std::ofstream pipe(path("slow.sto"));  // Returns once both ranks have joined.
    kill(std::stoi(read("pid1")), SIGKILL);
    pipe << read("farmer.sto");
  }
  const Outcome outcome = finish(job);
  EXPECT_EQ(outcome.exit_status, 128 + SIGKILL);
  EXPECT_THAT(outcome.err, HasSubstr("rank 1"));
}

TEST_F(LongRuns, OnlyTheFlagLoadsMpi) {
  EXPECT_THAT(run("solve farmer", "export LD_DEBUG=files").err, Not(HasSubstr("libmpi")));
  use_ranks(1);
  launcher_ += " env LD_DEBUG=files";
  EXPECT_THAT(run("solve farmer --mpi").err, HasSubstr("libmpi"));
}

}  // namespace
}  // namespace lshaped::cli
