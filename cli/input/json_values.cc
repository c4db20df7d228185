#include "cli/input/json_values.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>
#include <optional>
#include <sstream>

#include "cli/text.h"

namespace lshaped::cli {
namespace {

constexpr int kDeepestNesting = 64;
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

// Collects the members of the outermost object, and those of its "solution".
class Collector : public nlohmann::json::json_sax_t {
 public:
  explicit Collector(const TextFile& file) : file_(file), in_(std::string(file.text())) {}

  std::vector<Assignment> collect() {
    nlohmann::json::sax_parse(in_, this);
    const std::vector<Assignment>& found = solution_ ? *solution_ : outer_;
    for (const auto& [name, value, line] : found) {
      if (std::isnan(value)) file_.fail(line, "the value of " + in_quotes(name) + " is no number");
    }
    return found;
  }

  bool null() override {
    if (at_solution()) file_.fail(line(), "the solution is null: that run found no point");
    return member(kNotANumber);
  }
  bool boolean(bool /*value*/) override { return member(kNotANumber); }
  bool string(string_t& /*value*/) override { return member(kNotANumber); }
  bool binary(binary_t& /*value*/) override { return member(kNotANumber); }
  bool number_integer(number_integer_t value) override { return member(value); }
  bool number_unsigned(number_unsigned_t value) override { return member(value); }
  bool number_float(double value, const string_t& /*text*/) override { return member(value); }

  bool key(string_t& name) override {
    key_ = name;
    key_line_ = line();
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    if (at_solution()) {
      if (solution_) file_.fail(line(), "a second solution");
      solution_.emplace();
      in_solution_ = true;
    } else if (depth_ > 0) {
      member(kNotANumber);
    }
    return descend();
  }
  bool start_array(std::size_t /*size*/) override { return member(kNotANumber) && descend(); }
  bool end_object() override { return ascend(); }
  bool end_array() override { return ascend(); }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    // The library's message reads "[its code] its position: what is wrong; last read: ...".
    std::string_view what = error.what();
    what = what.substr(0, what.find("; last read"));
    const std::size_t colon = what.find(": ");
    what.remove_prefix((colon != std::string_view::npos ? colon : what.find("] ")) + 2);
    file_.fail(line(), "not valid JSON: " + std::string(what));
  }

 private:
  [[nodiscard]] bool at_solution() const { return depth_ == 1 && key_ == "solution"; }

  bool member(double value) {
    if (depth_ == 0) file_.fail(line(), "expected a JSON object of names and numbers");
    if (depth_ == 1) outer_.push_back({key_, value, key_line_});
    if (depth_ == 2 && in_solution_) solution_->push_back({key_, value, key_line_});
    return true;
  }

  bool descend() {
    if (++depth_ > kDeepestNesting) {
      file_.fail(line(), "nested more than " + counted(kDeepestNesting, "level") + " deep");
    }
    return true;
  }

  bool ascend() {
    if (--depth_ == 1) in_solution_ = false;
    return true;
  }

  // The line of the last character that the parser has read.
  int line() {
    const std::streamoff read = in_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    for (; counted_ + 1 < read; ++counted_) line_ += file_.text()[counted_] == '\n' ? 1 : 0;
    return line_;
  }

  const TextFile& file_;
  std::istringstream in_;
  std::streamoff counted_ = 0;
  int line_ = 1;

  int depth_ = 0;
  bool in_solution_ = false;
  std::string key_;
  int key_line_ = 1;
  std::vector<Assignment> outer_;
  std::optional<std::vector<Assignment>> solution_;
};

}  // namespace

std::vector<Assignment> read_json_values(const TextFile& file) { return Collector(file).collect(); }

}  // namespace lshaped::cli
