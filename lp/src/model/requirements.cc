#include "lshaped/lp/internal/requirements.h"

#include <string>

#include "lshaped/lp/error.h"

namespace lshaped::lp {

void refuse(const char* what, int index, const char* fault) {
  throw Error(std::string(what) + ' ' + std::to_string(index) + ' ' + fault);
}

void require_size(const char* what, std::size_t size, int expected) {
  if (size == static_cast<std::size_t>(expected)) return;
  throw Error(std::string(what) + " has " + std::to_string(size) + " elements, but needs " +
              std::to_string(expected));
}

void require_gap(double gap) {
  if (!(gap >= 0 && gap < kInfinity)) throw Error("the gap must be finite and not negative");
}

void require_tolerances(double feasibility, double optimality) {
  if (feasibility > 0 && feasibility < 1 && optimality > 0 && optimality < 1) return;
  throw Error("the feasibility and optimality tolerances must lie between 0 and 1");
}

void require_solvable(const Model& model, const Options& options) {
  validate(model);
  require_tolerances(options.feasibility_tolerance, options.optimality_tolerance);
  if (model.integer_columns.empty()) return;
  throw Error("column " + model.column_name(model.integer_columns.front()) +
              " is integer, but only continuous columns are allowed here");
}

void EntryChecker::check(int index, std::span<const Entry> entries) {
  for (const auto [other, value] : entries) {
    require_index(across_, other, static_cast<int>(last_owner_.size()));
    if (last_owner_[other] == index) refuse(owner_, index, "has two entries in one place");
    if (!std::isfinite(value)) refuse(owner_, index, "has an entry that is not finite");
    last_owner_[other] = index;
  }
}

}  // namespace lshaped::lp
