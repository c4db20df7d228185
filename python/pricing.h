#pragma once

#include <exception>
#include <memory>

#include "lshaped/lp/pricing.h"
#include "python/convert.h"

namespace lshaped::python {

// Lends a pricing rule written in Python to a Simplex, which must run with the GIL. An exception
// must not unwind the simplex method, so it is kept, and the solve stops after that iteration.
class PythonRule {
 public:
  // It has reset(), choose() and update(), as in _simplex.py. The caller keeps it alive.
  explicit PythonRule(nb::handle rule) : rule_(rule) {}

  void install(lp::Options& options);
  void rethrow_failure();

 private:
  class Adapter;

  nb::handle rule_;
  const Adapter* informed_ = nullptr;  // The algorithm's adapter whose basis the rule knows.
  std::exception_ptr failure_;
};

// From and to an array of lp::State's numbers.
lp::Basis basis_of(nb::handle states);
nb::object to_python(std::span<const lp::State> basis);

void bind_view(nb::module_& module);

}  // namespace lshaped::python
