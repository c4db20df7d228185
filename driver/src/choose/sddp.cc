#include <algorithm>
#include <array>

#include "lshaped/driver/internal/methods.h"
#include "lshaped/stochastic/internal/graphs.h"

namespace lshaped::driver {
namespace {

// The options that SDDP refuses, besides --samples and --analyze.
constexpr std::array kNotOfSddp = {"--replications", "--scheme",      "--cvar",
                                   "--start",        "--recourse",    "--phase-one-weights",
                                   "--conflict",     "--certificate", "--write-recourse"};

bool asks_for_sddp(const Request& request) {
  return request.method == "sddp" || (request.method == "auto" && (!request.policy_file.empty() ||
                                                                   request.has("--nested-cvar")));
}

bool has_option_of_sampling(const Request& request) {
  return request.analyze ||
         std::ranges::any_of(kNotOfSddp, [&](const char* option) { return request.has(option); });
}

bool auto_favours_sddp(const stochastic::Program& program, const Request& request) {
  if (request.method != "auto" || !is_unlisted(program, request)) return false;
  validate(program, stochastic::Accept::kContinuous);
  return favours_sddp(program, options_for_programs(request), request.sampling);
}

}  // namespace

bool uses_sddp(const stochastic::Program& program, const Request& request) {
  return asks_for_sddp(request) ||
         (!has_option_of_sampling(request) && auto_favours_sddp(program, request));
}

bool uses_sddp(const stochastic::PolicyGraph& graph, const Request& request) {
  validate(graph);
  return asks_for_sddp(request) || (request.method == "auto" && !is_small(graph));
}

bool keeps_sampling(const stochastic::Program& program, const Request& request) {
  return !asks_for_sddp(request) && has_option_of_sampling(request) &&
         auto_favours_sddp(program, request);
}

stochastic::PolicyGraph graph_of(const stochastic::Program& program, const Request& request) {
  try {
    return as_graph(program);
  } catch (const Error& error) {
    request.fail(error.what());
  }
}

stochastic::Program program_of(const stochastic::PolicyGraph& graph, const Request& request) {
  try {
    return as_program(graph);
  } catch (const Error& error) {
    request.fail(error.what());
  }
}

}  // namespace lshaped::driver
