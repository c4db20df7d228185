#pragma once

#include <iosfwd>
#include <string>

#include "lshaped/lp/error.h"
#include "lshaped/lp/model.h"

namespace lshaped::lp {

// Reads fixed or free MPS, plain or gzipped. Throws an Error, "file:line: what is wrong".
Model read_mps(const std::string& path, const WarningHandler& warn = {});

// Writes MPS that read_mps turns into the same model.
void write_mps(const Model& model, std::ostream& out);

}  // namespace lshaped::lp
