#include "stochastic/src/checkpoint/format.h"
#include "stochastic/src/packing/packing.h"
#include "tests/fuzz/target.h"

namespace lshaped::fuzz {
namespace {

void try_to_decode(std::string_view bytes) {
  stochastic::Saved saved;
  try {
    saved = stochastic::decode(bytes);
  } catch (const Error&) {
    return;
  }
  require(stochastic::encode(saved) == bytes, "the checkpoint comes back");
}

}  // namespace

// The bytes as they are, and with their checksum repaired, so that the parser is reached.
void fuzz(std::string_view bytes) {
  try_to_decode(bytes);
  const std::string body(bytes.substr(0, bytes.size() - sizeof(std::uint64_t)));
  try_to_decode(body + stochastic::pack(stochastic::digest(body)));
}

}  // namespace lshaped::fuzz
