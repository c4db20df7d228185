#include "lshaped/decomposition/options.h"
