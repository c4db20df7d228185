#include "stochastic/src/recourse/expected_recourse.h"

#include <algorithm>
#include <iterator>

namespace lshaped::stochastic {

using decomposition::Answer;
using decomposition::Cut;
using Task = Order::Task;

ExpectedRecourse::ExpectedRecourse(const TwoStage& problem, const decomposition::Linking& linking,
                                   const Options& options, const Run& run, int part)
    : problem_(problem),
      linking_(linking),
      options_(options),
      run_(run),
      lanes_(problem, linking, options, run),
      screen_(problem, lanes_.own().presolve() == nullptr),
      part_(part) {}

void ExpectedRecourse::resample() {
  lanes_.resample();
  screen_ = Screen(problem_, lanes_.own().presolve() == nullptr);
}

Answer ExpectedRecourse::answer(Order order, double target) {
  order.pass = order_.pass + 1;
  order_ = std::move(order);
  lanes_.own().aim(order_);
  if (order_.task != Task::kExact) return visit_all(order_.task);
  if (std::vector<Cut> cuts = screen(); !cuts.empty())
    return {.status = Status::kInfeasible, .cuts = std::move(cuts)};
  if (std::optional<Answer> answer = estimate(target)) return *std::move(answer);
  const double before = work();
  Answer answer = visit_all(Task::kExact);
  exact_work_ = work() - before;
  if (answer.status == Status::kOptimal && answer.exact) exact_scenarios_ += problem_.scenarios;
  return answer;
}

ExpectedRecourse::Survey ExpectedRecourse::survey(std::span<const double> x) {
  Answer answer = this->answer({.x = {x.begin(), x.end()}}, kInfinity);
  if (answer.status != Status::kInfeasible) return {answer.status, answer.value};
  answer = visit_all(Task::kSurvey);
  Survey survey{answer.status, answer.value};
  for (const LaneReport& report : reports_) survey.infeasible += report.infeasible;
  return survey;
}

ScenarioLp& ExpectedRecourse::screening_lp() {
  const Lanes& lanes = lanes_.own();
  if (!screening_lp_)
    screening_lp_.emplace(problem_, options_, run_, problem_.share * kBasisMemory / 16,
                          lanes.presolve(), lanes.small_lps());
  screening_lp_->begin(lanes.pass());
  return *screening_lp_;
}

std::vector<Cut> ExpectedRecourse::screen() {
  const Lanes& lanes = lanes_.own();
  std::vector<Cut> cuts;
  if (lanes.has_batches()) return cuts;
  for (const Scenario& screened : screen_.scenarios_to_screen()) {
    const decomposition::Support& support = screening_lp().solve(screened);
    if (support.status != Status::kInfeasible) continue;
    Tally tally(problem_);
    tally.add(screened, support);
    cuts.push_back(tally.cut(0, linking_, lanes.pass()));
    cuts.back().origin = std::make_shared<Origin>(
        Origin{part_, -1, std::make_shared<const std::vector<double>>(order_.x)});
  }
  if (!screening_lp_ && lanes.count() > 1 && !lanes.has_starts()) {
    Scenario first;
    start(problem_, lanes.pieces().front().box, first);
    screening_lp().solve(first);
  }
  if (screening_lp_) screening_lp_->pause();
  return cuts;
}

// Within a family Q is convex in the coordinates, so by Jensen's inequality the means give valid
// cuts. If they already show that x misses its target, the exact pass is saved (on-demand accuracy,
// Oliveira and Sagastizábal 2014). This is tried for as long as it has saved about what it cost.
std::optional<Answer> ExpectedRecourse::estimate(double target) {
  const double means = static_cast<double>(
      std::max<std::int64_t>(std::ssize(lanes_.own().pieces()), problem_.families));
  const bool is_cheap =
      4 * means <= static_cast<double>(problem_.scenarios) && 3 * estimate_work_ < exact_work_;
  if (target == kInfinity || !is_cheap) return std::nullopt;
  estimate_savings_ += 0.03 * exact_work_;
  if (estimate_savings_ < 0) return std::nullopt;

  const double before = work();
  Answer answer = visit_all(Task::kMeans);
  estimate_work_ = work() - before;
  estimate_savings_ -= estimate_work_;
  answer.exact = false;
  const bool decides = answer.status == Status::kInfeasible ||
                       (answer.status == Status::kOptimal && answer.value > target);
  if (!decides) return std::nullopt;
  estimate_savings_ += exact_work_;
  return answer;
}

Answer ExpectedRecourse::visit_all(Task task) {
  order_.task = task;
  order_.start.clear();
  if (reports_.empty() && screening_lp_) order_.start = screening_lp_->basis();
  reports_ = lanes_.work_on(order_);
  return merge();
}

Answer ExpectedRecourse::merge() {
  std::vector<PieceResult> results;
  for (LaneReport& report : reports_) std::ranges::move(report.pieces, std::back_inserter(results));
  const auto point =
      order_.is_ray() ? nullptr : std::make_shared<const std::vector<double>>(order_.x);
  Answer answer;
  std::shared_ptr<Origin> origin;  // Of the last cut.
  const auto take = [&](PieceResult& result, bool joins_last) {
    if (joins_last) {
      accumulate(answer.cuts.back(), result.cut);
    } else {
      result.cut.origin = origin = std::make_shared<Origin>(Origin{part_, result.group, point});
      answer.cuts.push_back(std::move(result.cut));
    }
    if (!result.record.spans.empty()) origin->records.push_back(std::move(result.record));
  };

  for (PieceResult& result : results) {
    if (result.status != Status::kInfeasible) continue;
    answer.status = Status::kInfeasible;
    take(result, false);
    screen_.add(result.infeasible_scenario);
  }
  if (answer.status == Status::kInfeasible) return answer;
  for (const Status status : {Status::kLimit, Status::kNumericalFailure, Status::kUnbounded}) {
    if (std::ranges::count(results, status, &PieceResult::status) > 0) return {.status = status};
  }
  for (PieceResult& result : results) {
    answer.value += result.value;
    answer.exact = answer.exact && result.is_exact;
    take(result, origin && origin->group == result.group);
  }
  return answer;
}

Counts ExpectedRecourse::counts() const {
  Counts sum = screening_lp_ ? screening_lp_->all_counts() : Counts();
  for (const LaneReport& report : reports_) sum += report.counts;
  sum.scenarios = exact_scenarios_;
  return sum;
}

double ExpectedRecourse::work() const {
  double sum = screening_lp_ ? screening_lp_->work() : 0;
  for (const LaneReport& report : reports_) sum += report.work;
  return sum;
}

}  // namespace lshaped::stochastic
