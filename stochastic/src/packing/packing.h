#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include "lshaped/lp/error.h"

// Values as bytes, for messages and checkpoints. A number is little-endian, a list is its length
// in 64 bits and then its items, and a struct is the members that its kFields names.
namespace lshaped::stochastic {

static_assert(std::endian::native == std::endian::little);

// To be specialised as a tuple of pointers to members.
template <typename T>
inline constexpr auto kFields = nullptr;

template <typename T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;
template <typename T>
concept List = requires(T list) {
  list.resize(0);
};

template <typename T>
void append(std::string& bytes, const T& value) {
  if constexpr (Scalar<T>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (List<T>) {
    append(bytes, std::uint64_t{value.size()});
    for (const auto& item : value) append(bytes, item);
  } else {
    std::apply([&](auto... member) { (append(bytes, value.*member), ...); }, kFields<T>);
  }
}

template <typename... T>
std::string pack(const T&... values) {
  std::string bytes;
  (append(bytes, values), ...);
  return bytes;
}

// Reads what pack() wrote. Throws an Error if the bytes end too soon.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : bytes_(bytes) {}

  template <typename T>
  T take() {
    T value{};
    read(value);
    return value;
  }

  template <typename T>
  void read(T& value) {
    if constexpr (Scalar<T>) {
      if (bytes_.size() < sizeof value) throw Error("it is cut short");
      std::memcpy(&value, bytes_.data(), sizeof value);
      bytes_.remove_prefix(sizeof value);
    } else if constexpr (List<T>) {
      // Item by item, so that a false length allocates nothing.
      value.clear();
      for (auto left = take<std::uint64_t>(); left > 0; --left)
        value.push_back(take<typename T::value_type>());
    } else {
      std::apply([&](auto... member) { (read(value.*member), ...); }, kFields<T>);
    }
  }

  [[nodiscard]] bool is_done() const { return bytes_.empty(); }

 private:
  std::string_view bytes_;
};

}  // namespace lshaped::stochastic
