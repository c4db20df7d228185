#include "stochastic/src/recourse/lanes.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <numeric>

namespace lshaped::stochastic {
namespace {

std::unique_ptr<Procedure> make_procedure(ScenarioLp& lp, Recourse recourse, double memory) {
  if (recourse == Recourse::kIndependent) return std::make_unique<Procedure>(lp);
  if (recourse == Recourse::kLattice) return make_lattice(lp, memory);
  if (recourse == Recourse::kTrickle) return make_trickling(lp, memory);
  if (lp.problem().has_only_random_costs())
    return make_cost_bunching(lp, recourse == Recourse::kAuto);
  return make_bunching(lp, recourse, memory);
}

}  // namespace

Lanes::Lane::Lane(const TwoStage& problem, const Options& options, double memory)
    : lp(problem, options, memory),
      procedure(make_procedure(lp, options.recourse, memory)),
      tally(problem) {}

Lanes::Lanes(const TwoStage& problem, const decomposition::Linking& linking, const Options& options,
             tbb::task_arena& arena, int rank, int ranks)
    : problem_(problem),
      linking_(linking),
      options_(options),
      arena_(arena),
      rank_(rank),
      ranks_(ranks),
      count_(count_lanes(problem, ranks)),
      lanes_((count_ - rank + ranks - 1) / ranks),
      pieces_(cut_into_pieces(problem, options.cuts, ranks)) {}

void Lanes::aim(const Order& order) {
  const bool is_direction = order.task == Order::Task::kRay;
  pass_.number = order.pass;
  linking_.shift(order.x, pass_.shift);
  pass_.weights.clear();
  for (const Coordinate& coordinate : problem_.coordinates) {
    const double constant = is_direction ? 0 : 1;
    pass_.weights.push_back(coordinate.column < 0 ? constant : -order.x[coordinate.column]);
  }
  pass_.weights_vary = problem_.has_random_technology();
  pass_.limits = {.time_limit = order.time_limit, .interrupt = options_.limits.interrupt};
  deadline_ = Deadline(pass_.limits);
  // Cuts along a ray are made at x = 0.
  anchor_.x = order.x;
  anchor_.shift = pass_.shift;
  if (is_direction) {
    std::ranges::fill(anchor_.x, 0.0);
    std::ranges::fill(anchor_.shift, 0.0);
  }
}

std::vector<LaneReport> Lanes::run(const Order& order) {
  std::vector<LaneReport> reports(lanes_.size());
  const auto run_at = [&](std::size_t place) { reports[place] = run_lane(place, order); };
  if (lanes_.size() == 1 || options_.threads == 1) {
    for (std::size_t place = 0; place < lanes_.size(); ++place) run_at(place);
    return reports;
  }
  // The lanes that have been the most work go first, so that the threads end together.
  std::vector<std::size_t> places(lanes_.size());
  std::iota(places.begin(), places.end(), 0);
  std::ranges::sort(places, std::greater(),
                    [&](std::size_t k) { return lanes_[k] ? lanes_[k]->lp.work() : 0; });
  std::atomic<std::size_t> next = 0;
  arena_.execute([&] {
    tbb::parallel_for(
        std::size_t{0}, places.size(), [&](std::size_t) { run_at(places[next++]); },
        tbb::simple_partitioner());
  });
  return reports;
}

LaneReport Lanes::run_lane(std::size_t place, const Order& order) {
  if (!lanes_[place]) {
    lanes_[place] =
        std::make_unique<Lane>(problem_, options_, kBasisMemory / count_lanes(problem_));
    if (!order.start.empty()) lanes_[place]->lp.simplex().set_basis(order.start);
  }
  Lane& lane = *lanes_[place];
  lane.lp.begin(pass_);
  LaneReport report;
  const std::size_t number = rank_ + place * ranks_;
  const std::size_t end = (number + 1) * pieces_.size() / count_;
  for (std::size_t k = number * pieces_.size() / count_; k < end; ++k) {
    PieceResult& result = report.pieces.emplace_back();
    if (deadline_.has_passed()) {
      result.status = Status::kLimit;
      break;
    }
    lane.tally.clear();
    result.value = visit(order.task, lane, pieces_[k].box, report);
    result.status = lane.tally.status();
    result.cut = lane.tally.cut(pieces_[k].group, linking_, anchor_);
    if (result.status == Status::kInfeasible) result.culprit = lane.tally.culprit();
    if (result.status != Status::kOptimal && result.status != Status::kUnbounded) break;
  }
  report.counts = lane.lp.all_counts();
  report.work = lane.lp.work();
  return report;
}

double Lanes::visit(Order::Task task, Lane& lane, const Box& piece, LaneReport& report) const {
  if (task == Order::Task::kMeans) return visit_means(lane, piece);
  if (task == Order::Task::kRay) return visit_ray(lane, piece);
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

// Far along a ray right-hand sides do not matter, so unless T is random a family needs one LP.
double Lanes::visit_ray(Lane& lane, const Box& piece) const {
  double total = 0;
  Scenario scenario;
  const auto add = [&] {
    double rate = 0;
    const bool goes_on = lane.tally.add(scenario, lane.lp.solve_ray(scenario, rate));
    total += scenario.probability * rate;
    return goes_on;
  };
  if (problem_.has_random_technology()) {
    start(problem_, piece, scenario);
    while (add() && advance(problem_, piece, scenario)) {
    }
    return total;
  }
  Box family;
  start_family(problem_, piece, family);
  do {
    find_mean(problem_, family, scenario);
  } while (add() && advance_family(problem_, piece, family));
  return total;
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
