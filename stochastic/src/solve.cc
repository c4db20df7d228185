#include "lshaped/stochastic/solve.h"
