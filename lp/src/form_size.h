#pragma once

#include <string>

#include "lp/src/text/number.h"
#include "lshaped/lp/error.h"

namespace lshaped::lp {

// Throws an Error unless an extensive form with so many rows, columns and coefficients together may
// be built. `origin` reads like "1000 scenarios".
inline void require_form_size(double size, const std::string& origin) {
  constexpr double kMaxSize = 2e8;  // Some 6 GB.
  if (size <= kMaxSize) return;
  throw Error("the extensive form of " + origin + " is too large: the limit is " +
              text::format_number(kMaxSize) + " rows, columns and coefficients in all");
}

}  // namespace lshaped::lp
