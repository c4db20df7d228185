#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stochastic/src/cluster/requests.h"
#include "stochastic/src/sddp/passes.h"
#include "stochastic/src/sddp/training.h"

namespace lshaped::stochastic::sddp {

// A round is some paths that are followed side by side, and see each other's cuts only afterwards.
// It grows with the paths so far, so that what a path misses is a small share of what it knows.
int size_of_round(std::int64_t paths);

Path training_path(const Network& network, std::uint64_t seed, std::int64_t number);

// Shares the paths of each round among the threads and the ranks. Each rank keeps a copy of the
// approximation, and applies the same updates to it.
class Rounds {
 public:
  Rounds(const Task& task, Approximation& approximation);

  // The next so many paths.
  std::vector<Update> follow(int count, const Setting& setting);
  void apply(std::span<const Update> updates);

 private:
  const Task& task_;
  Approximation& approximation_;
  Cluster* cluster_;            // Null unless there are other ranks.
  std::vector<Update> unsent_;  // That they have yet to apply.
};

// The other end, on a rank that serves.
class PathServer {
 public:
  PathServer(const Cluster& cluster, Options options)
      : cluster_(cluster), options_(std::move(options)) {}

  std::string reply_to(Request request, Unpacker& message);

 private:
  const Cluster& cluster_;
  Options options_;
  std::optional<Network> network_;
  Approximation approximation_;
  std::uint64_t seed_ = 0;
};

inline bool selects(const Options& options) {
  return options.cut_removal != decomposition::CutRemoval::kNone;
}

inline Setting setting_of(const Network& network, const Approximation& approximation,
                          const Options& options, const Run& run) {
  return {network, approximation, lp::for_inner_lps(options.kernel), run,
          options.recourse != Recourse::kIndependent};
}

}  // namespace lshaped::stochastic::sddp
