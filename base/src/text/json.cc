#include "lshaped/base/internal/text/json.h"

#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>
#include <utility>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/words.h"

namespace lshaped::text {
namespace {

constexpr int kMaxJsonDepth = 64;

// Lends a text to the parser, and sees how far that has read.
class Cursor : public std::streambuf {
 public:
  explicit Cursor(std::string_view text) : text_(text) {
    char* start = const_cast<char*>(text.data());
    setg(start, start, start + text.size());
  }

  // From the last character that was read.
  [[nodiscard]] std::string_view rest() const { return text_.substr(position()); }
  // Up to that character.
  [[nodiscard]] std::string_view before() const { return text_.substr(0, position()); }

  int line() {
    for (; counted_ < position(); ++counted_) {
      if (starts_with_line_end(text_.substr(counted_))) ++line_;
    }
    return line_;
  }

 private:
  [[nodiscard]] std::size_t position() const {
    return std::max<std::ptrdiff_t>(gptr() - eback() - 1, 0);
  }

  std::string_view text_;
  std::size_t counted_ = 0;
  int line_ = 1;
};

// What a person may have meant where the parser stopped.
std::string_view advice(std::string_view before, std::string_view rest) {
  if (rest.starts_with("Inf") || rest.starts_with("NaN")) {
    return "; JSON has no Infinity or NaN, and a missing bound is null";
  }
  if (rest.starts_with('/') || rest.starts_with('#')) return "; JSON has no comments";
  if (rest.starts_with('\'') || rest.starts_with('\xe2')) {
    return "; JSON takes only straight double quotes, and the plain minus sign";
  }
  if ((rest.starts_with(']') || rest.starts_with('}')) && trimmed(before).ends_with(',')) {
    return "; remove the comma after the last item";
  }
  if (rest.starts_with('`')) return "; remove the code fence";
  if (before.ends_with('\\')) return "; write a backslash twice, and save the file as UTF-8";
  const auto ends_in_digit = [&] {
    return !before.empty() && before.back() >= '0' && before.back() <= '9';
  };
  if (ends_in_digit() && (rest.starts_with('D') || rest.starts_with('d'))) {
    return "; JSON writes an exponent with E";
  }
  if (!ends_in_digit()) return "";
  while (ends_in_digit()) before.remove_suffix(1);
  if (!before.ends_with(',')) return "";
  before.remove_suffix(1);
  return ends_in_digit() ? "; is there a decimal comma? Write numbers like 1234.5" : "";
}

class Builder : public nlohmann::json::json_sax_t {
 public:
  Builder(const std::string& path, std::string_view text) : cursor_(text), diagnostics_(path) {}

  Json build() && {
    std::istream in(&cursor_);
    nlohmann::json::sax_parse(in, this);
    return std::move(root_);
  }

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool string(string_t& value) override { return add(std::move(value)); }
  bool binary(binary_t& /*value*/) override { return false; }  // Text has none.
  bool number_integer(number_integer_t value) override { return add(static_cast<double>(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(static_cast<double>(value)); }
  bool number_float(double value, const string_t& /*text*/) override { return add(value); }

  bool key(string_t& name) override {
    std::get<Json::Object>(open_.back()->value).push_back({name, {.line = cursor_.line()}});
    return true;
  }

  bool start_object(std::size_t /*size*/) override { return open(Json::Object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::List()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    // The library's message reads "[its code] its position: what is wrong; last read: ...".
    std::string_view what = error.what();
    what = what.substr(0, what.find("; last read"));
    const std::size_t colon = what.find(": ");
    what.remove_prefix((colon != std::string_view::npos ? colon : what.find("] ")) + 2);
    if (const std::size_t dash = what.find(" - "); dash != std::string_view::npos) {
      what.remove_prefix(dash + 3);
    }
    diagnostics_.fail(cursor_.line(), "not valid JSON: {}{}",
                      {what, advice(cursor_.before(), cursor_.rest())});
  }

 private:
  // Where the next value goes.
  Json& next() {
    if (open_.empty()) return root_ = {.line = cursor_.line()};
    auto* list = std::get_if<Json::List>(&open_.back()->value);
    if (list == nullptr) return std::get<Json::Object>(open_.back()->value).back().json;
    return list->emplace_back(Json{.line = cursor_.line()});
  }

  template <typename T>
  bool add(T value) {
    next().value.emplace<T>(std::move(value));
    return true;
  }

  template <typename T>
  bool open(T empty) {
    if (std::ssize(open_) == kMaxJsonDepth) {
      diagnostics_.fail(cursor_.line(), "nested more than {} levels deep",
                        {std::to_string(kMaxJsonDepth)});
    }
    open_.push_back(&next());
    open_.back()->value.emplace<T>(std::move(empty));
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  Cursor cursor_;
  Diagnostics diagnostics_;
  Json root_;
  std::vector<Json*> open_;  // The lists and objects that have not ended, outermost first.
};

}  // namespace

Json parse_json(const std::string& path, std::string_view text) {
  if (trimmed(text).empty()) Diagnostics(path).fail(1, "the file is empty");
  return Builder(path, text).build();
}

}  // namespace lshaped::text
