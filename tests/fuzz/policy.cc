#include "stochastic/src/checkpoint/format.h"
#include "stochastic/src/packing/packing.h"
#include "stochastic/src/sddp/policy_file.h"
#include "tests/fuzz/target.h"
#include "tests/stochastic/reservoir.h"

namespace lshaped::fuzz {
namespace {

namespace sddp = stochastic::sddp;

void try_to_load(std::string_view bytes) {
  static const sddp::Network network(stochastic::graphs::reservoir(4), {.risk_weight = 0}, true);
  sddp::SavedPolicy saved;
  sddp::Approximation approximation;
  try {
    saved = sddp::decode_policy(bytes);
    require(encode(saved) == bytes, "the policy comes back");
    approximation = from_saved(saved, network);
  } catch (const Error&) {
    return;
  }
  const sddp::SavedPolicy again = to_saved(saved.fingerprint, network, approximation);
  require(from_saved(again, network).cuts() <= approximation.cuts(), "its cuts load again");
}

}  // namespace

void fuzz(std::string_view bytes) {
  try_to_load(bytes);
  const std::string body(bytes.substr(0, bytes.size() - sizeof(std::uint64_t)));
  try_to_load(body + stochastic::pack(stochastic::digest(body)));  // With its checksum repaired.
}

}  // namespace lshaped::fuzz
