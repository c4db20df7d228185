#include "lshaped/driver/internal/request.h"

#include <algorithm>

namespace lshaped::driver {
namespace {

// "--risk-weight needs --cvar" becomes "risk_weight needs cvar".
std::string with_keywords(std::string message) {
  for (std::size_t at = 0; (at = message.find("--", at)) != std::string::npos;) {
    message.erase(at, 2);
    for (; at < message.size() && message[at] != ' '; ++at) {
      if (message[at] == '-') message[at] = '_';
    }
  }
  return message;
}

}  // namespace

bool Request::has(std::string_view option) const {
  return std::ranges::find(given, option) != given.end();
}

void Request::forbid(std::initializer_list<std::string_view> contradictory,
                     std::string_view reason) const {
  for (const std::string_view option : contradictory) {
    if (!has(option)) continue;
    const std::string message = std::string(option).append(" ").append(reason);
    throw Error(is_from_python ? with_keywords(message) : message);
  }
}

void Request::refuse(std::initializer_list<std::string_view> useless,
                     std::string_view reason) const {
  if (!is_from_python) forbid(useless, reason);
}

void Request::fail(const std::string& fault) const {
  throw Error(source.empty() ? fault : source + ": " + fault);
}

}  // namespace lshaped::driver
