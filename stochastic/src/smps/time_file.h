#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/name_table.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::stochastic {

inline constexpr std::string_view kLaterColumnError =
    "row '{}' uses column '{}', which belongs to a later period";

// The periods' names, as views into the time file.
struct Periods {
  text::NameTable names;
  std::unordered_map<std::string, int> in_capitals;  // The first stage with each such name.

  [[nodiscard]] int size() const { return names.size(); }
  // The stage with this name, in another letter case or spacing if need be; or NameTable::kAbsent.
  [[nodiscard]] int find(std::string_view name) const;
};

// Sets the stages of a program that has its core, and checks that no row uses a later column.
Periods parse_time(const text::File& file, const lp::MpsFile& core, Program& program,
                   const WarningHandler& warn);

}  // namespace lshaped::stochastic
