#include "lp/src/text/path.h"
#include "lshaped/control/problem.h"
#include "lshaped/lp/lp_format.h"
#include "lshaped/lp/mps.h"
#include "lshaped/stochastic/smps.h"
#include "python/bindings.h"
#include "python/keywords.h"
#include "stochastic/src/smps/find_files.h"

namespace lshaped::python {
namespace {

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const nb::object type = nb::module_::import_("lshaped._errors").attr("Error");
    PyErr_SetObject(type.ptr(), to_text(error.what()).ptr());
  }
}

// A Control, a Program, or the fields of a Model.
nb::object read(const nb::list& paths, const nb::dict& given) {
  std::vector<std::string> inputs;
  for (const nb::handle path : paths) inputs.push_back(path_of(path));
  Session session;
  Keywords keywords(given);
  bool maximize = false;
  bool relax = false;
  keywords.read("maximize", maximize);
  keywords.read("relax", relax);
  const auto adjust = [&](lp::Model& model) {
    if (maximize) model.sense = lp::Sense::kMaximize;
    if (relax) model.integer_columns.clear();
  };

  if (inputs.size() == 1 && text::unpacked_extension_of(inputs.front()) == ".json") {
    keywords.finish("a control problem");
    control::Problem problem;
    session.run([&] { problem = control::read_problem(inputs.front()); });
    if (maximize) problem.sense = lp::Sense::kMaximize;
    return nb::cast(std::move(problem));
  }
  const stochastic::SmpsFiles files = stochastic::find_problem_files(inputs);
  if (files.time.empty()) {
    keywords.finish("a file without stages");
    const auto reader =
        text::unpacked_extension_of(files.core) == ".lp" ? lp::read_lp : lp::read_qps;
    lp::QuadraticModel model;
    session.run([&] { model = reader(files.core, session.warning_handler()); });
    adjust(model.linear);
    nb::dict fields = to_python(model.linear);
    if (!model.is_linear()) fields["hessian"] = to_python(model.hessian);
    return fields;
  }
  stochastic::SmpsOptions options{.warn = session.warning_handler()};
  keywords.read("rescale_probabilities", options.rescale_probabilities);
  keywords.read("inherit_from_core", options.inherit_from_core);
  keywords.finish("SMPS");
  stochastic::Program program;
  session.run([&] { program = stochastic::read_smps(files, options); });
  adjust(program.core);
  return nb::cast(std::move(program));
}

}  // namespace
}  // namespace lshaped::python

NB_MODULE(_core, module) {
  namespace python = lshaped::python;
  nanobind::set_leak_warnings(false);  // A daemon thread may hold an object to the end.
  nanobind::register_exception_translator(python::translate);
  module.attr("version") = LSHAPED_VERSION;
  module.def("read", python::read);
  python::bind_models(module);
  python::bind_simplex(module);
  python::bind_programs(module);
  python::bind_control(module);
}
