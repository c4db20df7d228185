#include "lshaped/lp/basis_file.h"

#include <algorithm>
#include <ostream>
#include <string_view>
#include <unordered_map>

#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/words.h"
#include "lshaped/lp/internal/requirements.h"
#include "lshaped/lp/internal/variables.h"

namespace lshaped::lp {
namespace {

constexpr std::size_t kFixedWidth = 8;  // Of a name in fixed MPS, where it may hold blanks.

State resting_state(const Model& model, int variable, State wanted) {
  const int row = variable - model.columns();
  const bool has_lower =
      (row < 0 ? model.column_lower[variable] : model.row_lower[row]) > -kInfinity;
  const bool has_upper =
      (row < 0 ? model.column_upper[variable] : model.row_upper[row]) < kInfinity;
  if (has_lower && has_upper) return wanted;
  if (has_lower) return State::kAtLower;
  return has_upper ? State::kAtUpper : State::kAtZero;
}

class BasisReader {
 public:
  explicit BasisReader(const Model& model) : model_(model) {
    for (int j = 0; j < model.columns(); ++j) columns_.emplace(model.column_name(j), j);
    for (int i = 0; i < model.rows(); ++i) rows_.emplace(model.row_name(i), model.columns() + i);
  }

  Basis read(text::Lines& lines) {
    Basis basis(model_.columns() + model_.rows(), State::kBasic);
    for (int j = 0; j < model_.columns(); ++j) basis[j] = resting_state(model_, j, State::kAtLower);
    named_on_line_.assign(basis.size(), 0);

    if (!lines.next() || !text::matches(lines[0], "NAME"))
      lines.fail("a basis file starts with NAME");
    while (lines.next()) {
      if (!text::matches(lines[0], "ENDATA")) {
        read_record(lines, basis);
        continue;
      }
      if (lines.next()) lines.warn("what follows ENDATA is ignored");
      return basis;
    }
    lines.fail("the file ends without ENDATA");
  }

 private:
  using Names = std::unordered_map<std::string, int>;

  void read_record(const text::Lines& lines, Basis& basis) {
    const std::string_view code = lines[0];
    const bool is_exchange = text::matches_any(code, {"XU", "XL"});
    // Clp writes BS for a nonbasic column off its bounds. Here only a free one can stay there.
    if (!is_exchange && !text::matches_any(code, {"UL", "LL", "BS"})) {
      lines.fail("expected XU, XL, UL, LL, BS or ENDATA, not '{}'", {code});
    }
    // Some writers add the column's value, with a filler before it in place of a row.
    const int size = lines.size();
    const bool has_value = size > (is_exchange ? 3 : 2) && size <= 4 && lines.is_number(size - 1);
    if (!has_value && size != (is_exchange ? 3 : 2)) {
      lines.fail("{} takes {}", {code, is_exchange ? "a column and a row" : "a column"});
    }
    int resting = claim(lines, 1, columns_, "column");
    if (is_exchange) {
      basis[resting] = State::kBasic;
      resting = claim(lines, 2, rows_, "row");
    }
    const bool is_upper = text::matches_any(code, {"XU", "UL"});
    basis[resting] = resting_state(model_, resting, is_upper ? State::kAtUpper : State::kAtLower);
  }

  // The variable that a field names, which no other may.
  int claim(const text::Lines& lines, int field, const Names& names, std::string_view kind) {
    const auto found = names.find(std::string(lines[field]));
    if (found == names.end()) lines.fail("the model has no {} '{}'", {kind, lines[field]});
    int& line = named_on_line_[found->second];
    if (line > 0) {
      lines.fail("{} '{}' was already named on line {}",
                 {kind, lines[field], std::to_string(line)});
    }
    line = lines.line();
    return found->second;
  }

  const Model& model_;
  Names columns_;
  Names rows_;
  std::vector<int> named_on_line_;
};

}  // namespace

Basis read_basis(const std::string& path, const Model& model, const WarningHandler& warn) {
  validate(model);
  BasisReader reader(model);
  Basis basis;
  text::parse_free_or_fixed(text::File(path), warn,
                            [&](text::Lines& lines) { basis = reader.read(lines); });
  return basis;
}

void write_basis(const Model& model, std::span<const State> basis, std::ostream& out) {
  validate(model);
  require_size("the basis", basis.size(), model.columns() + model.rows());
  if (std::ranges::count(basis, State::kBasic) != model.rows()) {
    throw Error("a basis has as many basic variables as the model has rows");
  }
  bool has_blank = false;
  bool has_long = false;
  const auto name_of = [&](int variable) {
    std::string name = variable_name(model, variable);
    has_blank |= name.find(' ') != std::string::npos;
    has_long |= name.size() > kFixedWidth;
    if (name.empty() || name.find_first_of("\t\r\n") != std::string::npos ||
        (has_blank && has_long)) {
      throw Error("a basis file cannot hold the name '" + name +
                  "': blanks are allowed only where no name is longer than 8 bytes");
    }
    return name;
  };

  std::string records;
  for (int j = 0, row = model.columns(); j < model.columns(); ++j) {
    if (basis[j] == State::kAtUpper) records += " UL " + name_of(j) + '\n';
    if (basis[j] != State::kBasic) continue;
    while (basis[row] == State::kBasic) ++row;
    std::string column = name_of(j);
    column.resize(std::max(column.size(), kFixedWidth), ' ');
    records += basis[row] == State::kAtUpper ? " XU " : " XL ";
    records += column + "  " + name_of(row++) + '\n';
  }
  const std::string title = model.name.substr(0, model.name.find_first_of("\r\n"));
  out << "NAME" << (title.empty() ? "" : "          ") << title << '\n' << records << "ENDATA\n";
}

}  // namespace lshaped::lp
