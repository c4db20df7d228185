#pragma once

#include <cstdint>
#include <string_view>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/name_table.h"

namespace lshaped::lp {

struct Token {
  enum class Kind : std::uint8_t {
    kName,
    kLabel,  // A name and its colon.
    kNumber,
    kPlus,
    kMinus,
    kLess,
    kGreater,
    kEqual,
    kTimes,
    kPower,
    kOver,
    kOpen,
    kClose,
    // The keywords, from here on.
    kMinimize,
    kMaximize,
    kConstraints,
    kBounds,
    kGeneral,
    kBinary,
    kUnsupported,
    kEnd,
  };

  Kind kind = Kind::kName;
  std::string_view text;
  double value = 0;  // A number's, which may be infinite.
  int line = 1;
  bool starts_line = false;
};

// Steps through a file in the LP format, and holds the current token. Running out of tokens is an
// error, since the last one is the keyword End.
class Tokens {
 public:
  // `columns` are those met so far, which may be spelled like keywords.
  Tokens(const text::File& file, const text::NameTable& columns);

  [[nodiscard]] const Token& current() const { return token_; }
  [[nodiscard]] bool at(Token::Kind kind) const { return token_.kind == kind; }
  [[nodiscard]] bool at_keyword() const { return token_.kind >= Token::Kind::kMinimize; }

  // Returns the current token, and moves on.
  Token take();
  // Moves on if the current token is of this kind.
  bool skip(Token::Kind kind);
  // Fails unless only comments follow the current token.
  void require_last();

  [[noreturn]] void fail(std::string_view message, text::Words words = {}) const {
    diagnostics_.fail(token_.line, message, words);
  }
  [[noreturn]] void fail_expecting(std::string_view what) const {
    fail("expected {}, but found '{}'", {what, token_.text});
  }
  [[nodiscard]] text::Diagnostics& diagnostics() { return diagnostics_; }

 private:
  // False at the end of the file.
  bool skip_blanks();
  void scan();
  // Each makes the token, or returns false if there is none of its kind.
  bool scan_keyword();
  bool scan_label(std::size_t size);
  bool scan_symbol();
  bool scan_number();
  void scan_name();
  bool emit(Token::Kind kind, std::size_t size);

  std::string_view rest_;
  const text::NameTable& columns_;
  text::Diagnostics diagnostics_;
  Token token_;
  int line_ = 1;
  const char* line_start_;
  bool has_constraints_ = false;  // From their keyword on, "st" is a name.
  std::ptrdiff_t margin_ = -1;    // The indentation of the first keyword, once that is read.
};

}  // namespace lshaped::lp
