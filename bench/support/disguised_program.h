#pragma once

#include <vector>

#include "bench/support/disguise.h"
#include "lshaped/stochastic/program.h"

namespace lshaped::bench {

inline stochastic::Program disguised(const stochastic::Program& plain, const Style& style,
                                     Random& random) {
  using Kind = stochastic::Location::Kind;
  const Disguise disguise(plain.core, style, random);
  stochastic::Program program{.core = disguise.model, .stage_names = plain.stage_names};
  program.row_stages.resize(program.core.rows());
  for (int i = 0; i < plain.core.rows(); ++i) {
    for (const auto& row : disguise.rows[i]) program.row_stages[row.index] = plain.row_stages[i];
  }
  program.column_stages.resize(plain.core.columns());
  for (int j = 0; j < plain.core.columns(); ++j)
    program.column_stages[disguise.columns[j].index] = plain.column_stages[j];
  for (int j = plain.core.columns(); j < program.core.columns(); ++j)
    program.column_stages.push_back(program.row_stages[program.core.matrix.column(j)[0].index]);

  const std::vector<Disguise::Image> none = {{-1, 1}};
  std::vector<std::vector<Disguise::Image>> images;
  for (const auto [kind, i, j] : plain.locations) {
    const Disguise::Image column = j < 0 ? none[0] : disguise.columns[j];
    const bool is_bound = kind == Kind::kColumnLower || kind == Kind::kColumnUpper;
    images.emplace_back();
    for (const Disguise::Image& row : i < 0 ? none : disguise.rows[i]) {
      images.back().push_back({static_cast<int>(program.locations.size()),
                               is_bound ? column.factor : row.factor / column.factor});
      program.locations.push_back({kind, row.index, column.index});
    }
  }
  const auto convert = [&](const stochastic::Outcomes& outcomes) {
    stochastic::Outcomes result;
    for (int k = 0; k < outcomes.size(); ++k) {
      std::vector<lp::Entry> changes;
      for (const auto [at, value] : outcomes.values.column(k)) {
        for (const auto [index, factor] : images[at]) changes.push_back({index, value * factor});
      }
      result.add(outcomes.probabilities[k], changes);
    }
    return result;
  };
  for (const stochastic::Factor& factor : plain.factors)
    program.factors.push_back({factor.stage, convert(factor.outcomes)});
  for (const stochastic::ContinuousFactor& factor : plain.continuous_factors) {
    auto& own = program.continuous_factors.emplace_back(
        stochastic::ContinuousFactor{.stage = factor.stage, .laws = factor.laws});
    std::vector<std::vector<Disguise::Image>> places(factor.locations.size());
    for (std::size_t i = 0; i < places.size(); ++i) {
      for (const auto [index, scale] : images[factor.locations[i]]) {
        places[i].push_back({static_cast<int>(own.locations.size()), scale});
        own.locations.push_back(index);
        own.constants.push_back(scale * factor.constants[i]);
      }
    }
    for (int v = 0; v < factor.loadings.columns(); ++v) {
      for (const auto [i, loading] : factor.loadings.column(v)) {
        for (const auto [place, scale] : places[i])
          own.loadings.entries.push_back({place, scale * loading});
      }
      own.loadings.close_column();
    }
  }
  program.tree = {plain.tree.parents, convert(plain.tree.nodes)};
  return program;
}

}  // namespace lshaped::bench
