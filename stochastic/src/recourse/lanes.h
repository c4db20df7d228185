#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "stochastic/src/recourse/lane_batches.h"
#include "stochastic/src/recourse/procedure.h"
#include "stochastic/src/two_stage/box.h"

namespace lshaped::stochastic {

// The scenarios are cut into *pieces*. Runs of pieces make the *groups* that get a cut each, and
// also the *lanes* that are worked on side by side.
struct Piece {
  int group = 0;
  Box box;
};

// Enough to balance many threads or ranks, yet each long enough to reuse its bases.
int count_lanes(const TwoStage& problem, int groups, int ranks);

// At least one for each lane. A scenario's group does not depend on the number of ranks.
std::vector<Piece> cut_into_pieces(const TwoStage& problem, int groups, int ranks = 1);

inline constexpr double kBasisMemory = 256e6;  // Bytes for stored bases, and as many for last ones.
inline constexpr double kLaneMemory = 512e6;   // For the lanes' own LPs, unless four take more.

// What every lane is to do.
struct Order {
  enum class Task : std::uint8_t {
    kExact,
    kMeans,   // Only the mean of each piece's families.
    kRay,     // Far along the direction x.
    kRecord,  // As kExact, with an LP for each scenario, whose duals are kept.
    kRecordRay,
    kSurvey,  // As kExact, but infeasible scenarios are only counted.
  };

  Task task = Task::kExact;
  int pass = 0;  // It changes whenever x does.
  std::vector<double> x;
  lp::Basis start;  // For lanes that have not run yet. It may be empty.
  // Empty, or by group. The solve of a group's only scenario may stop once its part of Q is above
  // this. A group with −∞ is left out.
  std::vector<double> cutoffs;
  // Any thread calls it, with the number of scenarios in a piece that is done. It is not packed.
  std::function<void(std::int64_t)> on_piece;

  [[nodiscard]] bool is_ray() const { return task == Task::kRay || task == Task::kRecordRay; }
};

struct PieceResult {
  Status status = Status::kOptimal;
  double value = 0;
  decomposition::Cut cut;
  Scenario infeasible_scenario;
  bool is_exact = true;
  int group = 0;
  Record record;
};

struct LaneReport {
  std::vector<PieceResult> pieces;  // Up to the first that made going on pointless.
  std::int64_t infeasible = 0;      // In a survey.
  Counts counts;                    // Of all passes so far, as is the work.
  double work = 0;
};

// The lanes of one process: every `ranks`-th, from number `rank` on. Each has its own stored
// bases, and threads take whole lanes.
class Lanes {
 public:
  Lanes(const TwoStage& problem, const decomposition::Linking& linking, const Options& options,
        Run run, int rank, int ranks);

  void resample() { pieces_ = cut_into_pieces(problem_, options_.cuts, ranks_); }
  // Takes note of the order's x.
  void aim(const Order& order);
  // Comes after aim(). Once a batch is infeasible, the later lanes report no pieces.
  std::vector<LaneReport> work_on(const Order& order);
  // Whether exact passes go in batches, which do the work of a screen.
  [[nodiscard]] bool has_batches() const;

  [[nodiscard]] const Pass& pass() const { return pass_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] const decomposition::Presolve* presolve() const {
    return presolve_ ? &*presolve_ : nullptr;
  }
  [[nodiscard]] const std::shared_ptr<SmallLps>& small_lps() const { return small_lps_; }
  // The last bases of this process's scenarios, by their outcomes in the program; and those that
  // they are to start from, before the first order. Both are for a few thousand scenarios at most.
  using Bases = std::map<std::vector<int>, lp::Basis>;
  [[nodiscard]] Bases bases() const;
  void start_from(Bases bases) { starts_ = std::move(bases); }
  [[nodiscard]] bool has_starts() const { return !starts_.empty(); }
  [[nodiscard]] int count() const { return count_; }  // In all processes.

 private:
  struct Lane {
    Lane(const TwoStage& problem, const Options& options, const Run& run, double memory,
         const decomposition::Presolve* presolve, std::shared_ptr<SmallLps> small_lps);

    ScenarioLp lp;
    std::unique_ptr<Procedure> procedure;
    Tally tally;
  };

  [[nodiscard]] std::span<const Piece> pieces_of(std::size_t place) const;
  // Calls visit(index, outcomes in the program) for each scenario of a lane.
  void for_each_scenario(std::size_t place, const auto& visit) const;
  void run_lanes(LaneBatches::Batch places, const Order& order, std::vector<LaneReport>& reports);
  void run_batches(Order order, std::vector<LaneReport>& reports);
  LaneReport run_lane(std::size_t place, const Order& order);
  // Each fills the lane's tally for a piece, and returns the piece's value.
  double visit(const Order& order, Lane& lane, const Piece& piece, LaneReport& report) const;
  double visit_alone(Lane& lane, const Box& piece, double cutoff, Recorder* recorder) const;
  double visit_means(Lane& lane, const Box& piece) const;
  double visit_each(Lane& lane, const Box& piece, std::int64_t& infeasible) const;

  const TwoStage& problem_;
  const decomposition::Linking& linking_;
  const Options& options_;
  Run run_;
  int rank_;
  int ranks_;
  bool is_large_;
  std::optional<decomposition::Presolve> presolve_;
  std::shared_ptr<SmallLps> small_lps_;
  std::vector<Piece> pieces_;
  int count_;
  std::vector<std::unique_ptr<Lane>> lanes_;  // Each is made by the thread that first runs it.
  LaneBatches batches_{lanes_.size()};
  Bases starts_;
  Pass pass_;
};

}  // namespace lshaped::stochastic
