#include "stochastic/src/sof/supports.h"

#include <cmath>
#include <string>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/tolerances.h"
#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic::sof {
namespace {

using Kind = Location::Kind;

// Stands for an infinite value. Times any coefficient it is still huge, and still a number.
constexpr double kBeyond = 1e150;

bool is_infinite(const Location& location, double value) {
  const bool is_limit = location.kind == Kind::kRhsShift || location.kind == Kind::kColumnLower ||
                        location.kind == Kind::kColumnUpper;
  return std::abs(value) >= (is_limit ? text::kInfiniteLimit : text::kInfiniteMagnitude);
}

}  // namespace

std::vector<double> Supports::values_of(const JsonNode& owner) const {
  const JsonNode support = owner["support"];
  std::vector<double> values(random_names_.size(), kUnknown);
  for (const text::Json::Member& member : support.members()) {
    const JsonNode given = support.member(member);
    double& value =
        values[find(random_names_, member.key, given, "one of the subproblem's random variables")];
    if (!std::isnan(value)) given.fail("the key is given twice");
    value = given.number();
    if (std::isinf(text::as_limit(value))) value = std::copysign(kBeyond, value);
  }
  for (int k = 0; k < random_names_.size(); ++k) {
    if (std::isnan(values[k]))
      owner.fail("the support has no value for " + text::in_quotes(random_names_[k]));
  }
  return values;
}

int Supports::removable_limit(int row, double shift) {
  const bool is_upper = shift > 0;
  if (std::isfinite(is_upper ? node_.model.row_lower[row] : node_.model.row_upper[row])) return -1;
  const auto [place, is_new] = limits_.emplace(row, static_cast<int>(node_.locations.size()));
  if (is_new) node_.locations.push_back({is_upper ? Kind::kRowUpper : Kind::kRowLower, row});
  return place->second;
}

std::vector<lp::Entry> Supports::noise_of(const JsonNode& owner) {
  const lp::Model& model = node_.model;
  std::vector<lp::Entry> noise = node_.noise_at(values_of(owner));
  noise.resize(noise.size() - limits_.size());  // Those are set only where they are infinite.
  for (std::size_t k = 0, size = noise.size(); k < size; ++k) {
    const Location location = node_.locations[k];
    const double value = noise[k].value;
    if (!is_infinite(location, value)) continue;
    noise[k].value = 0;
    const bool is_shift = location.kind == Kind::kRhsShift;
    if (is_shift && std::isinf(model.row_lower[location.row]) &&
        std::isinf(model.row_upper[location.row]))
      continue;
    const int limit = is_shift ? removable_limit(location.row, value) : -1;
    if (limit < 0) {
      owner.fail("the support makes " + describe(model, location) +
                 " infinite; a magnitude of 1e20 or more can only remove an inequality's limit");
    }
    noise.push_back({limit, std::copysign(kInfinity, value)});
  }
  return noise;
}

}  // namespace lshaped::stochastic::sof
