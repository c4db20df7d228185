#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lshaped/stochastic/solve.h"

// One solve on several processes. Rank 0 solves with Options::cluster set, as often as it likes,
// and then calls dismiss(). The others call serve(), and need no program of their own.
namespace lshaped::stochastic {

// How the processes talk. All must run the same build of the library.
class Cluster {
 public:
  virtual ~Cluster() = default;

  [[nodiscard]] virtual int rank() const = 0;  // From 0.
  [[nodiscard]] virtual int size() const = 0;

  // Every rank makes the same calls in the same order, from one thread.
  // Replaces each rank's message by that of rank 0.
  virtual void broadcast(std::string& message) = 0;
  // Rank 0 gets all the messages, by rank. The others get none.
  virtual std::vector<std::string> gather(const std::string& message) = 0;
};

// All of MPI_COMM_WORLD. It starts and ends MPI, unless the caller has started that. Throws an
// Error if the plug-in liblshaped_mpi.so cannot be loaded.
std::unique_ptr<Cluster> join_mpi();

// Works for rank 0 until it is dismissed. Of the options it takes `kernel`, `threads` and
// `limits.interrupt`. If its work throws, the solve on rank 0 throws an Error that names the rank.
void serve(Cluster& cluster, const Options& options = {});
void dismiss(Cluster& cluster);

}  // namespace lshaped::stochastic
