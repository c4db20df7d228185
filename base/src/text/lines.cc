#include "lshaped/base/internal/text/lines.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <string>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace lshaped::text {
namespace {

constexpr std::string_view kLongLineError = "the line is longer than the limit of {} bytes";
constexpr int kWindow = 64;
static_assert(kWindow <= Buffer::kPadding);

// One bit for each byte of a window.
struct Classes {
  std::uint64_t blanks = 0;  // Every control character counts, and so Ctrl-Z.
  std::uint64_t breaks = 0;
};

Classes classify(const char* window) {
  Classes classes;
#ifdef __SSE2__
  // NOLINTBEGIN(portability-simd-intrinsics): the portable loop is below.
  for (int at = 0; at < kWindow; at += 16) {
    __m128i bytes;
    std::memcpy(&bytes, window + at, sizeof bytes);
    const auto equal = [&](__m128i other) { return _mm_cmpeq_epi8(bytes, other); };
    const auto bits = [&](__m128i flags) {
      return static_cast<std::uint64_t>(_mm_movemask_epi8(flags)) << at;
    };
    classes.blanks |= bits(equal(_mm_min_epu8(bytes, _mm_set1_epi8(' '))));
    classes.breaks |= bits(_mm_or_si128(equal(_mm_set1_epi8('\n')), equal(_mm_set1_epi8('\r'))));
  }
  // NOLINTEND(portability-simd-intrinsics)
#else
  for (int at = 0; at < kWindow; ++at) {
    const auto byte = static_cast<unsigned char>(window[at]);
    classes.blanks |= std::uint64_t{byte <= ' '} << at;
    classes.breaks |= std::uint64_t{byte == '\n' || byte == '\r'} << at;
  }
#endif
  return classes;
}

// Whether the characters from `start` up to `end` lie in one name field of a fixed line.
bool within_fixed_name(const char* margin, const char* start, const char* end) {
  const auto column = [&](const char* at) {
    return std::count_if(margin, at, [](char byte) { return (byte & 0xc0) != 0x80; });
  };
  constexpr int kNameWidth = 8;
  constexpr int kLastName = 39;
  if (start - margin > std::ptrdiff_t{4} * (kLastName + kNameWidth)) return false;
  return std::ranges::any_of(std::initializer_list<int>{4, 14, kLastName}, [&](int first) {
    return column(start) >= first && column(end) <= first + kNameWidth;
  });
}

}  // namespace

Lines::Lines(const File& file, Layout layout)
    : next_(file.text().data()),
      end_(next_ + file.text().size()),
      layout_(layout),
      fields_(kWindow),
      diagnostics_(file.path()) {}

bool Lines::next() {
  while (next_ < end_) {
    const char* start = next_;
    ++line_;
    split_line();
    if (size_ == 0) continue;
    const std::ptrdiff_t indent = fields_[0].data() - start;
    is_header_ = indent <= margin_;
    if (is_header_) {
      if (fields_[0].front() == '*') continue;
      margin_ = indent;
    } else if (layout_ == Layout::kFixed) {
      join_fixed_names(start + margin_);
    }
    return true;
  }
  return false;
}

void Lines::split_line() {
  std::string_view* field = fields_.data();
  const char* window = next_;
  const auto require_length = [&] {
    if (window - next_ > kMaxLineLength) refuse_length();
  };
  while (true) {
    const auto [blanks, breaks] = classify(window);
    const std::uint64_t words = ~blanks & ((breaks & -breaks) - 1);  // Up to the first break.
    std::uint64_t starts = words & ~(words << 1);
    std::uint64_t lasts = words & ~(words >> 1);
    for (; starts != 0; starts &= starts - 1, lasts &= lasts - 1) {
      *field++ = {window + std::countr_zero(starts), window + std::countr_zero(lasts) + 1};
    }
    size_ = static_cast<int>(field - fields_.data());
    if (breaks != 0) {
      window += std::countr_zero(breaks);
      require_length();
      next_ = window + (window[0] == '\r' && window[1] == '\n' && window + 1 < end_ ? 2 : 1);
      return;
    }
    window += kWindow;
    if (static_cast<unsigned char>(window[-1]) > ' ') {  // The last field runs past the window.
      while (static_cast<unsigned char>(*window) > ' ') ++window;
      field[-1] = {field[-1].data(), window};
    }
    require_length();
    if (std::ssize(fields_) < size_ + kWindow / 2) fields_.resize(2 * fields_.size());
    field = fields_.data() + size_;
  }
}

void Lines::refuse_length() const { fail(kLongLineError, {std::to_string(kMaxLineLength)}); }

void Lines::join(int first, int last) {
  fields_[first] = between(first, last);
  for (int k = last + 1; k < size_; ++k) fields_[k - (last - first)] = fields_[k];
  size_ -= last - first;
}

void Lines::join_fixed_names(const char* margin) {
  int last = 0;
  for (int k = 1; k < size_; ++k) {
    const char* start = fields_[last].data();
    const char* end = fields_[k].data() + fields_[k].size();
    if (within_fixed_name(margin, start, end)) {
      fields_[last] = {start, end};
    } else {
      fields_[++last] = fields_[k];
    }
  }
  size_ = last + 1;
}

double Lines::infinity(int field, double value) const {
  if (!std::isnan(value)) return std::copysign(HUGE_VAL, value);
  std::string plain(fields_[field]);
  if (std::erase(plain, ',') > 0 && !std::isnan(parse_number(plain))) {
    fail(kSeparatorError, {fields_[field]});
  }
  fail("'{}' is not a number", {fields_[field]});
}

std::vector<std::string_view> lines_of(const File& file) {
  std::vector<std::string_view> lines;
  for (std::string_view rest = file.text(); !rest.empty();) {
    lines.push_back(rest.substr(0, rest.find_first_of("\r\n")));
    if (std::ssize(lines.back()) > kMaxLineLength) {
      Diagnostics(file.path())
          .fail(static_cast<int>(lines.size()), kLongLineError, {std::to_string(kMaxLineLength)});
    }
    rest.remove_prefix(lines.back().size());
    if (!rest.empty()) rest.remove_prefix(rest.starts_with("\r\n") ? 2 : 1);
  }
  return lines;
}

void parse_free_or_fixed(const File& file, const WarningHandler& warn,
                         const std::function<void(Lines&)>& parse) {
  Lines free(file, Layout::kFree);
  Lines fixed(file, Layout::kFixed);
  Lines* accepted = &free;
  try {
    parse(free);
  } catch (const Error& free_error) {
    try {
      parse(fixed);
    } catch (const Error&) {
      if (fixed.line() > free.line()) throw;
      throw Error(free_error);
    }
    accepted = &fixed;
  }
  accepted->diagnostics().deliver_warnings(warn);
}

}  // namespace lshaped::text
