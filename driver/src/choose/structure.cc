#include <regex>

#include "lshaped/driver/internal/solve.h"

namespace lshaped::driver {
namespace {

constexpr std::size_t kLongestText = 1000;  // The matcher's stack grows with a name or a pattern.

std::vector<int> matching_columns(const lp::Model& model, const Request& request) {
  const std::string flag = request.is_from_python ? "first_stage" : "--first-stage";
  if (request.first_stage.size() > kLongestText) throw Error(flag + " is too long");
  std::regex pattern;
  try {
    pattern.assign(request.first_stage, std::regex::ECMAScript | std::regex::nosubs);
  } catch (const std::regex_error&) {
    throw Error(flag + " '" + request.first_stage + "' is not a regular expression");
  }
  std::vector<int> columns;
  for (int j = 0; j < model.columns(); ++j) {
    const std::string name = model.column_name(j);
    if (name.size() > kLongestText)
      request.fail("the name of column " + std::to_string(j) + " is too long for " + flag);
    if (std::regex_search(name, pattern)) columns.push_back(j);
  }
  if (columns.empty() || std::ssize(columns) == model.columns()) {
    request.fail(flag + " '" + request.first_stage + "' matches " +
                 (columns.empty() ? "no column" : "every column"));
  }
  return columns;
}

}  // namespace

std::optional<stochastic::Structure> structure_of(const lp::Model& model, const Request& request) {
  if (!request.has("--first-stage")) return stochastic::find_structure(model);
  return stochastic::structure_with(model, request.first_stage_columns
                                               ? *request.first_stage_columns
                                               : matching_columns(model, request));
}

}  // namespace lshaped::driver
