#pragma once

#include <gtest/gtest.h>
#include <libdeflate.h>

#include <string>
#include <string_view>
#include <vector>

#include "lshaped/lp/mps.h"
#include "tests/support/temporary_file.h"

namespace lshaped::testing {

// The text with the first `from` changed to `to`.
inline std::string edited(std::string_view text, std::string_view from, std::string_view to) {
  const std::size_t at = text.find(from);
  if (at == std::string_view::npos) ADD_FAILURE() << "the text has no " << from;
  return std::string(text).replace(at, from.size(), to);
}

// The text with every `from` changed to `to`.
inline std::string translated(std::string_view text, char from, std::string_view to) {
  std::string result;
  for (const char& c : text) result += c == from ? to : std::string_view(&c, 1);
  return result;
}

inline std::string gzipped(std::string_view text) {
  libdeflate_compressor* compressor = libdeflate_alloc_compressor(6);
  std::string packed(libdeflate_gzip_compress_bound(compressor, text.size()), '\0');
  packed.resize(
      libdeflate_gzip_compress(compressor, text.data(), text.size(), packed.data(), packed.size()));
  libdeflate_free_compressor(compressor);
  return packed;
}

// What came of reading an MPS text. The messages call the file "mps".
struct MpsReading {
  lp::Model model;
  std::vector<std::string> warnings;
  std::string error;

  explicit MpsReading(std::string_view text) {
    const TemporaryFile file(text);
    try {
      model = lp::read_mps(file.path(), [&](const std::string& warning) {
        warnings.push_back(edited(warning, file.path(), "mps"));
      });
    } catch (const Error& caught) {
      error = edited(caught.what(), file.path(), "mps");
    }
  }
};

// The model of a text that must be read without remark.
inline lp::Model model_of(std::string_view text) {
  const MpsReading reading(text);
  EXPECT_EQ(reading.error, "");
  EXPECT_EQ(reading.warnings, std::vector<std::string>());
  return reading.model;
}

inline void expect_same_numbers(const lp::Model& actual, const lp::Model& expected) {
  EXPECT_EQ(actual.sense, expected.sense);
  EXPECT_EQ(actual.constant, expected.constant);
  EXPECT_EQ(actual.cost, expected.cost);
  EXPECT_EQ(actual.column_lower, expected.column_lower);
  EXPECT_EQ(actual.column_upper, expected.column_upper);
  EXPECT_EQ(actual.row_lower, expected.row_lower);
  EXPECT_EQ(actual.row_upper, expected.row_upper);
  EXPECT_EQ(actual.integer_columns, expected.integer_columns);
  EXPECT_EQ(actual.matrix.transposed(), expected.matrix.transposed());
}

}  // namespace lshaped::testing
