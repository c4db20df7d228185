#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lshaped::text {

// A JSON value that knows its line.
struct Json {
  struct Member;
  using List = std::vector<Json>;
  using Object = std::vector<Member>;  // In the file's order. A key may be repeated.

  std::variant<std::nullptr_t, bool, double, std::string, List, Object> value;
  int line = 1;  // Of its key, if it has one.

  // Null if the value is of another type.
  template <typename T>
  [[nodiscard]] const T* as() const {
    return std::get_if<T>(&value);
  }
};

struct Json::Member {
  std::string key;
  Json json;
};

// Throws an Error, "path:line: what is wrong".
Json parse_json(const std::string& path, std::string_view text);

}  // namespace lshaped::text
