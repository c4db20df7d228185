#pragma once

#include <barrier>
#include <memory>
#include <thread>
#include <vector>

#include "lshaped/stochastic/cluster.h"

namespace lshaped::testing {

// A cluster whose ranks are threads. All but rank 0 serve for as long as it lives.
class ThreadCluster {
 public:
  explicit ThreadCluster(int size, const stochastic::Options& serving = {})
      : barrier_(size), mail_(size) {
    for (int rank = 0; rank < size; ++rank) ranks_.push_back(std::make_unique<Rank>(*this, rank));
    for (int rank = 1; rank < size; ++rank)
      threads_.emplace_back([this, rank, serving] { serve(*ranks_[rank], serving); });
  }
  ThreadCluster(const ThreadCluster&) = delete;
  ThreadCluster& operator=(const ThreadCluster&) = delete;
  ~ThreadCluster() { dismiss(*root()); }

  [[nodiscard]] stochastic::Cluster* root() const { return ranks_.front().get(); }

 private:
  class Rank final : public stochastic::Cluster {
   public:
    Rank(ThreadCluster& all, int rank) : all_(all), rank_(rank) {}

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int size() const override { return static_cast<int>(all_.mail_.size()); }
    void broadcast(std::string& message) override { message = exchange(message).front(); }
    std::vector<std::string> gather(const std::string& message) override {
      std::vector<std::string> messages = exchange(message);
      if (rank_ > 0) messages.clear();
      return messages;
    }

   private:
    std::vector<std::string> exchange(const std::string& message) {
      all_.mail_[rank_] = message;
      all_.barrier_.arrive_and_wait();
      std::vector<std::string> messages = all_.mail_;
      all_.barrier_.arrive_and_wait();
      return messages;
    }

    ThreadCluster& all_;
    int rank_;
  };

  std::barrier<> barrier_;
  std::vector<std::string> mail_;
  std::vector<std::unique_ptr<Rank>> ranks_;
  std::vector<std::jthread> threads_;
};

}  // namespace lshaped::testing
