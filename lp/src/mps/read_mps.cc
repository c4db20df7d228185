#include <string_view>
#include <utility>

#include "lp/src/lp_format/lp_core.h"
#include "lp/src/mps/sections.h"
#include "lshaped/lp/internal/mps_file.h"
#include "lshaped/lp/mps.h"

namespace lshaped::lp {
namespace {

using text::matches;
using text::matches_any;

bool is_quadratic_objective(const text::Lines& lines) {
  return matches_any(lines[0], {"QUADOBJ", "QMATRIX", "QSECTION"});
}

void refuse_unsupported(const text::Lines& lines) {
  if (is_quadratic_objective(lines)) {
    lines.fail("the {} section may come only once, between COLUMNS and ENDATA", {lines[0]});
  }
  if (matches_any(lines[0], {"QUADS", "HESSIAN", "QCMATRIX"})) {
    lines.fail("the {} section (quadratic terms) is not supported yet", {lines[0]});
  }
  if (matches_any(lines[0], {"SOS", "SETS", "CSECTION", "INDICATORS", "LAZYCONS", "USERCUTS",
                             "GENCONS", "PWLOBJ"})) {
    lines.fail("the {} section is not supported yet", {lines[0]});
  }
}

// Takes the sections in turn, and reads the short ones itself.
class MpsParser {
 public:
  MpsParser(text::Lines& lines, MpsFile& file, Model& model, SparseMatrix* hessian)
      : lines_(lines), file_(file), model_(model), hessian_(hessian) {}

  void parse() {
    if (!lines_.next()) lines_.fail("the file is empty");
    read_preamble();
    if (!at("ROWS")) refuse_header("ROWS");
    while (next()) read_row();
    finish_rows();

    ColumnsSection columns(lines_, file_, model_);
    if (!at("COLUMNS")) refuse_header("COLUMNS");
    refuse_data_on_header();
    while (next()) columns.read_line();
    columns.finish();

    read_limits();
    look_past_end();
  }

 private:
  [[nodiscard]] bool at(std::string_view keyword) const { return matches(lines_[0], keyword); }

  bool next() { return file_.next_record(lines_); }

