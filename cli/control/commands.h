#pragma once

#include "cli/arguments.h"
#include "cli/output/report.h"
#include "cli/run.h"
#include "lshaped/lp/model.h"

// What the commands do with a control problem. Each reads it, and applies --maximize.
namespace lshaped::cli {

ExitStatus solve_control(const Arguments& arguments, Run& run);
Report describe_control(const Arguments& arguments);
lp::Model convert_control(const Arguments& arguments);

}  // namespace lshaped::cli
