#include "stochastic/src/sof/values.h"

#include <cmath>
#include <string>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/number.h"
#include "lshaped/base/internal/tolerances.h"

namespace lshaped::stochastic::sof {

NameTable keys_of(const JsonNode& object) {
  NameTable names;
  for (const text::Json::Member& member : object.members()) {
    if (!names.insert(member.key).second) object.member(member).fail("the key is given twice");
  }
  return names;
}

int find(const NameTable& names, std::string_view name, const JsonNode& place,
         std::string_view what) {
  const int index = names.find(name);
  if (index == NameTable::kAbsent)
    place.fail(text::in_quotes(name).append(" is not ").append(what));
  return index;
}

double coefficient_of(const JsonNode& number) {
  if (std::abs(number.number()) >= text::kInfiniteMagnitude)
    number.fail_expecting("a magnitude below 1e30");
  return number.number();
}

double probability_of(const JsonNode& number) {
  if (number.number() < 0 || number.number() > 1 + kRounding)
    number.fail_expecting("a probability from 0 to 1");
  return number.number();
}

void require_version(const JsonNode& version) {
  const JsonNode major = version.required("major");
  if (major.number() != 1)
    major.fail("only version 1 can be read, not " + text::format_number(major.number()));
}

}  // namespace lshaped::stochastic::sof
