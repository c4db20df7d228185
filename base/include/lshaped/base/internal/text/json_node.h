#pragma once

#include <span>
#include <string>
#include <string_view>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/json.h"

namespace lshaped::text {

// The first member with this key, in any letter case. Null if there is none.
const Json* member_of(const Json& json, std::string_view key);

// Between single quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

// A JSON value that knows its path, and its file if it has one. It borrows its parent. An Error
// reads "file:line: cost.control[3]: what is wrong".
class JsonNode {
 public:
  JsonNode(const Json& json, const Diagnostics* file) : json_(json), file_(file) {}

  [[noreturn]] void fail(const std::string& what) const { fail(json_.line, what); }
  [[noreturn]] void fail_expecting(std::string_view what) const;

  [[nodiscard]] int line() const { return json_.line; }
  [[nodiscard]] std::string path() const;
  [[nodiscard]] std::string_view key() const { return key_; }

  // A key that is absent counts as null, and null as an empty object or list.
  [[nodiscard]] bool is_null() const { return json_.as<std::nullptr_t>() != nullptr; }
  [[nodiscard]] bool is_list() const { return json_.as<Json::List>() != nullptr; }

  // An object with fixed keys, which may be in any letter case.
  [[nodiscard]] JsonNode operator[](std::string_view name) const;
  [[nodiscard]] JsonNode required(std::string_view name) const;
  void allow_keys(Words known) const;

  // An object whose keys are data. They may be repeated.
  [[nodiscard]] std::span<const Json::Member> members() const;
  [[nodiscard]] JsonNode member(const Json::Member& one) const {
    return {one.json, this, one.key, kMember};
  }

  [[nodiscard]] int size() const;
  [[nodiscard]] JsonNode item(int index) const {
    return {(*json_.as<Json::List>())[index], this, {}, index};
  }

  [[nodiscard]] double number() const { return expect<double>("a number"); }
  [[nodiscard]] const std::string& text() const { return expect<std::string>("a string"); }
  // The place of the text among the names, in any letter case.
  [[nodiscard]] int choice(Words names) const;

 private:
  static constexpr int kMember = -1;  // In place of an index.

  JsonNode(const Json& json, const JsonNode* parent, std::string_view name, int index)
      : json_(json), file_(parent->file_), parent_(parent), key_(name), index_(index) {}

  [[noreturn]] void fail(int at_line, const std::string& what) const;

  template <typename T>
  [[nodiscard]] const T& expect(std::string_view what) const {
    if (json_.as<T>() == nullptr) fail_expecting(what);
    return *json_.as<T>();
  }

  const Json& json_;
  const Diagnostics* file_;
  const JsonNode* parent_ = nullptr;
  std::string_view key_;
  int index_ = kMember;
};

}  // namespace lshaped::text
