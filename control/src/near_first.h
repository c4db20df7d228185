#pragma once

#include <memory>

#include "control/src/engine.h"

namespace lshaped::control {

using EngineMaker = std::unique_ptr<Engine> (*)(const System&, const Options&);

// An engine of that kind which tries first without the far bounds (lp/src/far_bounds.h), if the
// system has any. It borrows the system and the options.
std::unique_ptr<Engine> make_near_first(EngineMaker make, const System& system,
                                        const Options& options);

}  // namespace lshaped::control
