#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lshaped/base/error.h"

namespace lshaped::text {

// The words that take the place of each {} in a message, in order.
using Words = std::initializer_list<std::string_view>;

// The errors and warnings of one reading of a file, as "file:line: message".
class Diagnostics {
 public:
  explicit Diagnostics(std::string path) : path_(std::move(path)) {}

  [[noreturn]] void fail(int line, std::string_view message, Words words = {}) const;
  // Keeps the first few warnings of a kind, and counts the rest. The message, a literal, is the
  // kind.
  void warn(int line, std::string_view message, Words words = {});
  void deliver_warnings(const WarningHandler& handler) const;

 private:
  struct Kind {
    std::string_view message;
    int count = 0;
    std::size_t last_kept = 0;
  };

  [[nodiscard]] std::string compose(int line, std::string_view message, Words words) const;

  std::string path_;
  std::vector<Kind> kinds_;
  std::vector<std::string> warnings_;
};

}  // namespace lshaped::text
