#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

#include "lshaped/stochastic/internal/smps.h"
#include "stochastic/src/program/editable_core.h"
#include "stochastic/src/program/totals.h"
#include "stochastic/src/smps/stoch_file.h"
#include "stochastic/src/smps/time_file.h"

namespace lshaped::stochastic {
namespace {

void check_total(text::Lines& lines, Distribution& distribution, bool has_end, bool rescale) {
  std::vector<double>& probabilities = distribution.outcomes.probabilities;
  const double total = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
  if (std::abs(total - 1) > kRoundedTotal) {
    const std::string sum = text::format_number(total, 8);
    const text::Words words = {distribution.name, sum};
    if (!has_end) {
      lines.fail("the file is cut short: it has no ENDATA, and the probabilities of {} total {}",
                 words);
    }
    if (std::abs(total - 1) > kDoubtfulTotal) {
      lines.diagnostics().fail(distribution.line, "the probabilities of {} total {}, not 1", words);
    }
    lines.diagnostics().warn(distribution.line,
                             rescale ? "the probabilities of {} total {}; rescaling them"
                                     : "the probabilities of {} total {}; keeping them as written",
                             words);
  }
  if (!rescale) return;
  for (double& probability : probabilities) probability /= total;
}

// Whether the last outcome is shorter than several others, which are all of one length.
bool ends_short(const Outcomes& outcomes) {
  const auto length = [&](int k) { return outcomes.values.column(k).size(); };
  const int last = outcomes.size() - 1;
  for (int k = 1; k < last; ++k) {
    if (length(k) != length(0)) return false;
  }
  return last >= 2 && length(last) < length(0);
}

void check(text::Lines& lines, StochFile& file, int stages, bool rescale) {
  std::vector<Distribution>& distributions = file.randomness.distributions;
  const std::size_t continuous = file.randomness.continuous.size();
  for (Distribution& distribution : distributions) {
    check_total(lines, distribution, file.has_end, rescale);
    if (!distribution.branches.empty() && stages > 2 && distributions.size() + continuous > 1) {
      lines.diagnostics().fail(distribution.line,
                               "with more than two periods, SCENARIOS together with INDEP or "
                               "BLOCKS is not supported yet");
    }
  }
  if (file.has_end) return;
  if (distributions.empty() || continuous > 0 || ends_short(distributions.back().outcomes)) {
    lines.fail("the file ends without ENDATA; is it cut short?");
  }
  lines.warn("the file ends without ENDATA; taking it as whole, since the probabilities total 1");
}

// Without a label, a factor becomes known when the first of its values is needed.
int factor_stage(const Program& program, const Distribution& distribution) {
  if (distribution.label != Distribution::kUnlabelled) return std::max(distribution.label, 1);
  int stage = program.stages() - 1;
  for (const lp::Entry& entry : distribution.outcomes.values.entries) {
    if (stage == 1) break;
    stage = std::min(stage, program.stage_of(program.locations[entry.index]));
  }
  return stage;
}

ContinuousFactor continuous_factor(const Program& program, const Distribution& distribution) {
  ContinuousFactor factor{.stage = factor_stage(program, distribution)};
  const lp::SparseMatrix& terms = distribution.outcomes.values;
  std::unordered_map<int, int> places;
  for (const lp::Entry& entry : terms.column(0)) {
    places.emplace(entry.index, factor.locations.size());
    factor.locations.push_back(entry.index);
  }
  factor.constants.resize(places.size());
  for (int k = 0; k < terms.columns(); ++k) {
    const std::optional<Law>& law = distribution.terms[k];
    for (const auto [location, value] : terms.column(k)) {
      if (law) {
        factor.loadings.entries.push_back({places[location], value});
      } else {
        factor.constants[places[location]] += value;
      }
    }
    if (!law) continue;
    factor.laws.push_back(*law);
    factor.loadings.close_column();
  }
  return factor;
}

// A random range gives limits around the core file's right-hand side. Where a certain value takes
// the place of that, they move with it.
void shift_random_limits(Randomness& randomness, int rows) {
  using enum Location::Kind;
  std::vector<double> shifts(rows);
  for (const auto [index, value] : randomness.certain_values.entries) {
    const Location& location = randomness.certain_locations[index];
    if (location.kind == kRhsShift) shifts[location.row] = value;
  }
  for (Distribution& distribution : randomness.distributions) {
    for (auto& [index, value] : distribution.outcomes.values.entries) {
      const auto [kind, row, column] = randomness.locations[index];
      if (kind == kRowLower || kind == kRowUpper) value += shifts[row];
    }
  }
}

void add_randomness(Program& program, Randomness randomness) {
  if (!randomness.certain_locations.empty()) {
    EditableCore core(program.core, randomness.certain_locations);
    core.set(randomness.certain_values.entries);
    core.copy_to(program.core);
    shift_random_limits(randomness, program.core.rows());
  }
  program.locations = std::move(randomness.locations);
  for (Distribution& distribution : randomness.distributions) {
    if (!distribution.branches.empty() && program.stages() > 2) {
      program.tree = scenario_tree(program, distribution.outcomes, distribution.branches);
    } else {
      const int stage = factor_stage(program, distribution);
      program.factors.push_back({stage, std::move(distribution.outcomes)});
    }
  }
  for (const Distribution& distribution : randomness.continuous) {
    if (distribution.outcomes.values.entries.empty()) continue;  // Its rows were dropped.
    program.continuous_factors.push_back(continuous_factor(program, distribution));
  }
}

}  // namespace

Program read_smps(const SmpsFiles& files, const SmpsOptions& options) {
  return read_smps_with(text::File(files.core), files, options);
}

Program read_smps_with(const text::File& core_file, const SmpsFiles& files,
                       const SmpsOptions& options) {
  Program program;
  const lp::MpsFile core = lp::parse_core(core_file, program.core, options.warn);
  const text::File time_file(files.time);
  const Periods periods = parse_time(time_file, core, program, options.warn);
  if (files.stoch.empty()) return program;

  const text::File stoch_file(files.stoch);
  StochFile stoch;
  text::parse_free_or_fixed(stoch_file, options.warn, [&](text::Lines& lines) {
    stoch = parse_stoch(lines, core, periods, program, options.inherit_from_core);
    check(lines, stoch, program.stages(), options.rescale_probabilities);
    free_negative_uppers(lines, core, stoch.randomness);
  });
  add_randomness(program, std::move(stoch.randomness));
  return program;
}

}  // namespace lshaped::stochastic
