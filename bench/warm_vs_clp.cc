// Warm re-solves of second stages, ours beside Clp's: after a new right-hand side, and after adding
// one violated row. A re-solve is the edit, the solve, and reading the objective and the duals.
//   warm_vs_clp CORE TIME STOCH [CORE TIME STOCH ...] [--benchmark_...]

#include <benchmark/benchmark.h>

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "bench/support/warm_workload.h"
#include "lshaped/stochastic/smps.h"

namespace lshaped::bench {
namespace {

constexpr double kAgreement = 1e-6;  // Of two objectives, relatively.

using Scenario = std::vector<WarmWorkload::RowLimits>;

// Each resolve() returns the optimum, or NaN.
class Ours {
 public:
  explicit Ours(const lp::Model& model) : simplex_(model) {}

  double resolve(const Scenario& scenario) {
    for (const auto [row, lower, upper] : scenario) simplex_.set_row_bounds(row, lower, upper);
    return solve();
  }

  double resolve(const lp::Row& cut) {
    simplex_.add_rows({&cut, 1});
    return solve();
  }

  template <class Edit>
  void warm_up() {
    solve();
  }

  [[nodiscard]] std::int64_t pivots() const { return simplex_.pivots(); }

 private:
  double solve() {
    if (simplex_.solve() != Status::kOptimal) return NAN;
    duals_.resize(simplex_.rows());
    simplex_.get_reduced_costs(simplex_.columns(), duals_);
    return simplex_.objective();
  }

  lp::Simplex simplex_;
  std::vector<double> duals_;
};

// Clp as a tuned L-shaped code calls it: unscaled, and hot-started for a new right-hand side.
class Clp {
 public:
  explicit Clp(const lp::Model& model) {
    unzip(model.matrix.entries);
    clp_.setLogLevel(0);
    clp_.loadProblem(model.columns(), model.rows(), model.matrix.starts.data(), indices_.data(),
                     values_.data(), model.column_lower.data(), model.column_upper.data(),
                     model.cost.data(), model.row_lower.data(), model.row_upper.data());
    clp_.setOptimizationDirection(model.sense == lp::Sense::kMaximize ? -1 : 1);
    clp_.scaling(0);
  }

  double resolve(const Scenario& scenario) {
    for (const auto [row, lower, upper] : scenario) clp_.setRowBounds(row, lower, upper);
    clp_.dual(0, kKeepWorkspace | kKeepFactors | kSkipSetUp);
    if (!clp_.isProvenOptimal()) {
      clp_.setWhatsChanged(0);
      clp_.primal(0, kKeepWorkspace);
    }
    return outcome();
  }

  double resolve(const lp::Row& cut) {
    unzip(cut.entries);
    clp_.addRow(static_cast<int>(indices_.size()), indices_.data(), values_.data(), cut.lower,
                cut.upper);
    clp_.dual();
    return outcome();
  }

  template <class Edit>
  void warm_up() {
    const bool is_hot = std::is_same_v<Edit, Scenario>;
    if (is_hot) clp_.setSpecialOptions(clp_.specialOptions() | kSkipChecks);
    clp_.setWhatsChanged(0);
    clp_.dual(0, is_hot ? kKeepWorkspace : 0);
  }

  [[nodiscard]] std::int64_t pivots() const { return pivots_; }

 private:
  static constexpr int kKeepWorkspace = 1;
  static constexpr int kKeepFactors = 2;
  static constexpr int kSkipSetUp = 4;
  // Of the matrix, and by a last factorization after a few pivots.
  static constexpr unsigned kSkipChecks = 128 | 1024 | 2048;

  void unzip(const std::vector<lp::Entry>& entries) {
    indices_.clear();
    values_.clear();
    for (const auto [index, value] : entries) {
      indices_.push_back(index);
      values_.push_back(value);
    }
  }

  double outcome() {
    pivots_ += clp_.numberIterations();
    benchmark::DoNotOptimize(clp_.dualRowSolution());
    return clp_.isProvenOptimal() ? clp_.objectiveValue() : NAN;
  }

