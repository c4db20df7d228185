#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <string_view>

// Comparing and hashing short words, without a call to the C library for each.
namespace lshaped::text {

template <typename Integer>
std::uint64_t load(const char* bytes) {
  Integer value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

// The last eight bytes. It tells apart any two words of one length up to eight.
inline std::uint64_t tail_of(std::string_view word) {
  const char* bytes = word.data();
  const std::size_t size = word.size();
  if (size >= 8) return load<std::uint64_t>(bytes + size - 8);
  if (size >= 4) return load<std::uint32_t>(bytes) | load<std::uint32_t>(bytes + size - 4) << 32;
  if (size >= 2) return load<std::uint16_t>(bytes) | load<std::uint16_t>(bytes + size - 2) << 16;
  return size == 1 ? load<std::uint8_t>(bytes) : 0;
}

inline bool same(std::string_view a, std::string_view b) {
  if (a.size() != b.size() || tail_of(a) != tail_of(b)) return false;
  for (std::size_t at = 0; at + 8 < a.size(); at += 8) {
    if (load<std::uint64_t>(a.data() + at) != load<std::uint64_t>(b.data() + at)) return false;
  }
  return true;
}

inline std::uint32_t hash(std::string_view word) {
  const auto mix = [](std::uint64_t bits) {
    bits *= 0x9e3779b97f4a7c15;
    return bits ^ (bits >> 32);
  };
  std::uint64_t state = word.size();
  for (std::size_t at = 0; at + 8 < word.size(); at += 8) {
    state = mix(state ^ load<std::uint64_t>(word.data() + at));
  }
  return mix(mix(state ^ tail_of(word))) >> 32;
}

inline std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

inline char capital(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

// Whether the words are the same but for the case of ASCII letters.
inline bool matches(std::string_view word, std::string_view keyword) {
  const auto upper = [](char c) { return capital(c); };
  return word.size() == keyword.size() && std::ranges::equal(word, keyword, {}, upper, upper);
}

inline bool matches_any(std::string_view word, std::initializer_list<std::string_view> keywords) {
  return std::ranges::any_of(keywords, [&](std::string_view key) { return matches(word, key); });
}

}  // namespace lshaped::text
