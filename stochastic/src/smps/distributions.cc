#include "stochastic/src/smps/distributions.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stochastic/src/program/locations.h"

namespace lshaped::stochastic {
namespace {

// Of outcomes' values, inherited ones included, and of nodes: some 3 GB.
constexpr std::int64_t kMaxSize = 200'000'000;
// Two statements of one number may differ by the rounding of a modifier.
constexpr double kSameValue = 1e-12;

bool agree(double a, double b) {
  return a == b || std::abs(a - b) <= kSameValue * std::min(std::abs(a), std::abs(b));
}

}  // namespace

int DistributionBuilder::add_distribution(std::string_view name, int label) {
  if (program_.stages() < 2) lines_.fail("nothing can be random: the time file has one period");
  close();
  result_.distributions.push_back({.name = name, .line = lines_.line(), .label = label});
  return static_cast<int>(result_.distributions.size()) - 1;
}

void DistributionBuilder::open(int distribution, double probability, int parent) {
  close();
  current_ = distribution;
  line_ = lines_.line();
  first_own_stage_ = 0;
  sorts_by_stage_ = false;
  Outcomes& outcomes = (*this)[distribution].outcomes;
  outcomes.probabilities.push_back(probability);
  values_ = &outcomes.values;
  if (parent != kNoParent) inherit(parent, program_.stages());
}

void DistributionBuilder::open_scenario(int distribution, double probability, Branch branch,
                                        bool inherit_all) {
  open(distribution, probability);
  std::vector<Branch>& branches = (*this)[distribution].branches;
  // A first scenario that starts in the first period gives that period's values to all.
  if (branches.empty()) {
    first_scenario_is_root_ = branch.stage == 0;
  } else if (branch.parent == Branch::kCore && (!first_scenario_is_root_ || branch.stage == 0)) {
    certainties_due_ = changed_certainties_;
  }
  branch.stage = std::max(branch.stage, 1);
  branches.push_back(branch);
  first_own_stage_ = branch.stage;
  sorts_by_stage_ = !inherit_all && program_.stages() > 2;
  size_ += program_.stages();
  if (branch.parent == Branch::kCore) return;
  inherit(branch.parent, inherit_all ? program_.stages() : branch.stage);
}

void DistributionBuilder::open_term(int distribution, std::optional<Law> law) {
  open(distribution, 1);
  (*this)[distribution].terms.push_back(law);
}

void DistributionBuilder::inherit(int parent, int stages) {
  if (size_ > allowance_) {
    const auto counted = counted_sizes_.find({current_, parent});
    uncopied_ = counted != counted_sizes_.end() ? counted->second
                                                : static_cast<int>(values_->column(parent).size());
    return;
  }
  for (int k = values_->starts[parent]; k < values_->starts[parent + 1]; ++k) {
    const lp::Entry entry = values_->entries[k];
    if (stage_of(entry) >= stages) break;
    append(entry);
  }
}

int DistributionBuilder::stage_of(lp::Entry entry) const {
  return program_.stage_of(result_.locations[entry.index]);
}

void DistributionBuilder::append(lp::Entry entry) {
  positions_[entry.index] = static_cast<int>(values_->entries.size());
  values_->entries.push_back(entry);
}

lp::Entry* DistributionBuilder::find(int location) {
  const int position = positions_[location];
  return position >= values_->starts.back() ? &values_->entries[position] : nullptr;
}

void DistributionBuilder::set(int site, double value) {
  if (site >= std::ssize(uses_) || uses_[site].owner != current_) {
    if ((*this)[current_].terms.size() > 1) {
      lines_.fail("{} is not among the locations that follow the BL line", {describe(site)});
    }
    claim(site);
  }
  Use& use = uses_[site];
  const bool is_repeated = std::exchange(use.stated_in, outcome_count_) == outcome_count_;
  if (is_repeated) {
    lines_.warn("{} is set twice in one outcome; keeping the last value", {describe(site)});
  }
  if (use.is_certain) {
    restate_certain(site, value, is_repeated);
    return;
  }
  lp::Entry* entry = find(use.index);
  if (sites_[site].stage < first_own_stage_) {
    if (agree(value, entry == nullptr ? sites_[site].core_value : entry->value)) return;
    lines_.warn("ignoring {}, which the scenario shares with its parent before it branches",
                {describe(site)});
  } else if (entry == nullptr) {
    append({use.index, value});
  } else {
    entry->value = value;
  }
}

void DistributionBuilder::claim(int site) {
  uses_.resize(sites_.size());
  Use& use = uses_[site];
  if (use.owner >= 0) {
    lines_.fail("{} is already random in the distribution that starts on line {}",
                {describe(site), std::to_string((*this)[use.owner].line)});
  }
  const auto& [location, stage, core_value] = sites_[site];
  const int label = (*this)[current_].label;
  use.owner = current_;
  use.is_certain = stage < std::max(label, 1);
  if (use.is_certain) {
    if (!(*this)[current_].terms.empty()) refuse_variation(site);
    use.index = static_cast<int>(result_.certain_locations.size());
    result_.certain_locations.push_back(location);
    result_.certain_values.entries.push_back({use.index, core_value});
    return;
  }
  use.index = static_cast<int>(result_.locations.size());
  result_.locations.push_back(location);
  positions_.push_back(-1);
  site_of_location_.push_back(site);
  ++(*this)[current_].locations;
  if (label != Distribution::kUnlabelled && stage > std::max(label, 1) &&
      location.kind != Location::Kind::kConstant) {
    lines_.warn("{} belongs to period '{}' but is labelled '{}'; it becomes known as labelled",
                {describe(site), program_.stage_names[stage], program_.stage_names[label]});
  }
}

void DistributionBuilder::restate_certain(int site, double value, bool is_repeated) {
  double& certain = result_.certain_values.entries[uses_[site].index].value;
  const Distribution& distribution = (*this)[current_];
  const bool is_news = !is_repeated && !agree(value, sites_[site].core_value);
  if (distribution.outcomes.size() == 1) {
    certain = value;
    if (is_news && !distribution.branches.empty()) ++changed_certainties_;
  } else if (agree(value, certain)) {
    if (is_news) --certainties_due_;
  } else {
    refuse_variation(site);
  }
}

void DistributionBuilder::refuse_variation(int site) const {
  if (sites_[site].stage == 0) {
    lines_.fail("{} belongs to the first period, and so cannot vary", {describe(site)});
  }
  lines_.fail("{} is needed in period '{}', and so cannot become known only in '{}'",
              {describe(site), program_.stage_names[sites_[site].stage],
               program_.stage_names[result_.distributions[current_].label]});
}

void DistributionBuilder::look_for_omission() {
  const std::vector<Branch>& branches = (*this)[current_].branches;
  if (omission_ || branches.empty() || branches.back().parent == Branch::kCore) return;
  for (const auto [location, value] : std::span(values_->entries).subspan(values_->starts.back())) {
    const int site = site_of_location_[location];
    if (uses_[site].stated_in == outcome_count_ || agree(value, sites_[site].core_value)) continue;
    omission_ = {line_, site, current_};
    return;
  }
}

// Smi gives what a scenario omits the core's value. Where all branch at once, a parent serves no
// purpose in the tree, and so the writer may well have meant that.
void DistributionBuilder::warn_of_omission() {
  const auto is_early = [](const Branch& branch) { return branch.stage == 1; };
  if (!omission_ || !std::ranges::all_of((*this)[omission_->distribution].branches, is_early))
    return;
  lines_.diagnostics().warn(omission_->line,
                            "the scenario omits {}, and takes its parent's value; if the core's is "
                            "meant, use --inherit-from-core",
                            {describe(omission_->site)});
}

void DistributionBuilder::close() {
  if (!is_open()) return;
  if (std::exchange(certainties_due_, 0) > 0) {
    lines_.diagnostics().fail(line_,
                              "the first period cannot vary, but this scenario keeps a value of "
                              "the core there that the first scenario changes");
  }
  look_for_omission();
  int size = static_cast<int>(values_->entries.size()) - values_->starts.back();
  if (uncopied_ > 0) {
    size = std::min(size + std::exchange(uncopied_, 0), (*this)[current_].locations);
    counted_sizes_[{current_, values_->columns()}] = size;
  }
  size_ += size;
  if (size_ > kMaxSize) {
    lines_.fail("with what they inherit, the outcomes hold more values than the limit of {}",
                {std::to_string(kMaxSize)});
  }
  if (sorts_by_stage_) {
    std::ranges::stable_sort(std::span(values_->entries).subspan(values_->starts.back()), {},
                             [&](lp::Entry entry) { return stage_of(entry); });
  }
  values_->close_column();
  current_ = -1;
  ++outcome_count_;
}

Randomness DistributionBuilder::finish() && {
  close();
  warn_of_omission();
  result_.certain_values.close_column();
  for (Distribution& distribution : std::exchange(result_.distributions, {})) {
    (distribution.terms.empty() ? result_.distributions : result_.continuous)
        .push_back(std::move(distribution));
  }
  return std::move(result_);
}

std::string DistributionBuilder::describe(int site) const {
  return stochastic::describe(program_.core, sites_[site].location);
}

}  // namespace lshaped::stochastic
