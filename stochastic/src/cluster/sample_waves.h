#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lshaped/stochastic/sampling.h"
#include "stochastic/src/cluster/requests.h"
#include "stochastic/src/sampling/sample_solver.h"

namespace lshaped::stochastic {

class SampleWorker;

// Replications in waves. Each rank draws one sample of a wave, and solves it alone.
class SampleWaves {
 public:
  // Whether a wave would keep most ranks busy. A user's sampler cannot be sent to them.
  static bool are_worthwhile(const Program& program, const Options& options, int replications);

  // The options are as SampleSolver needs them.
  SampleWaves(const Program& program, const Options& options, const Sampling& sampling,
              const Run& run);
  ~SampleWaves();

  // The replications from `first` on: one for each rank, and at most `most`.
  std::vector<decomposition::Result> solve(int first, int most, const Hint& hint);
  void add_work(Result& result) const;

 private:
  Cluster& cluster_;
  const Run& run_;
  std::unique_ptr<SampleWorker> own_;
  std::vector<Result> work_;  // Of each rank, so far.
};

// The other end, on a rank that serves.
class SampleServer {
 public:
  SampleServer(const Cluster& cluster, const Options& options);
  ~SampleServer();

  std::string reply_to(Request request, Unpacker& message);

 private:
  const Cluster& cluster_;
  const Options& options_;
  std::unique_ptr<SampleWorker> worker_;
};

}  // namespace lshaped::stochastic
