#include "lp/src/text/sink.h"
#include "lshaped/decomposition/benders.h"
#include "lshaped/decomposition/implicit_rows.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/analysis.h"
#include "lshaped/lp/mps.h"
#include "lshaped/lp/solve.h"
#include "python/bindings.h"
#include "python/keywords.h"

namespace lshaped::python {
namespace {

lp::Options kernel_of(const decomposition::Options& options) {
  lp::Options kernel = options.kernel;
  kernel.limits = options.limits;
  return kernel;
}

// After a failure it finds no rows, and the session discards the answer.
decomposition::RowFinder row_finder(nb::handle find, Session& session) {
  if (!find.is_valid()) return {};
  return [find, &session](std::span<const double> x) {
    std::vector<lp::Row> rows;
    session.call([&] { rows = rows_of(find(to_numpy(x))); });
    return rows;
  };
}

// One call of solve() on a model.
class ModelSolve {
 public:
  ModelSolve(nb::handle model, const nb::dict& given) : model_(model_of(model)), keywords_(given) {
    keywords_.read_common(options_, session_);
    keywords_.take_threads();  // One is enough.
  }

  nb::dict run() {
    if (keywords_.has("at_point") || keywords_.has("along_ray")) return with_implicit_rows();
    return model_.linear.integer_columns.empty() || !model_.is_linear() ? continuous() : integer();
  }

 private:
  nb::dict continuous() {
    keywords_.choose("method", {"auto", "extensive"});
    keywords_.finish("a continuous model");
    const lp::Options kernel = kernel_of(options_);
    lp::Solution solution;
    session_.run([&] {
      solution = model_.is_linear() ? lp::solve(model_.linear, kernel)
                                    : lp::solve_quadratic(model_, kernel);
    });
    return to_python(solution);
  }

  nb::dict integer() {
    const bool partitions = keywords_.choose("method", {"auto", "extensive", "benders"}) == 2;
    keywords_.read("start", options_.start);
    keywords_.finish("a model with integer columns");
    return report(partitions ? "benders" : "extensive", [&] {
      return partitions ? decomposition::benders(model_.linear, options_)
                        : decomposition::branch_and_bound(model_.linear, options_);
    });
  }

  nb::dict with_implicit_rows() {
    if (!model_.is_linear()) throw Error("implicit rows need a linear objective");
    const decomposition::ImplicitRows rows{row_finder(keywords_.take("at_point"), session_),
                                           row_finder(keywords_.take("along_ray"), session_)};
    keywords_.choose("method", {"auto", "lshaped"});
    keywords_.choose("cut_removal", options_.cut_removal, decomposition::CutRemoval::kNone);
    keywords_.read("start", options_.start);
    keywords_.finish("a model with implicit rows");
    return report("lshaped", [&] { return decomposition::solve(model_.linear, rows, options_); });
  }

  nb::dict report(const char* method, const std::function<decomposition::Result()>& solve) {
    decomposition::Result result;
    session_.run([&] { result = solve(); });
    nb::dict fields = to_python(result);
    fields["method"] = method;
    return fields;
  }

  lp::QuadraticModel model_;
  Keywords keywords_;
  Session session_;
  decomposition::BendersOptions options_;
};

nb::tuple find_conflict(nb::handle given_model, const nb::dict& given) {
  const lp::Model model = model_of(given_model).linear;
  Session session;
  Keywords keywords(given);
  decomposition::Options options;
  keywords.read_common(options, session);
  keywords.take_threads();
  keywords.finish("a model's conflict");
  lp::Conflict conflict;
  session.run([&] { conflict = lp::find_conflict(model, kernel_of(options)); });
  nb::list members;
  for (const auto [variable, is_upper] : conflict.bounds) {
    const bool is_row = variable >= model.columns();
    members.append(nb::make_tuple(is_row, variable - (is_row ? model.columns() : 0), is_upper, -1));
  }
  return nb::make_tuple(members, conflict.is_minimal);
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
  module.def("solve", [](nb::handle model, const nb::dict& given) {
    return ModelSolve(model, given).run();
  });
  module.def("find_conflict", find_conflict);
  module.def("write", write);
}

}  // namespace lshaped::python
