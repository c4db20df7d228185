#pragma once

#include <map>
#include <memory>
#include <string>

#include "stochastic/src/cluster/requests.h"
#include "stochastic/src/recourse/lanes.h"

namespace lshaped::stochastic {

// All the lanes: those of this process and, with Options::cluster, those of the other ranks.
class SpreadLanes {
 public:
  SpreadLanes(const TwoStage& problem, const decomposition::Linking& linking,
              const Options& options, const Run& run);
  SpreadLanes(const SpreadLanes&) = delete;
  SpreadLanes& operator=(const SpreadLanes&) = delete;
  ~SpreadLanes();

  [[nodiscard]] Lanes& own() { return own_; }
  [[nodiscard]] const Lanes& own() const { return own_; }
  void resample();
  // A report from each lane, in their order. own() has been aimed.
  std::vector<LaneReport> work_on(const Order& order);

 private:
  [[nodiscard]] std::uintptr_t key() const { return reinterpret_cast<std::uintptr_t>(this); }

  const TwoStage& problem_;
  Cluster* cluster_;  // Null if there is no other rank.
  Run run_;
  Lanes own_;
  std::int64_t remote_pivots_ = 0;  // That the run has counted.
};

// The other end of every SpreadLanes, on a rank that serves.
class LaneServer {
 public:
  LaneServer(const Cluster& cluster, const Options& options);
  ~LaneServer();

  std::string reply_to(Request request, Unpacker& message);

 private:
  struct Share;

  const Cluster& cluster_;
  const Options& options_;
  Run run_;
  std::map<std::uintptr_t, std::unique_ptr<Share>> shares_;
};

}  // namespace lshaped::stochastic
