#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <cstdio>
#include <exception>
#include <numeric>
#include <thread>

#include "lshaped/stochastic/cluster.h"

namespace lshaped::stochastic {
namespace {

// MPI_Wait would keep a core busy for as long as the other side works. This adds at most a
// sixteenth to a wait.
void wait_for(MPI_Request request) {
  using Clock = std::chrono::steady_clock;
  constexpr Clock::duration kLongestNap = std::chrono::milliseconds(1);
  const Clock::time_point start = Clock::now();
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    const Clock::duration waited = Clock::now() - start;
    if (waited > kLongestNap) std::this_thread::sleep_for(std::min(waited / 16, kLongestNap));
  }
}

// An error within MPI ends the whole job, as MPI does by default.
class MpiCluster final : public Cluster {
 public:
  MpiCluster() {
    MPI_Initialized(&was_started_);
    int provided = 0;
    if (was_started_ == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_dup(MPI_COMM_WORLD, &world_);
    MPI_Comm_set_errhandler(world_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(world_, &rank_);
    MPI_Comm_size(world_, &size_);
  }
  MpiCluster(const MpiCluster&) = delete;
  MpiCluster& operator=(const MpiCluster&) = delete;

  // MPI_Finalize would wait for ranks that may themselves be waiting for this one. Without it, the
  // launcher ends them when this process ends.
  ~MpiCluster() override {
    if (std::uncaught_exceptions() > 0) return;
    MPI_Comm_free(&world_);
    if (was_started_ == 0) MPI_Finalize();
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }

  void broadcast(std::string& message) override try {
    int length = counted(message.size());
    MPI_Request request{};
    MPI_Ibcast(&length, 1, MPI_INT, 0, world_, &request);
    wait_for(request);
    message.resize(length);
    MPI_Bcast(message.data(), length, MPI_BYTE, 0, world_);
  } catch (const std::exception& error) {
    abort(error);
  }

  std::vector<std::string> gather(const std::string& message) override try {
    const int length = counted(message.size());
    std::vector<int> lengths(rank_ == 0 ? size_ : 0);
    MPI_Request request{};
    MPI_Igather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, 0, world_, &request);
    wait_for(request);

    std::string all(counted(std::accumulate(lengths.begin(), lengths.end(), std::size_t{0})), 0);
    std::vector<int> starts(lengths.size());
    std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
    MPI_Gatherv(message.data(), length, MPI_BYTE, all.data(), lengths.data(), starts.data(),
                MPI_BYTE, 0, world_);
    std::vector<std::string> messages(lengths.size());
    for (std::size_t k = 0; k < lengths.size(); ++k) messages[k].assign(all, starts[k], lengths[k]);
    return messages;
  } catch (const std::exception& error) {
    abort(error);
  }

 private:
  static int counted(std::size_t bytes) {
    if (bytes > INT_MAX) throw Error("a message is over the limit of 2 GiB");
    return static_cast<int>(bytes);
  }

  // An exchange that is half done cannot be taken back.
  [[noreturn]] void abort(const std::exception& error) const {
    std::fprintf(stderr, "rank %d failed: %s\n", rank_, error.what());
    MPI_Abort(world_, 2);
    std::terminate();
  }

  MPI_Comm world_{};
  int was_started_ = 0;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace
}  // namespace lshaped::stochastic

extern "C" lshaped::stochastic::Cluster* lshaped_join_mpi() {
  return new lshaped::stochastic::MpiCluster();
}
