#pragma once

#include "python/convert.h"

// The parts of lshaped._core, which python/lshaped/_core.pyi lists.
namespace lshaped::python {

void bind_models(nb::module_& module);
void bind_simplex(nb::module_& module);
void bind_programs(nb::module_& module);
void bind_control(nb::module_& module);

}  // namespace lshaped::python
