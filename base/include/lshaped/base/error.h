#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace lshaped {

// Bad input: a damaged file, an inconsistent model, or one that does not fit the method.
// When a file is at fault, what() reads "file:line: what is wrong".
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Receives "file:line: what is doubtful" for input that was accepted. May be empty.
using WarningHandler = std::function<void(const std::string&)>;

}  // namespace lshaped
