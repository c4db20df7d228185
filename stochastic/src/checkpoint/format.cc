#include "stochastic/src/checkpoint/format.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "stochastic/src/packing/program_fields.h"

namespace lshaped::stochastic {

using decomposition::CutsAndBounds;

template <>
inline constexpr auto kFields<CutsAndBounds> = std::tuple(&CutsAndBounds::lower,
                                                          &CutsAndBounds::upper,
                                                          &CutsAndBounds::best,
                                                          &CutsAndBounds::radius,
                                                          &CutsAndBounds::cuts);

template <>
inline constexpr auto kFields<Replication> = std::tuple(&Replication::bound,
                                                        &Replication::objective,
                                                        &Replication::plan);

template <>
inline constexpr auto kFields<Saved> = std::tuple(&Saved::fingerprint,
                                                  &Saved::feasibility_tolerance,
                                                  &Saved::optimality_tolerance, &Saved::groups,
                                                  &Saved::layout, &Saved::known,
                                                  &Saved::replications);

namespace {

constexpr std::uint32_t kVersion = 1;

std::string magic_of(std::string_view kind) { return "lshaped " + std::string(kind) + '\n'; }

bool are_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool is_sound(const Saved& saved) {
  const CutsAndBounds& known = saved.known;
  const auto is_sound_cut = [&](const decomposition::Cut& cut) {
    return cut.group >= decomposition::Cut::kFeasibility && cut.group < saved.groups &&
           std::isfinite(cut.constant) && std::ranges::all_of(cut.slope, [](lp::Entry entry) {
             return entry.index >= 0 && std::isfinite(entry.value);
           });
  };
  return saved.groups >= 0 && known.lower < kInfinity && known.upper > -kInfinity &&
         known.radius >= 0 && are_finite(known.best) &&
         std::ranges::all_of(known.cuts, is_sound_cut) &&
         std::ranges::all_of(saved.replications,
                             [](const Replication& one) { return are_finite(one.plan); });
}

}  // namespace

std::uint64_t digest(std::string_view bytes) {
  constexpr std::uint64_t kOnes = ~std::uint64_t{0};
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, kOnes, kOnes, true, true> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::string seal(std::string_view kind, std::uint32_t version, std::string_view content) {
  std::string bytes = magic_of(kind).append(pack(version)).append(content);
  append(bytes, digest(bytes));
  return bytes;
}

std::string_view unseal(std::string_view kind, std::uint32_t version, std::string_view bytes) {
  const std::string magic = magic_of(kind);
  const std::string name(kind);
  if (!bytes.starts_with(magic)) throw Error("this is not a " + name);
  const std::string_view body = bytes.substr(0, bytes.size() - sizeof(std::uint64_t));
  if (body.size() < magic.size() || bytes.substr(body.size()) != pack(digest(body)))
    throw Error("the " + name + " is damaged: its checksum is wrong");
  if (const auto own = Unpacker(body.substr(magic.size())).take<std::uint32_t>(); own != version) {
    throw Error("the " + name + " has format version " + std::to_string(own) +
                ", which needs a later release of lshaped");
  }
  return body.substr(magic.size() + sizeof version);
}

std::string read_sealed(std::string_view kind, const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored) && !std::filesystem::is_regular_file(path, ignored))
    throw Error("this is not a " + std::string(kind));
  std::ifstream file(path, std::ios::binary);
  if (!file) throw Error(std::string("cannot read: ") + std::strerror(errno));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

bool holds_checkpoint(const std::string& path) try {
  return read_sealed(kCheckpoint, path).starts_with(magic_of(kCheckpoint));
} catch (const Error&) {
  return false;
}

std::string encode(const Saved& saved) { return seal(kCheckpoint, kVersion, pack(saved)); }

Saved decode(std::string_view bytes) {
  Unpacker content(unseal(kCheckpoint, kVersion, bytes));
  auto saved = content.take<Saved>();
  if (!content.is_done() || !is_sound(saved))
    throw Error("the checkpoint is damaged: it holds what no run would save");
  return saved;
}

}  // namespace lshaped::stochastic
