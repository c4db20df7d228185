#include "cli/input/value_file.h"

#include "cli/output/text.h"
#include "lshaped/base/internal/text/json.h"

namespace lshaped::cli {
namespace {

using text::Json;

const Json::Object& members_with_values(const text::File& file, const Json& root) {
  const auto* outer = root.as<Json::Object>();
  if (outer == nullptr) file.fail(root.line, "expected a JSON object of names and numbers");
  const Json::Object* members = outer;
  for (const auto& [key, json] : *outer) {
    if (key != "solution") continue;
    if (json.as<std::nullptr_t>() != nullptr) {
      file.fail(json.line, "the solution is null: that run found no point");
    }
    if (json.as<Json::Object>() == nullptr) continue;  // A column may have that name.
    if (members != outer) file.fail(json.line, "a second solution");
    members = json.as<Json::Object>();
  }
  return *members;
}

}  // namespace

std::vector<Assignment> read_json_values(const text::File& file) {
  const Json root = text::parse_json(file.path(), file.text());
  std::vector<Assignment> assignments;
  for (const auto& [name, json] : members_with_values(file, root)) {
    const auto* value = json.as<double>();
    if (value == nullptr) file.fail(json.line, "the value of " + in_quotes(name) + " is no number");
    assignments.push_back({name, *value, json.line});
  }
  return assignments;
}

}  // namespace lshaped::cli
