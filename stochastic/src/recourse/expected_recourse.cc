#include "stochastic/src/recourse/expected_recourse.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <cmath>
#include <numeric>

namespace lshaped::stochastic {
namespace {

using decomposition::Answer;
using decomposition::Cut;

constexpr double kMemory = 256e6;  // Bytes for stored bases, and as many for scenarios' last ones.

// Enough to balance many threads, yet each long enough to reuse its bases.
std::size_t count_lanes(const TwoStage& problem) {
  const double size = static_cast<double>(problem.scenarios) * problem.stages.second.rows();
  const double lanes = std::clamp(std::sqrt(size) / 32, 1.0, 64.0);
  return std::bit_floor(
      static_cast<std::size_t>(std::min(lanes, static_cast<double>(problem.scenarios))));
}

std::unique_ptr<Procedure> make_procedure(ScenarioLp& lp, Recourse recourse, double memory) {
  if (recourse == Recourse::kIndependent) return std::make_unique<Procedure>(lp);
  if (recourse == Recourse::kLattice) return make_lattice(lp, memory);
  if (recourse == Recourse::kTrickle) return make_trickling(lp, memory);
  if (lp.problem().has_only_random_costs())
    return make_cost_bunching(lp, recourse == Recourse::kAuto);
  return make_bunching(lp, recourse, memory);
}

}  // namespace

ExpectedRecourse::Lane::Lane(const TwoStage& problem, const Options& options, double memory)
    : lp(problem, options, memory),
      procedure(make_procedure(lp, options.recourse, memory)),
      tally(problem) {}

ExpectedRecourse::ExpectedRecourse(const TwoStage& problem, const decomposition::Linking& linking,
                                   const Options& options, tbb::task_arena& arena)
    : problem_(problem),
      linking_(linking),
      options_(options),
      arena_(arena),
      deadline_(options.limits),
      lanes_(count_lanes(problem)),
      pieces_(partition(problem, std::max(options.cuts, static_cast<int>(lanes_.size())))),
      screen_(problem),
      scout_(problem, options, kMemory / 16) {}

void ExpectedRecourse::resample() {
  pieces_ = partition(problem_, static_cast<int>(pieces_.size()));
  screen_ = Screen(problem_);
}

void ExpectedRecourse::begin_pass(std::span<const double> x, bool is_direction) {
  ++pass_.number;
  linking_.shift(x, pass_.shift);
  pass_.weights.clear();
  for (const Coordinate& coordinate : problem_.coordinates) {
    const double constant = is_direction ? 0 : 1;
    pass_.weights.push_back(coordinate.column < 0 ? constant : -x[coordinate.column]);
  }
  pass_.weights_vary = problem_.has_random_technology();
  pass_.limits = deadline_.remaining();
  // Cuts along a ray are made at x = 0.
  anchor_.x.assign(x.begin(), x.end());
  anchor_.shift = pass_.shift;
  if (is_direction) {
    std::ranges::fill(anchor_.x, 0.0);
    std::ranges::fill(anchor_.shift, 0.0);
  }
}

Answer ExpectedRecourse::at_point(std::span<const double> x, double target) {
  const auto start = std::chrono::steady_clock::now();
  Answer answer = evaluate(x, target);
  seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return answer;
}

Answer ExpectedRecourse::evaluate(std::span<const double> x, double target) {
  begin_pass(x, false);
  if (std::vector<Cut> cuts = screen(); !cuts.empty())
    return {.status = Status::kInfeasible, .cuts = std::move(cuts)};
  if (std::optional<Answer> answer = estimate(target)) return *std::move(answer);
  const double before = work();
  Answer answer = visit_all([](Lane& lane, const Box& piece) {
    lane.procedure->evaluate(piece, lane.tally);
    return lane.tally.value();
  });
  exact_work_ = work() - before;
  if (answer.status == Status::kOptimal) exact_scenarios_ += problem_.scenarios;
  return answer;
}

ExpectedRecourse::Survey ExpectedRecourse::survey(std::span<const double> x) {
  Answer answer = at_point(x, kInfinity);
  if (answer.status != Status::kInfeasible) return {answer.status, answer.value};
  std::atomic<std::int64_t> infeasible = 0;
  answer = visit_all([&](Lane& lane, const Box& piece) {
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
  });
  return {answer.status, answer.value, infeasible};
}

std::vector<Cut> ExpectedRecourse::screen() {
  std::vector<Cut> cuts;
  scout_.lp.begin(pass_);
  for (const Scenario& suspect : screen_.suspects()) {
    scout_.tally.clear();
    scout_.tally.add(suspect, scout_.lp.solve(suspect));
    if (scout_.tally.status() == Status::kInfeasible)
      cuts.push_back(scout_.tally.cut(0, linking_, anchor_));
  }
  if (scout_.lp.counts.solves == 0 && lanes_.size() > 1) {
    Scenario first;
    start(problem_, pieces_.front(), first);
    scout_.lp.solve(first);
  }
  return cuts;
}

// Within a family Q is convex in the coordinates, so by Jensen's inequality the means give valid
// cuts. If they already show that x misses its target, the exact pass is saved (on-demand accuracy,
// Oliveira and Sagastizábal 2014). This is tried for as long as it has saved about what it cost.
std::optional<Answer> ExpectedRecourse::estimate(double target) {
  const double means =
      static_cast<double>(std::max<std::int64_t>(std::ssize(pieces_), problem_.families));
  const bool is_cheap =
      4 * means <= static_cast<double>(problem_.scenarios) && 3 * estimate_work_ < exact_work_;
  if (target == kInfinity || !is_cheap) return std::nullopt;
  estimate_savings_ += 0.03 * exact_work_;
  if (estimate_savings_ < 0) return std::nullopt;

  const double before = work();
  Answer answer =
      visit_all([this](Lane& lane, const Box& piece) { return visit_means(lane, piece); });
  estimate_work_ = work() - before;
  estimate_savings_ -= estimate_work_;
  answer.exact = false;
  const bool decides = answer.status == Status::kInfeasible ||
                       (answer.status == Status::kOptimal && answer.value > target);
  if (!decides) return std::nullopt;
  estimate_savings_ += exact_work_;
  return answer;
}

double ExpectedRecourse::visit_means(Lane& lane, const Box& piece) const {
  Box family;
  Scenario mean;
  start_family(problem_, piece, family);
  do {
    find_mean(problem_, family, mean);
  } while (lane.tally.add(mean, lane.lp.solve_from_current_basis(mean)) &&
           advance_family(problem_, piece, family));
  return lane.tally.value();
}

Answer ExpectedRecourse::along_ray(std::span<const double> direction) {
  begin_pass(direction, true);
  return visit_all([this](Lane& lane, const Box& piece) { return visit_ray(lane, piece); });
}

// Far along a ray right-hand sides do not matter, so unless T is random a family needs one LP.
double ExpectedRecourse::visit_ray(Lane& lane, const Box& piece) const {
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

Answer ExpectedRecourse::visit_all(const Visit& visit) {
  std::vector<PieceResult> results(pieces_.size());
  const auto run = [&](std::size_t lane) { visit_lane(lane, visit, results); };
  if (lanes_.size() == 1 || options_.threads == 1) {
    for (std::size_t lane = 0; lane < lanes_.size(); ++lane) run(lane);
  } else {
    // The lanes that have been the most work go first, so that the threads end together.
    std::vector<std::size_t> order(lanes_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater(),
                      [&](std::size_t k) { return lanes_[k] ? lanes_[k]->lp.work() : 0; });
    std::atomic<std::size_t> next = 0;
    arena_.execute([&] {
      tbb::parallel_for(
          std::size_t{0}, order.size(), [&](std::size_t) { run(order[next++]); },
          tbb::simple_partitioner());
    });
  }
  return merge(results);
}

void ExpectedRecourse::visit_lane(std::size_t number, const Visit& visit,
                                  std::span<PieceResult> results) {
  if (!lanes_[number]) {
    lanes_[number] =
        std::make_unique<Lane>(problem_, options_, kMemory / static_cast<double>(lanes_.size()));
    if (scout_.lp.counts.solves > 0)
      lanes_[number]->lp.simplex().set_basis(scout_.lp.simplex().basis());
  }
  Lane& lane = *lanes_[number];
  lane.lp.begin(pass_);
  const std::size_t end = (number + 1) * pieces_.size() / lanes_.size();
  for (std::size_t k = number * pieces_.size() / lanes_.size(); k < end; ++k) {
    PieceResult& result = results[k];
    if (deadline_.has_passed()) {
      result.status = Status::kLimit;
      return;
    }
    lane.tally.clear();
    result.value = visit(lane, pieces_[k]);
    result.status = lane.tally.status();
    result.cut = lane.tally.cut(static_cast<int>(k * groups() / pieces_.size()), linking_, anchor_);
    if (result.status == Status::kInfeasible) result.culprit = lane.tally.culprit();
    if (result.status != Status::kOptimal && result.status != Status::kUnbounded) return;
  }
}

Answer ExpectedRecourse::merge(std::span<PieceResult> results) {
  Answer answer;
  for (PieceResult& result : results) {
    if (result.status != Status::kInfeasible) continue;
    answer.status = Status::kInfeasible;
    answer.cuts.push_back(std::move(result.cut));
    screen_.add(result.culprit);
  }
  if (answer.status == Status::kInfeasible) return answer;
  for (const Status status : {Status::kLimit, Status::kNumericalFailure, Status::kUnbounded}) {
    if (std::ranges::count(results, status, &PieceResult::status) > 0) return {.status = status};
  }
  for (PieceResult& result : results) {
    answer.value += result.value;
    if (!answer.cuts.empty() && answer.cuts.back().group == result.cut.group) {
      accumulate(answer.cuts.back(), result.cut);
    } else {
      answer.cuts.push_back(std::move(result.cut));
    }
  }
  return answer;
}

Counts ExpectedRecourse::counts() const {
  Counts sum = scout_.lp.all_counts();
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    if (lane) sum += lane->lp.all_counts();
  }
  sum.scenarios = exact_scenarios_;
  return sum;
}

double ExpectedRecourse::work() const {
  double sum = scout_.lp.work();
  for (const std::unique_ptr<Lane>& lane : lanes_) sum += lane ? lane->lp.work() : 0;
  return sum;
}

}  // namespace lshaped::stochastic
