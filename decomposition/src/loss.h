#pragma once

#include "lshaped/lp/model.h"

namespace lshaped::decomposition {

// The same model as a minimisation: a maximised objective is negated.
inline lp::Model as_loss(lp::Model model) {
  if (model.sense == lp::Sense::kMinimize) return model;
  model.sense = lp::Sense::kMinimize;
  model.constant = -model.constant;
  for (double& cost : model.cost) cost = -cost;
  return model;
}

}  // namespace lshaped::decomposition
