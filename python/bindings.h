#pragma once

#include "lshaped/stochastic/program.h"
#include "python/convert.h"

// The parts of lshaped._core, which python/lshaped/_core.pyi lists.
namespace lshaped::python {

void bind_models(nb::module_& module);
void bind_simplex(nb::module_& module);
void bind_programs(nb::module_& module);
void bind_control(nb::module_& module);

// What Python asks of a stochastic program. `given` holds the keyword arguments.
nb::dict solve_program(const stochastic::Program& program, const nb::dict& given,
                       stochastic::Solver* solver);
nb::dict evaluate_plan(const stochastic::Program& program, nb::handle plan, const nb::dict& given);
nb::dict list_recourse(const stochastic::Program& program, nb::handle plan, const nb::dict& given);
nb::tuple find_scenario_conflict(const stochastic::Program& program, const nb::dict& given);
stochastic::Program sample(const stochastic::Program& program, const nb::dict& given);

}  // namespace lshaped::python
