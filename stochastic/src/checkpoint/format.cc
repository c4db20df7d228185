#include "stochastic/src/checkpoint/format.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <cmath>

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

constexpr std::string_view kMagic = "lshaped checkpoint\n";
constexpr std::uint32_t kVersion = 1;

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

std::string encode(const Saved& saved) {
  std::string bytes = std::string(kMagic) + pack(kVersion, saved);
  append(bytes, digest(bytes));
  return bytes;
}

Saved decode(std::string_view bytes) {
  if (!bytes.starts_with(kMagic)) throw Error("this is not a checkpoint");
  const std::string_view body = bytes.substr(0, bytes.size() - sizeof(std::uint64_t));
  if (body.size() < kMagic.size() || bytes.substr(body.size()) != pack(digest(body)))
    throw Error("the checkpoint is damaged: its checksum is wrong");

  Unpacker content(body.substr(kMagic.size()));
  if (const auto version = content.take<std::uint32_t>(); version != kVersion) {
    throw Error("the checkpoint has format version " + std::to_string(version) +
                ", which needs a later release of lshaped");
  }
  auto saved = content.take<Saved>();
  if (!content.is_done() || !is_sound(saved))
    throw Error("the checkpoint is damaged: it holds what no run would save");
  return saved;
}

}  // namespace lshaped::stochastic
