#pragma once

#include <chrono>
#include <string>

#include "lshaped/stochastic/solve.h"
#include "stochastic/src/checkpoint/format.h"

namespace lshaped::stochastic {

// Throws an Error if the options name a checkpoint. `what` is the kind of run.
void refuse_checkpoint(const Options& options, const std::string& what);

// The file that Options::checkpoint names. If that is empty, it loads and saves nothing.
class Checkpoint {
 public:
  // Reads the file, or starts it. Throws an Error, and leaves the file alone, if it is damaged or
  // is not of this program. A sampled run passes its first sample.
  Checkpoint(const Program& program, const Options& options, bool is_sampled = false);

  [[nodiscard]] bool is_used() const { return !path_.empty(); }
  // The groups that the saved cuts are for; 0 if there are no cuts.
  [[nodiscard]] int groups() const { return saved_.known.cuts.empty() ? 0 : saved_.groups; }
  // decomposition::solve(), resuming and saving. `layout` is as in Saved.
  decomposition::Result solve(const lp::Model& master, decomposition::Oracle& oracle,
                              const decomposition::Options& options,
                              decomposition::Stabilization stabilization, std::uint64_t layout);

  [[nodiscard]] const std::vector<Replication>& replications() const { return saved_.replications; }
  void add(const Replication& replication);

 private:
  using Clock = std::chrono::steady_clock;

  void load(const Program& program);
  void write();
  [[noreturn]] void refuse(const std::string& reason) const;

  std::string path_;
  Saved saved_;
  Clock::time_point next_save_;
};

}  // namespace lshaped::stochastic
