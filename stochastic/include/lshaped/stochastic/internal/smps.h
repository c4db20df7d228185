#pragma once

#include "lshaped/base/internal/text/file.h"
#include "lshaped/stochastic/smps.h"

// As the public functions, for a caller that needs the core for both. A pipe can be read only once.
namespace lshaped::stochastic {

Program read_smps_with(const text::File& core_file, const SmpsFiles& files,
                       const SmpsOptions& options);
void write_stoch_with(const text::File& core_file, const Program& program, std::ostream& out);

}  // namespace lshaped::stochastic
