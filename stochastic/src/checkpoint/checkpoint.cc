#include "stochastic/src/checkpoint/checkpoint.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

#include "lp/src/text/sink.h"
#include "stochastic/src/packing/program_fields.h"

namespace lshaped::stochastic {
namespace {

constexpr int kWorkPerSave = 20;  // In units of the time that the last save took.

}  // namespace

void refuse_checkpoint(const Options& options, const std::string& what) {
  if (options.checkpoint.empty()) return;
  throw Error(what +
              " cannot be resumed, so it takes no checkpoint; those are for sampling, and for "
              "the methods auto, lshaped, level and trust-region on two continuous stages");
}

Checkpoint::Checkpoint(const Program& program, const Options& options, bool is_sampled)
    : path_(options.checkpoint) {
  if (!is_used()) return;
  saved_ = {.fingerprint = digest(pack(is_sampled, program)),
            .feasibility_tolerance = options.kernel.feasibility_tolerance,
            .optimality_tolerance = options.kernel.optimality_tolerance};
  std::error_code ignored;
  if (std::filesystem::exists(path_, ignored)) {
    load(program);
    text::require_writable(path_);
  } else {
    write();
  }
}

void Checkpoint::load(const Program& program) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path_, ignored)) refuse("this is not a checkpoint");
  std::ifstream file(path_, std::ios::binary);
  if (!file) refuse(std::string("cannot read: ") + std::strerror(errno));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  Saved found;
  try {
    found = decode(bytes.view());
  } catch (const Error& error) {
    refuse(error.what());
  }

  const std::size_t columns = program.first_stage_columns().size();
  const auto fits = [columns](const Replication& one) { return one.plan.size() == columns; };
  if (found.fingerprint != saved_.fingerprint || !std::ranges::all_of(found.replications, fits))
    refuse("the checkpoint is of another problem, or of other samples");
  if (found.feasibility_tolerance > saved_.feasibility_tolerance ||
      found.optimality_tolerance > saved_.optimality_tolerance) {
    refuse("the checkpoint was made with looser tolerances than this run has");
  }
  found.feasibility_tolerance = saved_.feasibility_tolerance;
  found.optimality_tolerance = saved_.optimality_tolerance;
  saved_ = std::move(found);
}

decomposition::Result Checkpoint::solve(const lp::Model& master, decomposition::Oracle& oracle,
                                        const decomposition::Options& options,
                                        decomposition::Stabilization stabilization,
                                        std::uint64_t layout) {
  if (!is_used()) return decomposition::solve(master, oracle, options, stabilization);
  const decomposition::Knowledge known = std::exchange(saved_.known, {});
  const bool fits = saved_.layout == layout && saved_.groups == oracle.groups() &&
                    (known.best.empty() || std::ssize(known.best) == master.columns());
  // Cuts for other groups of scenarios would be false.
  if (!fits && !known.cuts.empty())
    refuse("the checkpoint's cuts are for other groups of scenarios");
  saved_.groups = oracle.groups();
  saved_.layout = layout;
  const auto keep = [this](const std::function<decomposition::Knowledge()>& now, bool is_last) {
    const Clock::time_point start = Clock::now();
    if (!is_last && start < next_save_) return;
    saved_.known = now();
    write();
    next_save_ = Clock::now() + kWorkPerSave * (Clock::now() - start);
  };
  return resume(master, oracle, options, stabilization, fits ? known : decomposition::Knowledge(),
                keep);
}

void Checkpoint::add(const Replication& replication) {
  if (!is_used()) return;
  saved_.replications.push_back(replication);
  write();
}

void Checkpoint::write() {
  text::write_file(path_, [this](std::ostream& out) { out << encode(saved_); });
}

void Checkpoint::refuse(const std::string& reason) const {
  throw Error(path_ + ": " + reason + "; it is left as it is");
}

}  // namespace lshaped::stochastic
