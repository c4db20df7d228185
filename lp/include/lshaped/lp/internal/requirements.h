#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "lshaped/base/internal/text/number.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"

// Checks of a caller's arguments. Each throws an Error that names the place.
namespace lshaped::lp {

[[noreturn]] void refuse(const char* what, int index, const char* fault);

inline void require_index(const char* what, int index, int size) {
  if (index < 0 || index >= size) refuse(what, index, "is out of range");
}

inline void require_range(const char* what, int first, std::size_t count, int size) {
  if (first < 0 || first + count > static_cast<std::size_t>(size))
    refuse(what, first, "starts a range that does not fit");
}

inline void require_bounds(const char* what, int index, double lower, double upper) {
  if (!(lower < kInfinity && upper > -kInfinity))
    refuse(what, index, "has a bound that is NaN, or infinite on the wrong side");
}

inline void require_finite(const char* what, int index, double value) {
  if (!std::isfinite(value)) refuse(what, index, "is not finite");
}

void require_size(const char* what, std::size_t size, int expected);
void require_gap(double gap);
void require_tolerances(double feasibility, double optimality);
// A valid model with no integer columns, and sensible tolerances.
void require_solvable(const Model& model, const Options& options);

// Checks the entries of new rows or columns.
class EntryChecker {
 public:
  EntryChecker(const char* owner, const char* across, int size)
      : owner_(owner), across_(across), last_owner_(size, -1) {}
  void check(int index, std::span<const Entry> entries);

 private:
  const char* owner_;
  const char* across_;
  std::vector<int> last_owner_;
};

// Throws an Error unless an extensive form with so many rows, columns and coefficients together may
// be built. `origin` reads like "1000 scenarios".
inline void require_form_size(double size, const std::string& origin) {
  constexpr double kMaxSize = 2e8;  // Some 6 GB.
  if (size <= kMaxSize) return;
  throw Error("the extensive form of " + origin + " is too large: the limit is " +
              text::format_number(kMaxSize) + " rows, columns and coefficients in all");
}

}  // namespace lshaped::lp
