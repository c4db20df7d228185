#include "stochastic/src/cluster/requests.h"

#include <exception>
#include <new>

namespace lshaped::stochastic {
namespace {

// The last byte of a reply.
constexpr char kDone = 0;
constexpr char kFailed = 1;

}  // namespace

std::vector<std::string> ask(Cluster& cluster, std::string request,
                             const std::function<void()>& own_part) {
  if (cluster.rank() != 0) throw Error("only rank 0 of a cluster solves; the others call serve()");
  cluster.broadcast(request);
  try {
    own_part();
  } catch (...) {
    cluster.gather({});
    throw;
  }
  std::vector<std::string> replies = cluster.gather({});
  replies.erase(replies.begin());
  for (int rank = 1; std::string & reply : replies) {
    const bool has_failed = reply.back() == kFailed;
    reply.pop_back();
    if (has_failed) throw Error("rank " + std::to_string(rank) + " failed: " + reply);
    ++rank;
  }
  return replies;
}

void answer(Cluster& cluster, const std::function<std::string(Request, Unpacker&)>& reply_to) {
  std::string message;
  cluster.broadcast(message);
  try {
    Unpacker request(message);
    message = reply_to(request.take<Request>(), request) + kDone;
  } catch (const std::bad_alloc&) {
    message = std::string("out of memory") + kFailed;
  } catch (const std::exception& error) {
    message = std::string(error.what()) + kFailed;
  }
  cluster.gather(message);
}

}  // namespace lshaped::stochastic
