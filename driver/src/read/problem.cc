#include "lshaped/driver/internal/problem.h"

#include <filesystem>

#include "lshaped/base/internal/text/file.h"
#include "lshaped/lp/lp_format.h"
#include "lshaped/lp/mps.h"
#include "lshaped/stochastic/internal/find_files.h"

namespace lshaped::driver {

Files find_files(const std::vector<std::string>& inputs) {
  if (inputs.size() == 1 && text::unpacked_extension_of(inputs.front()) == ".json") {
    const std::filesystem::path name = text::unpacked_name(inputs.front());
    const bool is_graph = text::extension_of(name.stem()) == ".sof";
    return {{inputs.front()}, is_graph ? Files::Format::kGraph : Files::Format::kControl};
  }
  const stochastic::SmpsFiles found = stochastic::find_problem_files(inputs);
  return {found, found.time.empty() ? Files::Format::kModel : Files::Format::kSmps};
}

Problem read(const Files& files, const Reading& reading) {
  const auto adjust = [&](lp::Model& model) {
    if (reading.maximize) model.sense = lp::Sense::kMaximize;
    if (reading.relax) model.integer_columns.clear();
  };
  if (files.format == Files::Format::kControl) {
    control::Problem problem = control::read_problem(files.core);
    if (reading.maximize) problem.sense = lp::Sense::kMaximize;
    return problem;
  }
  if (files.format == Files::Format::kSmps) {
    stochastic::Program program = stochastic::read_smps(files, reading.smps);
    adjust(program.core);
    return program;
  }
  if (files.format == Files::Format::kGraph) {
    stochastic::PolicyGraph graph = stochastic::read_sof(files.core, reading.smps.warn);
    for (stochastic::PolicyGraph::Node& node : graph.nodes) adjust(node.model);
    return graph;
  }
  const auto reader = text::unpacked_extension_of(files.core) == ".lp" ? lp::read_lp : lp::read_qps;
  lp::QuadraticModel model = reader(files.core, reading.smps.warn);
  adjust(model.linear);
  return model;
}

}  // namespace lshaped::driver
