#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>
#include <vector>

#include "lshaped/stochastic/smps.h"
#include "tests/support/reading.h"
#include "tests/support/temporary_file.h"

namespace lshaped::testing {

// X and CAP are the first stage.
inline constexpr std::string_view kTwoStageCore = R"(NAME TWO
ROWS
 N COST
 L CAP
 G NEED
 L BAND
 E LINK
COLUMNS
 X COST 1 CAP 1
 X NEED 2
 Y COST 4 NEED 3
 Y BAND 1
 Z LINK 1
RHS
 B CAP 10 NEED 5
 B BAND 8 LINK 6
RANGES
 SPAN BAND 2
BOUNDS
 UP BND Y 9
ENDATA
)";
inline constexpr std::string_view kTwoStageTime =
    "TIME TWO\nPERIODS\n X CAP NOW\n Y NEED LATER\nENDATA\n";

// Stage k has the column Xk, at a cost of 1, and the row Rk.
inline constexpr std::string_view kThreeStageCore = R"(NAME THREE
ROWS
 N COST
 G R1
 G R2
 G R3
COLUMNS
 X1 COST 1 R1 1
 X1 R2 1 R3 1
 X2 COST 1 R2 1
 X2 R3 1
 X3 COST 1 R3 1
RHS
 B R1 1 R2 2
 B R3 3
ENDATA
)";
inline constexpr std::string_view kThreeStageTime =
    "TIME THREE\nPERIODS\n X1 R1 T1\n X2 R2 T2\n X3 R3 T3\nENDATA\n";

// A stoch file whose first section starts on line 2.
inline std::string stoch_of(std::string_view sections) {
  return "STOCH\n" + std::string(sections) + "ENDATA\n";
}

// What came of reading three texts. The messages call them "core", "time" and "stoch".
struct SmpsReading {
  stochastic::Program program;
  lp::Model form;  // The extensive one, with names.
  std::vector<std::string> warnings;
  std::string error;

  SmpsReading(std::string_view core, std::string_view time, std::string_view stoch,
              stochastic::SmpsOptions options = {}) {
    const TemporaryFile core_file(core);
    const TemporaryFile time_file(time);
    const TemporaryFile stoch_file(stoch);
    const auto by_role = [&](const std::string& message) {
      if (message.starts_with(core_file.path())) return edited(message, core_file.path(), "core");
      if (message.starts_with(time_file.path())) return edited(message, time_file.path(), "time");
      return edited(message, stoch_file.path(), "stoch");
    };
    options.warn = [&](const std::string& warning) { warnings.push_back(by_role(warning)); };
    try {
      program = stochastic::read_smps(
          {core_file.path(), time_file.path(), stoch.empty() ? "" : stoch_file.path()}, options);
    } catch (const Error& caught) {
      error = by_role(caught.what());
      return;
    }
    if (program.continuous_factors.empty()) form = extensive_form(program, true);
  }

  // Each gives one number for every node that has a copy of the row or column.
  using Numbers = std::vector<double>;
  [[nodiscard]] Numbers lower(std::string_view name) const {
    return limits(name, form.row_lower, form.column_lower);
  }
  [[nodiscard]] Numbers upper(std::string_view name) const {
    return limits(name, form.row_upper, form.column_upper);
  }
  // Weighted by the node's probability.
  [[nodiscard]] Numbers cost(std::string_view column) const {
    Numbers numbers;
    for (const int j : copies(form.column_names, column)) numbers.push_back(form.cost[j]);
    return numbers;
  }
  [[nodiscard]] Numbers entry(std::string_view column, std::string_view row) const {
    Numbers numbers;
    for (const int i : copies(form.row_names, row)) {
      double& number = numbers.emplace_back();
      for (const int j : copies(form.column_names, column)) {
        for (const auto [index, value] : form.matrix.column(j)) number += index == i ? value : 0;
      }
    }
    return numbers;
  }

 private:
  [[nodiscard]] std::vector<int> copies(const std::vector<std::string>& names,
                                        std::string_view name) const {
    EXPECT_EQ(error, "");
    std::vector<int> indices;
    for (int k = 0; k < std::ssize(names); ++k) {
      if (names[k].substr(0, names[k].find('@')) == name) indices.push_back(k);
    }
    return indices;
  }

  [[nodiscard]] Numbers limits(std::string_view name, const Numbers& of_rows,
                               const Numbers& of_columns) const {
    Numbers numbers;
    for (const int i : copies(form.row_names, name)) numbers.push_back(of_rows[i]);
    for (const int j : copies(form.column_names, name)) numbers.push_back(of_columns[j]);
    return numbers;
  }
};

inline SmpsReading two_stages(std::string_view sections,
                              const stochastic::SmpsOptions& options = {}) {
  return {kTwoStageCore, kTwoStageTime, stoch_of(sections), options};
}

inline SmpsReading three_stages(std::string_view sections,
                                const stochastic::SmpsOptions& options = {}) {
  return {kThreeStageCore, kThreeStageTime, stoch_of(sections), options};
}

}  // namespace lshaped::testing
