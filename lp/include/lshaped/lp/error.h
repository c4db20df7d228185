#pragma once

#include "lshaped/base/error.h"  // IWYU pragma: export
