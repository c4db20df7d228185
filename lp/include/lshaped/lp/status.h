#pragma once

#include "lshaped/base/status.h"  // IWYU pragma: export
