#include "lshaped/lp/trace.h"

#include <algorithm>
#include <charconv>
#include <ostream>
#include <string_view>

#include "lp/src/analysis/variables.h"
#include "lp/src/requirements.h"
#include "lp/src/text/diagnostics.h"
#include "lp/src/text/file.h"
#include "lp/src/text/number.h"

namespace lshaped::lp {
namespace {

// A row and a column may share a name, so a replay goes by the numbers. They come before any text.
constexpr std::string_view kLeadingHeader = "iteration,entering_variable,leaving_variable,";
constexpr std::string_view kOtherHeader =
    "entering,leaving,algorithm,phase,step,objective,infeasibility,fill,growth,seconds";

// Quoted, and behind an apostrophe if a spreadsheet would take it for a formula.
std::string text_cell(std::string_view name) {
  const std::size_t first = name.find_first_not_of('\'');
  const bool is_formula = first < name.size() && name.find_first_of("=+-@\t\r") == first;
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char c : name) cell.append(c == '"' ? 2 : 1, c == '\n' ? ' ' : c);
  return cell + '"';
}

std::string_view take_until(char separator, std::string_view& text) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

}  // namespace

TraceWriter::TraceWriter(const Model& model, std::ostream& out)
    : model_(&model), out_(&out), start_(std::chrono::steady_clock::now()) {
  out << kLeadingHeader << kOtherHeader << '\n';
}

bool TraceWriter::operator()(const Iteration& iteration) const {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  std::string numbers = std::to_string(iteration.number);
  std::string names;
  for (const int variable : {iteration.entering, iteration.leaving}) {
    require_index("traced variable", variable, model_->columns() + model_->rows());
    numbers += ',' + std::to_string(variable);
    names += ',' + text_cell(variable_name(*model_, variable));
  }
  *out_ << numbers << names << (iteration.algorithm == Algorithm::kDual ? ",dual," : ",primal,")
        << iteration.phase;
  for (const double value : {iteration.step, iteration.objective, iteration.infeasibility,
                             iteration.fill, iteration.growth, elapsed.count()}) {
    *out_ << ',' << text::format_number(value + 0.0);  // Adding zero turns −0 into 0.
  }
  return static_cast<bool>(*out_ << '\n');
}

std::vector<Exchange> read_trace(const std::string& path) {
  const text::File file(path);
  const text::Diagnostics diagnostics(path);
  std::string_view rest = file.text();
  if (!take_until('\n', rest).starts_with(kLeadingHeader)) {
    diagnostics.fail(1, "a trace starts with {}", {kLeadingHeader});
  }
  std::vector<Exchange> pivots;
  for (int number = 2; !rest.empty(); ++number) {
    std::string_view line = take_until('\n', rest);
    if (line.find_first_not_of(", \r") == std::string_view::npos) continue;
    const auto take_number = [&] {
      const std::string_view cell = take_until(',', line);
      int value = -1;
      const char* const end = cell.data() + cell.size();
      if (std::from_chars(cell.data(), end, value).ptr != end || value < 0 || line.empty()) {
        diagnostics.fail(number, "expected a whole number and more cells, not '{}'", {cell});
      }
      return value;
    };
    take_number();
    pivots.push_back({.entering = take_number(), .leaving = take_number()});
  }
  return pivots;
}

}  // namespace lshaped::lp
