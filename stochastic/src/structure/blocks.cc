#include <algorithm>
#include <cmath>
#include <map>

#include "lshaped/lp/internal/components.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/stochastic/structure.h"

namespace lshaped::stochastic {
namespace {

using Block = Structure::Block;

// The places of its entries, and which of its rows' limits are finite.
std::vector<int> shape_of(const lp::Model& model, const Block& block, std::span<const int> places) {
  std::vector<int> shape;
  shape.reserve(block.rows.size());
  for (const int i : block.rows)
    shape.push_back((std::isinf(model.row_lower[i]) ? -2 : -4) -
                    (std::isinf(model.row_upper[i]) ? 0 : 1));
  for (const int j : block.columns) {
    shape.push_back(-1);
    const std::ptrdiff_t begin = std::ssize(shape);
    for (const lp::Entry& entry : model.matrix.column(j)) shape.push_back(places[entry.index]);
    std::sort(shape.begin() + begin, shape.end());
  }
  return shape;
}

// With k scenarios, each takes ⌊copies / k⌋ blocks of a shape. The best k leaves the smallest core.
int count_scenarios(const Structure& structure) {
  std::vector<std::pair<int, double>> shapes(structure.shapes);  // The copies, and their size.
  for (const auto& [rows, columns, shape] : structure.blocks)
    shapes[shape] = {shapes[shape].first + 1, static_cast<double>(rows.size() + columns.size())};
  std::map<int, double> sizes;  // By copies.
  for (const auto& [copies, size] : shapes) sizes[copies] += size;
  int best = 1;
  double least = kInfinity;
  for (const auto& [scenarios, unused] : sizes) {
    double core = 0;
    for (const auto& [copies, size] : sizes) {
      const int in_core = copies / scenarios + copies % scenarios;
      core += size * in_core;
    }
    if (core < least) std::tie(best, least) = std::pair(scenarios, core);
  }
  return best;
}

}  // namespace

Structure structure_with(const lp::Model& model, std::span<const int> first_stage_columns) {
  lp::validate(model);
  const int n = model.columns();
  std::vector<bool> is_first(n, false);
  for (const int j : first_stage_columns) {
    lp::require_index("the first-stage column", j, n);
    is_first[j] = true;
  }
  lp::SparseMatrix rest{.rows = model.rows()};
  for (int j = 0; j < n; ++j)
    rest.add_column(is_first[j] ? std::span<const lp::Entry>() : model.matrix.column(j));
  const lp::Components components = lp::find_components(rest);

  Structure structure;
  std::vector<int> block_of(components.count, -1);
  for (int j = 0; j < n; ++j) {
    int& block = block_of[components.of_variables[j]];
    if (!is_first[j] && block < 0) {
      block = static_cast<int>(structure.blocks.size());
      structure.blocks.emplace_back();
    }
    (block < 0 ? structure.first : structure.blocks[block]).columns.push_back(j);
  }
  std::vector<int> places(model.rows());  // Within their blocks.
  for (int i = 0; i < model.rows(); ++i) {
    const int block = block_of[components.of_variables[n + i]];
    std::vector<int>& rows = (block < 0 ? structure.first : structure.blocks[block]).rows;
    places[i] = static_cast<int>(rows.size());
    rows.push_back(i);
  }

  std::map<std::vector<int>, int> shapes;
  for (Block& block : structure.blocks)
    block.shape = shapes.try_emplace(shape_of(model, block, places), shapes.size()).first->second;
  structure.shapes = static_cast<int>(shapes.size());
  structure.scenarios = count_scenarios(structure);
  return structure;
}

}  // namespace lshaped::stochastic
