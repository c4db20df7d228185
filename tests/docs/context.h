#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>

#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/dantzig_wolfe.h"
#include "lshaped/decomposition/implicit_rows.h"
#include "lshaped/lp/mps.h"
#include "lshaped/lp/pricing.h"
#include "lshaped/lp/trace.h"
#include "lshaped/lp/variants.h"
#include "lshaped/stochastic/smps.h"

// What the manual's samples take for granted.
inline lshaped::lp::Model model = lshaped::lp::read_mps("examples/workshop.mps");
inline lshaped::stochastic::Program program = lshaped::stochastic::read_smps(
    {"examples/farmer.cor", "examples/farmer.tim", "examples/farmer.sto"});
