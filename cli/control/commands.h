#pragma once

#include "cli/arguments.h"
#include "cli/output/report.h"
#include "cli/run.h"
#include "lshaped/lp/model.h"

namespace lshaped::control {
struct Problem;
}

// What the commands do with a control problem. Each reads it, and applies --maximize.
namespace lshaped::cli {

control::Problem read_control(const Arguments& arguments);
ExitStatus solve_control(const Arguments& arguments, Run& run);
Report describe_control(const Arguments& arguments);
lp::Model convert_control(const Arguments& arguments);

}  // namespace lshaped::cli
