#pragma once

#include <iosfwd>
#include <span>
#include <string>

#include "lshaped/lp/basis.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/model.h"

namespace lshaped::lp {

// Reads an MPS basis file, fixed or free, plain or gzipped, that uses the model's names. A variable
// that is put on a bound which it lacks goes to its other one, or to zero.
// Throws an Error, "file:line: what is wrong".
Basis read_basis(const std::string& path, const Model& model, const WarningHandler& warn = {});

// Throws an Error, and writes nothing, unless the basis has a state for each variable and a basic
// one for each row, and the format can hold the names.
void write_basis(const Model& model, std::span<const State> basis, std::ostream& out);

}  // namespace lshaped::lp
