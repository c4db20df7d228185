#include "stochastic/src/cluster/sample_waves.h"

#include <algorithm>
#include <utility>

#include "stochastic/src/packing/program_fields.h"
#include "stochastic/src/sampling/draw.h"
#include "stochastic/src/solve/job.h"

namespace lshaped::stochastic {

using Solved = decomposition::Result;

template <>
inline constexpr auto kFields<Limits> = std::tuple(&Limits::time_limit, &Limits::iteration_limit);

template <>
inline constexpr auto kFields<Options> = std::tuple(&Options::method, &Options::recourse,
                                                    &Options::cuts, &Options::gap,
                                                    &Options::cut_removal, &Options::radius,
                                                    &Options::phase_one_weights);

template <>
inline constexpr auto kFields<Sampling> = std::tuple(&Sampling::samples, &Sampling::seed,
                                                     &Sampling::scheme);

template <>
inline constexpr auto kFields<Hint> = std::tuple(&Hint::start, &Hint::radius, &Hint::gap);

template <>
inline constexpr auto kFields<Solved> = std::tuple(&Solved::status, &Solved::objective,
                                                   &Solved::solution, &Solved::lower_bound,
                                                   &Solved::upper_bound, &Solved::iterations,
                                                   &Solved::feasibility_cuts,
                                                   &Solved::optimality_cuts);

template <>
inline constexpr auto kFields<Result> = std::tuple(&Result::pivots, &Result::recourse_work);

// One rank's part in the waves. It keeps its stored bases from one to the next.
class SampleWorker {
 public:
  SampleWorker(Program program, Options options, Sampling sampling, const Run& run)
      : program_(std::move(program)),
        sampling_(std::move(sampling)),
        run_(run),
        solver_(std::move(options), run) {}

  // Its result, and then all the work so far.
  std::string solve(int replication, const Hint& hint) {
    const Solved solved = solve_sample(replication, hint);
    Result work;
    solver_.add_work(work);
    work.pivots = run_.pivots();
    return pack(solved, work);
  }

 private:
  Solved solve_sample(int replication, const Hint& hint) try {
    return solver_.solve(draw_for(Purpose::kReplication, replication, program_, sampling_, run_),
                         hint);
  } catch (const Stopped&) {
    return {Status::kLimit};
  }

  Program program_;
  Sampling sampling_;
  Run run_;
  SampleSolver solver_;
};

bool SampleWaves::are_worthwhile(const Program& program, const Options& options, int replications) {
  const int ranks = count_ranks(options.cluster);
  const auto has_sampler = [](const ContinuousFactor& one) { return one.sampler != nullptr; };
  return ranks > 1 && 2 * replications > ranks &&
         std::ranges::none_of(program.continuous_factors, has_sampler);
}

SampleWaves::SampleWaves(const Program& program, const Options& options, const Sampling& sampling,
                         const Run& run)
    : cluster_(*options.cluster), run_(run), work_(cluster_.size()) {
  Options alone = options;
  alone.cluster = nullptr;
  const Limits limits{run.time_left().time_limit, run.iteration_limit()};
  ask(cluster_, pack(Request::kOpenSamples, program, program.stage_names, alone, limits, sampling));
  own_ = std::make_unique<SampleWorker>(program, alone, sampling, run);
}

SampleWaves::~SampleWaves() = default;

std::vector<Solved> SampleWaves::solve(int first, int most, const Hint& hint) {
  std::string own;
  std::vector<std::string> replies = ask(cluster_, pack(Request::kSolveSamples, first, most, hint),
                                         [&] { own = own_->solve(first, hint); });
  replies.insert(replies.begin(), std::move(own));
  std::vector<Solved> wave(std::min(most, cluster_.size()));
  for (std::size_t rank = 0; rank < wave.size(); ++rank) {
    Unpacker reply(replies[rank]);
    reply.read(wave[rank]);
    reply.read(work_[rank]);
  }
  return wave;
}

void SampleWaves::add_work(Result& result) const {
  for (const Result& work : work_) result.recourse_work += work.recourse_work;
  for (const Result& remote : std::span(work_).subspan(1)) run_.count_pivots(remote.pivots);
}

SampleServer::SampleServer(const Cluster& cluster, const Options& options)
    : cluster_(cluster), options_(options) {}

SampleServer::~SampleServer() = default;

std::string SampleServer::reply_to(Request request, Unpacker& message) {
  if (request == Request::kOpenSamples) {
    auto program = message.take<Program>();
    message.read(program.stage_names);
    Options options = options_;
    message.read(options);
    message.read(options.limits);
    worker_ = std::make_unique<SampleWorker>(std::move(program), options, message.take<Sampling>(),
                                             start_run(options));
    return {};
  }
  const auto first = message.take<int>();
  if (cluster_.rank() >= message.take<int>()) return {};
  return worker_->solve(first + cluster_.rank(), message.take<Hint>());
}

}  // namespace lshaped::stochastic
