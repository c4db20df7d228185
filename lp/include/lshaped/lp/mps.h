#pragma once

#include <iosfwd>
#include <string>

#include "lshaped/lp/error.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/quadratic.h"

namespace lshaped::lp {

// Reads fixed or free MPS, plain or gzipped. Throws an Error, "file:line: what is wrong".
Model read_mps(const std::string& path, const WarningHandler& warn = {});
// The same, but it accepts a QUADOBJ or QMATRIX section, which read_mps refuses.
QuadraticModel read_qps(const std::string& path, const WarningHandler& warn = {});

// Writes MPS that read_mps turns into the same model.
void write_mps(const Model& model, std::ostream& out);
// The same for read_qps, with a QUADOBJ section unless the model is linear.
void write_qps(const QuadraticModel& model, std::ostream& out);

}  // namespace lshaped::lp
