#include "stochastic/src/recourse/lanes.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "stochastic/src/recourse/procedure.h"

namespace lshaped::stochastic {

Lanes::Lane::Lane(const TwoStage& problem, const Options& options, const Run& run, double memory)
    : lp(problem, options, run, memory),
      procedure(make_procedure(lp, options.recourse, memory)),
      tally(problem) {}

Lanes::Lanes(const TwoStage& problem, const decomposition::Linking& linking, const Options& options,
             Run run, int rank, int ranks)
    : problem_(problem),
      linking_(linking),
      options_(options),
      run_(std::move(run)),
      rank_(rank),
      ranks_(ranks),
      count_(count_lanes(problem, ranks)),
      lanes_((count_ - rank + ranks - 1) / ranks),
      pieces_(cut_into_pieces(problem, options.cuts, ranks)) {}

void Lanes::aim(const Order& order) {
  pass_.aim(problem_, linking_, order.x, order.task == Order::Task::kRay);
  pass_.number = order.pass;
}

std::vector<LaneReport> Lanes::work_on(const Order& order) {
  // The lanes that have been the most work go first, so that the threads end together.
  std::vector<std::size_t> places(lanes_.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::sort(places, std::greater(),
                    [&](std::size_t k) { return lanes_[k] ? lanes_[k]->lp.work() : 0; });
  std::atomic<std::size_t> next = 0;
  std::vector<LaneReport> reports(lanes_.size());
  run_.for_each(places.size(), [&](std::size_t) {
    const std::size_t place = places[next++];
    reports[place] = run_lane(place, order);
  });
  return reports;
}

LaneReport Lanes::run_lane(std::size_t place, const Order& order) {
  if (!lanes_[place]) {
    lanes_[place] =
        std::make_unique<Lane>(problem_, options_, run_, kBasisMemory / count_lanes(problem_));
    if (!order.start.empty()) lanes_[place]->lp.simplex().set_basis(order.start);
  }
  Lane& lane = *lanes_[place];
  lane.lp.begin(pass_);
  LaneReport report;
  const std::size_t number = rank_ + place * ranks_;
  const std::size_t end = (number + 1) * pieces_.size() / count_;
  for (std::size_t k = number * pieces_.size() / count_; k < end; ++k) {
    PieceResult& result = report.pieces.emplace_back();
    if (run_.has_expired()) {
      result.status = Status::kLimit;
      break;
    }
    lane.tally.clear();
    result.value = visit(order.task, lane, pieces_[k].box, report);
    result.status = lane.tally.status();
    result.cut = lane.tally.cut(pieces_[k].group, linking_, pass_);
    if (result.status == Status::kInfeasible)
      result.infeasible_scenario = lane.tally.infeasible_scenario();
    if (result.status != Status::kOptimal && result.status != Status::kUnbounded) break;
  }
  report.counts = lane.lp.all_counts();
  report.work = lane.lp.work();
  return report;
}

double Lanes::visit(Order::Task task, Lane& lane, const Box& piece, LaneReport& report) const {
  if (task == Order::Task::kMeans) return visit_means(lane, piece);
  if (task == Order::Task::kRay) return lane.lp.follow_ray(piece, lane.tally);
  if (task == Order::Task::kSurvey) return visit_each(lane, piece, report.infeasible);
  lane.procedure->evaluate(piece, lane.tally);
  return lane.tally.value();
}

double Lanes::visit_means(Lane& lane, const Box& piece) const {
  Box family;
  Scenario mean;
  start_family(problem_, piece, family);
  do {
    find_mean(problem_, family, mean);
  } while (lane.tally.add(mean, lane.lp.solve_from_current_basis(mean)) &&
           advance_family(problem_, piece, family));
  return lane.tally.value();
}

double Lanes::visit_each(Lane& lane, const Box& piece, std::int64_t& infeasible) const {
  Scenario scenario;
  start(problem_, piece, scenario);
  do {
    const decomposition::Support& support = lane.lp.solve(scenario);
    if (support.status == Status::kInfeasible) {
      ++infeasible;
    } else if (!lane.tally.add(scenario, support)) {
      break;
    }
  } while (advance(problem_, piece, scenario));
  return lane.tally.value();
}

}  // namespace lshaped::stochastic
