#include "stochastic/src/nested/node_lps.h"

#include <utility>

namespace lshaped::stochastic::nested {

NodeLps::NodeLps(const Layout& layout, const lp::Options& kernel,
                 std::span<std::optional<NodeLp::Saved>> saved)
    : layout_(layout),
      kernel_(kernel),
      saved_(saved),
      core_(layout.program.core, layout.program.locations) {}

NodeLps::Shared NodeLps::make(int node) {
  const Node& shape = layout_.nodes[node];
  const Stage& stage = layout_.stages[shape.stage];
  NodeLp lp(layout_.model(node, core_), std::span(stage.places).subspan(stage.own), shape.groups,
            kernel_);
  if (stage.future_is_nonnegative) lp.master().make_estimates_nonnegative();
  lp.master().pool().keep_rows();
  decomposition::Master::Saved without_cuts = lp.master().save();
  return {std::move(lp), node, std::move(without_cuts)};
}

NodeLp& NodeLps::load(int node) {
  const auto found = by_shape_.find(layout_.shape(node));
  if (found == by_shape_.end())
    return by_shape_.emplace(layout_.shape(node), make(node)).first->second.lp;
  auto& [lp, loaded, without_cuts] = found->second;
  if (loaded == node) return lp;

  layout_.edit(lp.master(), loaded, node, core_);
  if (std::optional<NodeLp::Saved> own = std::exchange(saved_[node], std::nullopt)) {
    saved_[loaded] = lp.exchange(std::move(*own));
  } else if (layout_.is_independent) {
    saved_[loaded] = lp.hand_over();  // A new node has the same future, so the cuts hold for it.
  } else {
    saved_[loaded] = lp.exchange({without_cuts, usual_cuts(lp.master().groups())});
  }
  loaded = node;
  return lp;
}

void NodeLps::note_optimum(int node) {
  Shared& shared = by_shape_.at(layout_.shape(node));
  if (shared.lp.master().pool().size() == 0) shared.without_cuts = shared.lp.master().save();
}

}  // namespace lshaped::stochastic::nested