  [[noreturn]] void refuse_header(std::string_view expected) const {
    refuse_unsupported(lines_);
    if (matches_any(lines_[0],
                    {"NAME", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"})) {
      lines_.fail("expected {}, but found {}", {expected, lines_[0]});
    }
    if (lines_[0].starts_with('\\') ||
        matches_any(lines_[0].substr(0, 5), {"MIN", "MAX", "MINIM", "MAXIM"})) {
      lines_.fail(
          "unknown section '{}'; the LP format is read only from a file named .lp, or as an SMPS "
          "core",
          {lines_[0]});
    }
    lines_.fail(lines_.size() == 1 ? "unknown section '{}'"
                                   : "unknown section '{}'; a line of data must be indented",
                {lines_[0]});
  }

  // Words after a header are ignored, so they must not be a record.
  void refuse_data_on_header() {
    file_.drop_comment(lines_);
    const int last = lines_.size() - 1;
    if (last >= 2 && (lines_.is_number(last) || file_.column_names.contains(lines_[last]))) {
      lines_.fail("a line of data must be indented");
    }
  }

  // The one word of a section, which stands on its header's line or the next.
  std::string_view read_word() {
    const std::string_view section = lines_[0];
    if (lines_.size() == 1 && !lines_.next()) lines_.fail("the file ends in {}", {section});
    const bool on_header = lines_[0].data() == section.data();
    if (lines_.size() != (on_header ? 2 : 1)) lines_.fail("{} takes one word", {section});
    return lines_[lines_.size() - 1];
  }

  void skip_to_header() {
    if (next()) lines_.fail("expected a section's header, but found '{}'", {lines_[0]});
  }

  void read_sense() {
    const std::string_view word = read_word();
    if (matches_any(word, {"MAX", "MAXIMIZE", "MAXIMISE"})) {
      model_.sense = Sense::kMaximize;
    } else if (!matches_any(word, {"MIN", "MINIMIZE", "MINIMISE"})) {
      lines_.fail("OBJSENSE must be MAX or MIN, not '{}'", {word});
    }
  }

  void read_preamble() {
    while (true) {
      if (at("NAME")) {
        if (lines_.size() > 1) model_.name = lines_[1];
      } else if (at("OBJSENSE")) {
        read_sense();
      } else if (at("OBJNAME")) {
        objective_ = read_word();
      } else {
        return;
      }
      skip_to_header();
    }
  }

  void read_row() {
    if (lines_.size() != 2) lines_.fail("expected a row's type and name");
    const std::string_view name = lines_[1];
    if (!file_.row_names.insert(name).second) lines_.fail("row '{}' is declared twice", {name});
    if (at("N")) {
      if (objective_.empty()) objective_ = name;
      file_.row_of_name.push_back(name == objective_ ? MpsFile::kObjective : MpsFile::kDroppedRow);
      return;
    }
    file_.row_of_name.push_back(static_cast<int>(file_.rows.size()));
    file_.rows.push_back({.kind = row_kind()});
  }

  [[nodiscard]] MpsRow::Kind row_kind() const {
    if (at("E")) return MpsRow::Kind::kEqual;
    if (at("L")) return MpsRow::Kind::kLess;
    if (at("G")) return MpsRow::Kind::kGreater;
    lines_.fail("unknown row type '{}'; expected N, L, G or E", {lines_[0]});
  }

  void finish_rows() {
    model_.row_names.reserve(file_.rows.size());
    for (int position = 0; position < file_.row_names.size(); ++position) {
      const int row = file_.row_of_name[position];
      if (row >= 0) model_.row_names.emplace_back(file_.row_names[position]);
      if (row == MpsFile::kObjective) model_.objective_name = objective_;
    }
    if (model_.objective_name != objective_) {
      lines_.fail("OBJNAME names '{}', which is not a row of type N", {objective_});
    }
  }

  void read_limits() {
    LimitSections limits(lines_, file_, model_);
    bool has_hessian = false;
    while (!at("ENDATA")) {
      if (matches_any(lines_[0], {"RHS", "RANGES", "BOUNDS"})) refuse_data_on_header();
      if (at("RHS")) {
        const std::string_view title = lines_.size() > 1 ? lines_[1] : "";
        while (next()) limits.read_rhs();
        if (file_.rhs_set.empty()) file_.rhs_set = title;
      } else if (at("RANGES")) {
        while (next()) limits.read_range();
      } else if (at("BOUNDS")) {
        while (next()) limits.read_bound();
      } else if (at("OBJSENSE")) {
        read_sense();
        skip_to_header();
      } else if (at("QSECTION") && lines_.size() > 1 &&
                 file_.row(lines_, 1) != MpsFile::kObjective) {
        lines_.fail(
            "the QSECTION of row '{}' is not supported; only the objective may be quadratic",
            {lines_[1]});
      } else if (is_quadratic_objective(lines_) && !std::exchange(has_hessian, true)) {
        read_hessian();
      } else {
        refuse_header("RHS, RANGES, BOUNDS or ENDATA");
      }
    }
    limits.finish();
    if (!has_hessian) return;
    hessian_->rows = model_.columns();  // BOUNDS may have added some since.
    while (hessian_->columns() < model_.columns()) hessian_->close_column();
  }

  void read_hessian() {
    if (hessian_ == nullptr) {
      lines_.fail(
          "the {} section (quadratic terms) is not supported where the model must be linear",
          {lines_[0]});
    }
    refuse_data_on_header();
    *hessian_ = read_quadratic_section(lines_, file_);
  }

  // Some writers put the quadratic terms after the first ENDATA.
  void look_past_end() {
    while (lines_.next()) {
      if (!lines_.is_header()) continue;
      refuse_unsupported(lines_);
      if (matches_any(lines_[0], {"OBJSENSE", "COLUMNS", "RHS", "RANGES", "BOUNDS"})) {
        lines_.warn(kPastEndWarning, {lines_[0]});
      }
    }
  }

  text::Lines& lines_;
  MpsFile& file_;
  Model& model_;
  SparseMatrix* hessian_;
  std::string_view objective_;
};

// Replaces the model, and the Hessian. Without one to fill, it refuses quadratic terms.
MpsFile parse_mps(const text::File& file, Model& model, const WarningHandler& warn,
                  SparseMatrix* hessian = nullptr, bool is_core = false) {
  MpsFile result;
  text::parse_free_or_fixed(file, warn, [&](text::Lines& lines) {
    result = {.is_core = is_core};
    model = {};
    if (hessian != nullptr) *hessian = {};
    MpsParser(lines, result, model, hessian).parse();
    // PuLP states the sense in this way alone.
    if (model.sense == Sense::kMinimize && file.text().starts_with("*SENSE:Maximize")) {
      lines.diagnostics().warn(1,
                               "a comment does not set the sense; to maximise, add OBJSENSE MAX");
    }
  });
  return result;
}

}  // namespace

MpsFile parse_core(const text::File& file, Model& model, const WarningHandler& warn) {
  if (starts_as_lp(file)) return parse_lp_core(file, model, warn);
  return parse_mps(file, model, warn, nullptr, /*is_core=*/true);
}

Model read_mps(const std::string& path, const WarningHandler& warn) {
  Model model;
  parse_mps(text::File(path), model, warn);
  return model;
}

QuadraticModel read_qps(const std::string& path, const WarningHandler& warn) {
  QuadraticModel model;
  parse_mps(text::File(path), model.linear, warn, &model.hessian);
  return model;
}

}  // namespace lshaped::lp
