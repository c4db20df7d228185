#include "stochastic/src/sddp/rounds.h"

#include <algorithm>
#include <bit>

#include "stochastic/src/packing/graph_fields.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

using sddp::CutTable, sddp::Future, sddp::Selection, sddp::Start, sddp::Update;

template <>
inline constexpr auto kFields<CutTable> = std::tuple(&CutTable::group, &CutTable::states,
                                                     &CutTable::size, &CutTable::blocks);
template <>
inline constexpr auto kFields<Selection::Visit> = std::tuple(&Selection::Visit::height,
                                                             &Selection::Visit::cut);
template <>
inline constexpr auto kFields<Selection> = std::tuple(&Selection::states, &Selection::visits,
                                                      &Selection::uses, &Selection::places,
                                                      &Selection::numbers);
template <>
inline constexpr auto kFields<Start> = std::tuple(&Start::basis, &Start::cuts);
template <>
inline constexpr auto kFields<Future> = std::tuple(&Future::tables, &Future::selections,
                                                   &Future::start, &Future::error);
template <>
inline constexpr auto kFields<Update::Cuts> = std::tuple(&Update::Cuts::node, &Update::Cuts::state,
                                                         &Update::Cuts::cuts, &Update::Cuts::rise);
template <>
inline constexpr auto kFields<Update::Basis> = std::tuple(&Update::Basis::node,
                                                          &Update::Basis::start);
template <>
inline constexpr auto kFields<Update> = std::tuple(&Update::status, &Update::cost, &Update::cuts,
                                                   &Update::bases, &Update::counts);

namespace sddp {
namespace {

constexpr int kPathsAlone = 16;  // The first ones, each of which changes the most.
constexpr int kPathsPerLane = 64;
constexpr int kMostLanes = 256;

// Of `count` paths from `first` on, those that are one rank's.
std::vector<Update> follow_share(const Setting& setting, std::uint64_t seed, std::int64_t first,
                                 int count, int rank, int ranks) {
  std::vector<Update> updates((count - rank + ranks - 1) / ranks);
  setting.run.for_each(updates.size(), [&](std::size_t k) {
    const Network& network = setting.network;
    const std::int64_t number = first + rank + static_cast<std::int64_t>(k) * ranks;
    updates[k] = follow_path(setting, training_path(network, seed, number), network.initial_state);
  });
  return updates;
}

}  // namespace

int size_of_round(std::int64_t paths) {
  if (paths < kPathsAlone) return 1;
  const auto lanes = std::clamp<std::uint64_t>(paths / kPathsPerLane, 2, kMostLanes);
  return static_cast<int>(std::bit_floor(lanes));
}

Path training_path(const Network& network, std::uint64_t seed, std::int64_t number) {
  const Stream stream = Stream(seed).branch(static_cast<int>(Purpose::kTraining));
  return draw_path(network, stream.branch(number), /*least_weight=*/1);
}

Rounds::Rounds(const Task& task, Approximation& approximation)
    : task_(task),
      approximation_(approximation),
      cluster_(count_ranks(task.options.cluster) > 1 ? task.options.cluster : nullptr) {
  if (cluster_ == nullptr) return;
  ask(*cluster_, pack(Request::kOpenPaths, task.graph, task.network.risk, approximation.futures,
                      task.training.seed, task.options.recourse, task.options.cut_removal));
}

std::vector<Update> Rounds::follow(int count, const Setting& setting) {
  const int ranks = count_ranks(cluster_);
  std::vector<std::vector<Update>> shares(ranks);
  const auto follow_own = [&] {
    shares[0] = follow_share(setting, task_.training.seed, approximation_.paths, count, 0, ranks);
  };
  if (cluster_ == nullptr) {
    follow_own();
    return std::move(shares[0]);
  }
  const std::string request = pack(Request::kFollowPaths, std::exchange(unsent_, {}),
                                   approximation_.paths, count, setting.run.time_left().time_limit);
  for (int rank = 1; const std::string& reply : ask(*cluster_, request, follow_own)) {
    Unpacker unpacker(reply);
    unpacker.read(shares[rank++]);
    setting.run.count_pivots(unpacker.take<std::int64_t>());
  }
  std::vector<Update> updates(count);
  for (int k = 0; k < count; ++k) updates[k] = std::move(shares[k % ranks][k / ranks]);
  return updates;
}

void Rounds::apply(std::span<const Update> updates) {
  sddp::apply(updates, selects(task_.options), task_.run, approximation_);
  if (cluster_ != nullptr) unsent_.insert(unsent_.end(), updates.begin(), updates.end());
}

std::string PathServer::reply_to(Request request, Unpacker& message) {
  if (request == Request::kOpenPaths) {
    const auto graph = message.take<PolicyGraph>();
    network_.emplace(graph, message.take<Risk>(), /*fits_units=*/true);
    message.read(approximation_.futures);
    message.read(seed_);
    message.read(options_.recourse);
    message.read(options_.cut_removal);
    return {};
  }
  const auto updates = message.take<std::vector<Update>>();
  const auto first = message.take<std::int64_t>();
  const auto count = message.take<int>();
  message.read(options_.limits.time_limit);
  const Run run = start_run(options_);
  apply(updates, selects(options_), run, approximation_);
  const std::string reply =
      pack(follow_share(setting_of(*network_, approximation_, options_, run), seed_, first, count,
                        cluster_.rank(), cluster_.size()));
  return reply + pack(run.pivots());
}

}  // namespace sddp
}  // namespace lshaped::stochastic
