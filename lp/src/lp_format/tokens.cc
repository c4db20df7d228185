#include "lp/src/lp_format/tokens.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/src/lp_format/lp_core.h"
#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/number.h"

namespace lshaped::lp {
namespace {

using enum Token::Kind;
using text::matches;
using Spelling = std::pair<std::string_view, Token::Kind>;

// Of two that start alike, the longer comes first.
// clang-format off
constexpr Spelling kSenses[] = {
    {"minimize", kMinimize}, {"minimise", kMinimize}, {"minimum", kMinimize}, {"min", kMinimize},
    {"maximize", kMaximize}, {"maximise", kMaximize}, {"maximum", kMaximize}, {"max", kMaximize}};
constexpr Spelling kSections[] = {
    {"subject to", kConstraints}, {"such that", kConstraints},
    {"s.t.", kConstraints}, {"s.t", kConstraints}, {"st.", kConstraints}, {"st", kConstraints},
    {"semi-continuous", kUnsupported}, {"semis", kUnsupported}, {"semi", kUnsupported},
    {"sos", kUnsupported}, {"lazy constraints", kUnsupported}, {"user cuts", kUnsupported},
    {"general constraints", kUnsupported}, {"pwlobj", kUnsupported}, {"pwl", kUnsupported},
    {"bounds", kBounds}, {"bound", kBounds},
    {"generals", kGeneral}, {"general", kGeneral}, {"gen", kGeneral},
    {"integers", kGeneral}, {"integer", kGeneral}, {"int", kGeneral},
    {"binaries", kBinary}, {"binary", kBinary}, {"bin", kBinary},
    {"end", kEnd}};
constexpr Spelling kSymbols[] = {
    {"+", kPlus}, {"-", kMinus}, {"\u2212", kMinus}, {"\u2013", kMinus},
    {"<=", kLess}, {"=<", kLess}, {"<", kLess}, {"\u2264", kLess},
    {">=", kGreater}, {"=>", kGreater}, {">", kGreater}, {"\u2265", kGreater},
    {"==", kEqual}, {"=", kEqual},
    {"*", kTimes}, {"^", kPower}, {"/", kOver}, {"[", kOpen}, {"]", kClose}};
// clang-format on

// A line feed follows the file's text, and ends every scan that reads by pointer.
bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_one_of(char c, std::string_view set) { return std::ranges::count(set, c) > 0; }

const char* past_spaces(const char* at) {
  while (*at == ' ' || *at == '\t') ++at;
  return at;
}

const char* past_digits(const char* at) {
  while (is_digit(*at)) ++at;
  return at;
}

const Spelling* symbol_at(const char* at) {
  for (const Spelling& symbol : kSymbols) {
    if (std::string_view(at, symbol.first.size()) == symbol.first) return &symbol;
  }
  return nullptr;
}

bool continues_name(const char* at) {
  if (*at == '\xe2') return symbol_at(at) == nullptr;
  return !is_blank(*at) && !is_one_of(*at, "+-<>=*^[]:\\");
}

// Where the phrase ends, if the text starts with it as whole words; or null.
const char* past_phrase(const char* at, std::string_view phrase) {
  for (const char& letter : phrase) {
    if (letter == ' ') {
      at = past_spaces(at);
    } else if (!matches({at++, 1}, {&letter, 1})) {
      return nullptr;
    }
  }
  return continues_name(at) || *at == '[' ? nullptr : at;
}

bool ends_line(const char* at) { return is_blank(*at) || *at == '\\'; }

// Past the bracket that closes the one at `at`, or null if the word ends first.
const char* past_index(const char* at) {
  const char open = *at;
  const char close = open == '[' ? ']' : ')';
  for (int depth = 0; !ends_line(at); ++at) {
    depth += static_cast<int>(*at == open) - static_cast<int>(*at == close);
    if (depth == 0) return at + 1;
  }
  return nullptr;
}

}  // namespace

bool starts_as_lp(const text::File& file) {
  const std::string_view text = text::trimmed(file.text());
  if (text.empty()) return false;
  return text.front() == '\\' || std::ranges::any_of(kSenses, [&](const Spelling& sense) {
           return past_phrase(text.data(), sense.first) != nullptr;
         });
}

Tokens::Tokens(const text::File& file, const text::NameTable& columns)
    : rest_(file.text()), columns_(columns), diagnostics_(file.path()), line_start_(rest_.data()) {
  if (!skip_blanks()) fail("the file is empty");
  token_.starts_line = true;
  scan();
}

Token Tokens::take() {
  const Token taken = token_;
  if (!skip_blanks()) fail("the file ends without End; is it cut short?");
  token_.starts_line = line_ > taken.line;
  scan();
  return taken;
}

bool Tokens::skip(Token::Kind kind) {
  if (!at(kind)) return false;
  take();
  return true;
}

void Tokens::require_last() {
  if (skip_blanks()) diagnostics_.fail(line_, "there is text after End");
}

bool Tokens::skip_blanks() {
  for (bool in_comment = false; !rest_.empty(); rest_.remove_prefix(1)) {
    if (text::starts_with_line_end(rest_)) {
      ++line_;
      line_start_ = rest_.data() + 1;
      in_comment = false;
    } else if (rest_.front() == '\\') {
      in_comment = true;
    } else if (!in_comment && !is_blank(rest_.front())) {
      return true;
    }
  }
  return false;
}

void Tokens::scan() {
  token_.line = line_;
  if (token_.starts_line) {
    // Here a label may hold any sign, and start with a digit.
    const char* end = rest_.data();
    while (!ends_line(end) && *end != ':') ++end;
    if (scan_keyword() || scan_label(end - rest_.data())) return;
  }
  if (!scan_symbol() && !scan_number()) scan_name();
}

bool Tokens::emit(Token::Kind kind, std::size_t size) {
  token_.kind = kind;
  token_.text = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return true;
}

bool Tokens::scan_keyword() {
  const bool is_first = margin_ < 0;
  const std::ptrdiff_t indent = rest_.data() - line_start_;
  if (is_first) margin_ = indent;
  for (const auto& [phrase, kind] : is_first ? std::span<const Spelling>(kSenses) : kSections) {
    const char* end = past_phrase(rest_.data(), phrase);
    if (end == nullptr || (kind == kConstraints && has_constraints_)) continue;
    const std::string_view word(rest_.data(), end);
    const char* next = past_spaces(end);
    if (*next == ':') {
      if (!is_first && (indent > margin_ || !ends_line(past_spaces(next + 1)))) return false;
      end = next + 1;
    } else if (!is_first) {
      // It is a column if it is used as one, or is known as one and indented.
      const bool goes_on = is_one_of(*next, kind == kConstraints ? "<>=*^" : "<>=*^+-");
      if (goes_on || (columns_.contains(word) && indent > margin_)) return false;
      if (columns_.contains(word)) {
        diagnostics_.warn(line_, "taking '{}' for a keyword; indent it if the column is meant",
                          {word});
      }
    }
    has_constraints_ |= kind == kConstraints;
    return emit(kind, end - rest_.data());
  }
  return false;
}

bool Tokens::scan_label(std::size_t size) {
  const char* colon = past_spaces(rest_.data() + size);
  if (size == 0 || *colon != ':') return false;
  if (colon[1] == ':') fail("SOS constraints are not supported");
  emit(kLabel, size);
  rest_.remove_prefix(colon + 1 - rest_.data());
  return true;
}

bool Tokens::scan_symbol() {
  if (continues_name(rest_.data()) && rest_.front() != '/') return false;
  if (rest_.starts_with("->") || rest_.starts_with("<->")) {
    fail("indicator constraints are not supported");
  }
  const Spelling* symbol = symbol_at(rest_.data());
  if (symbol == nullptr) fail("a colon must follow a name");
  return emit(symbol->second, symbol->first.size());
}

bool Tokens::scan_number() {
  const char* start = rest_.data();
  if (!is_digit(start[*start == '.' ? 1 : 0])) return false;
  const char* end = past_digits(start);
  const bool has_point = *end == '.';
  if (has_point) end = past_digits(end + 1);
  if (is_one_of(*end, "eEdD")) {
    const bool has_sign = is_one_of(end[1], "+-");
    const char* digits = end + (has_sign ? 2 : 1);
    const char* after = past_digits(digits);
    // 2d1 and 3d+2e are terms in the columns d1 and d, but 1.5D+02 is as Fortran writes a number.
    const bool is_fortran = is_one_of(*end, "dD");
    if (after > digits && (!is_fortran || (has_point && has_sign && !continues_name(after)))) {
      end = after;
      if (is_fortran) diagnostics_.warn(line_, "taking '{}' for one number", {{start, end}});
    }
  }
  if (is_one_of(*end, ",.'") && is_digit(end[1])) {
    fail(text::kSeparatorError, {{start, past_digits(end + 1)}});
  }
  emit(kNumber, end - start);
  token_.value = text::infinite_if_huge(text::parse_number(token_.text));
  return true;
}

void Tokens::scan_name() {
  const char* end = rest_.data();
  while (continues_name(end) || *end == '[') {
    // An index may hold any sign, as in x[1,-2] or stock(-1). A parenthesis in front opens none.
    const bool opens_index = *end == '[' || (*end == '(' && rest_.front() != '(');
    const char* next = opens_index ? past_index(end) : end + 1;
    if (next == nullptr) {
      while (!ends_line(end)) ++end;
      fail("the bracket in the name '{}' is not closed", {{rest_.data(), end}});
    }
    end = next;
  }
  const std::string_view name(rest_.data(), end);
  if (scan_label(name.size())) return;

  // The format allows these names, but whoever types one means something else.
  if (name.ends_with(';') || name.ends_with(',')) {
    fail("'{}' ends in a separator, and the CPLEX LP format has none", {name});
  }
  if (name.starts_with('(') && name.find(')') == std::string_view::npos) {
    fail("'{}' opens a parenthesis; multiply it out", {name});
  }
  // In Shift JIS and GBK, the second byte of a character may be a backslash.
  if (*end == '\\' && (name.back() & 0x80) != 0) {
    fail("a backslash touches '{}'; put a blank before a comment, or save the file as UTF-8",
         {name});
  }
  if (matches(name, "NAN")) fail("'{}' is not a number", {name});
  token_.value = HUGE_VAL;
  emit(text::matches_any(name, {"INF", "INFINITY"}) ? kNumber : kName, name.size());
}

}  // namespace lshaped::lp