  ClpSimplex clp_;
  std::vector<int> indices_;
  std::vector<double> values_;
  std::int64_t pivots_ = 0;
};

struct Outcome {
  double seconds = kInfinity;  // Of the processor, per re-solve, in the fastest pass.
  std::vector<double> objectives;
};

struct Contest {
  std::string edit;
  std::string problem;
  Outcome ours;
  Outcome clp;
};

// One iteration is a pass through all the edits, by a new solver whose cold solve is not timed.
template <class Solver, class Edit>
void measure(benchmark::State& state, const lp::Model& model, const std::vector<Edit>& edits,
             Outcome& outcome) {
  const auto count = static_cast<double>(edits.size());
  outcome.objectives.resize(edits.size());
  while (state.KeepRunning()) {
    Solver solver(model);
    solver.template warm_up<Edit>();
    const std::int64_t cold_pivots = solver.pivots();
    const std::clock_t start = std::clock();
    for (std::size_t k = 0; k < edits.size(); ++k) outcome.objectives[k] = solver.resolve(edits[k]);
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    state.SetIterationTime(seconds);
    outcome.seconds = std::min(outcome.seconds, seconds / count);
    state.counters["resolves"] = count;
    state.counters["pivots_each"] = static_cast<double>(solver.pivots() - cold_pivots) / count;
  }
}

template <class Edit>
void enter(Contest& contest, const lp::Model& model, const std::vector<Edit>& edits) {
  const auto add = [&](const char* solver, auto function, Outcome& outcome) {
    const std::string name = contest.edit + '/' + contest.problem + '/' + solver;
    benchmark::RegisterBenchmark(name.c_str(), function, std::cref(model), std::cref(edits),
                                 std::ref(outcome))
        ->UseManualTime()
        ->Unit(benchmark::kMicrosecond);
  };
  add("lshaped", measure<Ours, Edit>, contest.ours);
  add("clp", measure<Clp, Edit>, contest.clp);
}

// Prints a Markdown table. Returns whether all objectives agree.
bool summarize(const std::deque<Contest>& contests, const std::string& edit) {
  const auto is_close = [](double a, double b) {
    return std::abs(a - b) <= kAgreement * std::max(1.0, std::abs(a));
  };
  std::printf("\n| %s | lshaped, µs | Clp, µs | Clp / lshaped | Objectives |\n", edit.c_str());
  std::puts("| --- | ---: | ---: | ---: | --- |");
  bool all_agree = true;
  double log_sum = 0;
  int count = 0;
  for (const auto& [kind, problem, ours, clp] : contests) {
    if (kind != edit || ours.objectives.empty() || clp.objectives.empty()) continue;
    const bool agree = std::ranges::equal(ours.objectives, clp.objectives, is_close);
    std::printf("| %s | %.2f | %.2f | %.2f | %s |\n", problem.c_str(), 1e6 * ours.seconds,
                1e6 * clp.seconds, clp.seconds / ours.seconds, agree ? "agree" : "DIFFER");
    all_agree &= agree;
    log_sum += std::log(clp.seconds / ours.seconds);
    ++count;
  }
  if (count > 0) std::printf("| geometric mean | | | %.2f | |\n", std::exp(log_sum / count));
  return all_agree;
}

bool run(const std::vector<std::string>& files) {
  if (files.empty() || files.size() % 3 != 0) {
    throw Error("usage: warm_vs_clp CORE TIME STOCH [CORE TIME STOCH ...] [--benchmark_...]");
  }
  std::deque<WarmWorkload> workloads;  // A deque keeps references to its elements valid.
  std::deque<Contest> contests;
  for (std::size_t k = 0; k < files.size(); k += 3) {
    const std::string problem = std::filesystem::path(files[k]).stem();
    const WarmWorkload& workload = workloads.emplace_back(
        make_warm_workload(stochastic::read_smps({files[k], files[k + 1], files[k + 2]})));
    enter(contests.emplace_back(Contest{"new_rhs", problem}), workload.model, workload.scenarios);
    enter(contests.emplace_back(Contest{"new_row", problem}), workload.model, workload.cuts);
  }
  benchmark::RunSpecifiedBenchmarks();
  const bool rhs_agrees = summarize(contests, "new_rhs");
  return summarize(contests, "new_row") && rhs_agrees;
}

}  // namespace
}  // namespace lshaped::bench

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  return lshaped::bench::run({argv + 1, argv + argc}) ? 0 : 1;
} catch (const lshaped::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
