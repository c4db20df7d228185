#include <sstream>

#include "lshaped/lp/basis_file.h"
#include "tests/fuzz/target.h"

void lshaped::fuzz::fuzz(std::string_view bytes) {
  lp::Model model;
  for (const double lower : {0.0, -kInfinity}) {
    for (const double upper : {1.0, kInfinity}) {
      model.add_row(lower, upper);
      model.add_column(0, lower, upper);
    }
  }
  model.column_names = {"A", "B", "C C", "1"};
  model.row_names = {"A", "R", "S S", "2"};

  lp::Basis basis;
  if (!accepts([&] { basis = lp::read_basis(MemoryFile(bytes).path(), model); })) return;
  std::ostringstream out;
  lp::write_basis(model, basis, out);
  require(lp::read_basis(MemoryFile(out.str()).path(), model) == basis, "the basis comes back");
}
