#pragma once

#include "lshaped/stochastic/policy.h"
#include "stochastic/src/packing/program_fields.h"

// A saved policy holds a digest of these, so a change here makes a new version of its format.
namespace lshaped::stochastic {

template <>
inline constexpr auto kFields<PolicyGraph::Arc> = std::tuple(&PolicyGraph::Arc::node,
                                                             &PolicyGraph::Arc::probability);

template <>
inline constexpr auto kFields<PolicyGraph::Node> = std::tuple(
    &PolicyGraph::Node::model, &PolicyGraph::Node::incoming, &PolicyGraph::Node::outgoing,
    &PolicyGraph::Node::locations, &PolicyGraph::Node::noise, &PolicyGraph::Node::successors);

template <>
inline constexpr auto kFields<PolicyGraph> = std::tuple(&PolicyGraph::initial_state,
                                                        &PolicyGraph::first, &PolicyGraph::nodes);

template <>
inline constexpr auto kFields<Risk> = std::tuple(&Risk::cvar, &Risk::risk_weight);

}  // namespace lshaped::stochastic
