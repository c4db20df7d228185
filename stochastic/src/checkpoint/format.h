#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lshaped/decomposition/internal/cutting_planes.h"

// The bytes of a checkpoint. docs/long-runs.md lists them.
namespace lshaped::stochastic {

// A sampled problem that has been solved.
struct Replication {
  double bound = 0;  // The proven one, so that a solve's tolerance cannot spoil an interval.
  double objective = 0;
  std::vector<double> plan;
};

struct Saved {
  std::uint64_t fingerprint = 0;
  double feasibility_tolerance = 0;
  double optimality_tolerance = 0;

  int groups = 0;
  std::uint64_t layout = 0;  // A digest of what the cuts' columns and groups stand for.
  decomposition::CutsAndBounds known;

  std::vector<Replication> replications;
};

// CRC-64, as the xz format has it.
std::uint64_t digest(std::string_view bytes);

std::string encode(const Saved& saved);
// Throws an Error that says what is wrong with the bytes.
Saved decode(std::string_view bytes);

}  // namespace lshaped::stochastic
