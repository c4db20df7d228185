#include "lshaped/base/internal/text/sink.h"
#include "lshaped/driver/internal/solve.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/mps.h"
#include "python/bindings.h"
#include "python/keywords.h"

namespace lshaped::python {
namespace {

// After a failure it finds no rows, and the session discards the answer.
decomposition::RowFinder row_finder(nb::handle find, Session& session) {
  if (!find.is_valid()) return {};
  return [find, &session](std::span<const double> x) {
    std::vector<lp::Row> rows;
    session.call([&] { rows = rows_of(find(to_numpy(x))); });
    return rows;
  };
}

void read_stages(Keywords& keywords, driver::Request& request) {
  if (const nb::handle given = keywords.take("first_stage"); given.is_valid()) {
    if (nb::isinstance<nb::str>(given)) {
      request.first_stage = string_of(given);
    } else {
      request.first_stage_columns = vector_of<int>(given);
    }
  }
  keywords.read_decomposition(request.options);
}

nb::dict solve_model(nb::handle given_model, const nb::dict& given) {
  const lp::QuadraticModel model = model_of(given_model);
  Session session;
  Keywords keywords(given);
  driver::Request request = keywords.take_request(session);
  if (keywords.has("at_point") || keywords.has("along_ray")) {
    request.implicit_rows = {row_finder(keywords.take("at_point"), session),
                             row_finder(keywords.take("along_ray"), session)};
    keywords.choose("cut_removal", request.options.cut_removal, decomposition::CutRemoval::kNone);
  }
  const driver::Kind kind = kind_of(model, request);
  keywords.read_method(request, kind);
  if (kind == driver::kContinuousModel && asks_for_stages(request)) read_stages(keywords, request);
  if (kind != driver::kContinuousModel) keywords.read("start", request.options.start);
  if (kind == driver::kIntegerModel) keywords.read("cycles", request.cycles);
  keywords.finish(kind == driver::kContinuousModel ? "a continuous model"
                  : kind == driver::kIntegerModel  ? "a model with integer columns"
                                                   : "a model with implicit rows");
  driver::ModelReport report;
  session.run([&] { report = driver::solve(model, request, Run(request.options.limits)); });
  nb::dict fields = report.continuous ? to_python(*report.continuous) : to_python(report.result);
  fields["method"] = report.method;
  if (report.staged) {
    fields["iterations"] = report.result.iterations;
    fields["feasibility_cuts"] = report.result.feasibility_cuts;
    fields["optimality_cuts"] = report.result.optimality_cuts;
  }
  return fields;
}

nb::tuple find_conflict(nb::handle given_model, const nb::dict& given) {
  const lp::Model model = model_of(given_model).linear;
  Session session;
  Keywords keywords(given);
  const driver::Request request = keywords.take_request(session);
  keywords.finish("a model's conflict");
  stochastic::ScenarioConflict conflict;
  session.run(
      [&] { conflict = driver::find_conflict(model, request, Run(request.options.limits)); });
  return to_python(conflict);
}

void write(nb::handle given_model, nb::handle given_path) {
  const lp::QuadraticModel model = model_of(given_model);
  const std::string path = path_of(given_path);
  Session().run(
      [&] { text::write_file(path, [&](std::ostream& out) { lp::write_qps(model, out); }); });
}

}  // namespace

void bind_models(nb::module_& module) {
  module.def("validate", [](nb::handle model) { model_of(model); });
  module.def("solve", solve_model);
  module.def("find_conflict", find_conflict);
  module.def("write", write);
}

}  // namespace lshaped::python
