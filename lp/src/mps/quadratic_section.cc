#include "lp/src/mps/sections.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "lshaped/base/internal/text/words.h"
#include "lshaped/lp/internal/matrix_edits.h"

namespace lshaped::lp {

SparseMatrix read_quadratic_section(text::Lines& lines, const MpsFile& file) {
  struct Record {
    double value = 0;
    int line = 0;
  };
  const bool is_triangle = text::matches(lines[0], "QUADOBJ");
  const bool is_either = text::matches(lines[0], "QSECTION");
  std::map<std::pair<int, int>, Record> records;
  while (file.next_record(lines)) {
    if (lines.size() != 3 && lines.size() != 5) lines.fail("expected two columns and a value");
    const int j = file.column(lines, 0);
    for (int field = 1; field < lines.size(); field += 2) {
      const int i = file.column(lines, field);
      const Record record{lines.number(field + 1), lines.line()};
      if (!std::isfinite(record.value)) lines.fail("a quadratic term must be finite");
      if (!records.try_emplace({j, i}, record).second) {
        lines.fail(is_triangle
                       ? "columns '{}' and '{}' are paired twice; QUADOBJ lists one triangle"
                       : "columns '{}' and '{}' are paired twice",
                   {lines[0], lines[field]});
      }
      if (is_triangle) records.try_emplace({i, j}, record);
    }
  }

  // QSECTION lists one triangle, unless it has some pair in both orders.
  const auto is_mirrored = [&](const auto& entry) {
    const auto [j, i] = entry.first;
    return i != j && records.contains({i, j});
  };
  if (is_either && std::ranges::none_of(records, is_mirrored)) {
    for (const auto& [place, record] : std::map(records)) {
      records.try_emplace({place.second, place.first}, record);
    }
  }

  std::vector<Triplet> triplets;
  for (const auto& [place, record] : records) {
    const auto [j, i] = place;
    const auto mirror = records.find({i, j});
    if (record.value != (mirror == records.end() ? 0 : mirror->second.value)) {
      lines.diagnostics().fail(
          record.line, "{} lists both triangles, but is not symmetric in '{}' and '{}'",
          {is_either ? "QSECTION" : "QMATRIX", file.column_names[j], file.column_names[i]});
    }
    if (record.value != 0) triplets.push_back({i, j, record.value});
  }
  const int n = file.column_names.size();
  SparseMatrix hessian{.rows = n, .starts = std::vector(n + 1, 0)};
  add_entries(hessian, triplets);
  return hessian;
}

}  // namespace lshaped::lp
