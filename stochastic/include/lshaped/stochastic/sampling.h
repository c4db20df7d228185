#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lshaped/stochastic/solve.h"

// Programs whose scenarios cannot be listed: their distributions are continuous, or huge.
namespace lshaped::stochastic {

// How the scenarios within one sample depend on each other. Samples are always independent.
enum class Scheme : std::uint8_t {
  kMonteCarlo,      // Not at all.
  kLatinHypercube,  // Each variable falls once into each of as many equally likely intervals.
  kAntithetic,      // They come in pairs, at the quantiles p and 1 − p.
};

// "monte-carlo", "latin-hypercube" or "antithetic".
std::string_view to_string(Scheme scheme);

struct Sampling {
  static constexpr int kUsualSamples = 1000;

  // The scenarios in each sample. 0 samples only where no exact method applies, kUsualSamples.
  // A sampled tree of more than two stages has at most so many.
  int samples = 0;
  int replications = 8;  // The samples that are solved, at least 2.
  int batches = 20;      // The fresh samples on which the chosen plan is evaluated, at least 2.
  std::uint64_t seed = 1;
  Scheme scheme = Scheme::kLatinHypercube;
  // From the third on, a sample's solve may stop once its bounds are within this share of the
  // standard deviation of the earlier samples' objectives. 0 solves each to Options::gap.
  double precision = 0.05;
  // Hears each sample's objective, counting from 1. Options::on_progress hears nothing of samples.
  std::function<void(int replication, double objective)> on_replication;
};

// A 95% confidence interval.
struct Interval {
  double mean = 0;
  double half_width = kInfinity;
};

// In the program's own sense. When minimising, `upper` is the plan's expected cost, and `lower`
// the expected optimum of a sample. When maximising they change places.
struct Estimate {
  Interval lower;
  Interval upper;
  Interval gap;  // Their difference, which bounds what a better plan could gain.

  int samples = 0;
  std::int64_t fresh_scenarios = 0;
  // Those in which the plan has no recourse. If there are any, its objective is infinite.
  std::int64_t infeasible_scenarios = 0;
  double feasible_mean = 0;  // The plan's mean objective in the others.
  int replications = 0;      // The samples that were solved.
};

struct Appraisal : Result {
  // Present if the status is kEstimated. Since nothing is proven, the bounds are then infinite, and
  // `objective` is the plan's estimated one. Also present with kLimit once a sample is solved: it
  // then describes the samples that were finished, and a mean of none is the worst infinity.
  std::optional<Estimate> estimate;
  bool used_closed_form = false;  // Of simple recourse.
  std::string reason;             // Why it is infeasible or stopped short, where that is known.
};

// Whether appraise() would do anything other than call solve().
bool needs_appraisal(const Program& program, const Options& options, const Sampling& sampling);

// Samples if that is asked for. Otherwise it solves exactly, by solve() if the scenarios are few
// enough or else from the closed form of simple recourse, and failing both it warns and samples.
// Throws an Error as solve() does, or if a sample is unbounded and the recourse is not simple.
Appraisal appraise(const Program& program, const Options& options = {},
                   const Sampling& sampling = {});

// The program that appraise() solves first: one factor of equally likely outcomes for each stage.
Program draw_sample(const Program& program, const Sampling& sampling);

// The covariance is given row by row. Throws an Error unless it is symmetric and positive
// semidefinite.
ContinuousFactor multivariate_normal(std::vector<int> locations, std::vector<double> mean,
                                     std::span<const double> covariance);

}  // namespace lshaped::stochastic
