#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sys/types.h>

#include <filesystem>
#include <map>
#include <string>

namespace lshaped::cli {

// The values of a JSON object by their paths, as in "solution/WHEAT". Bad JSON throws.
class Json {
 public:
  explicit Json(const std::string& text);

  // A string's content, or how any other value is written: "null", "2.5". Else "missing".
  [[nodiscard]] std::string text(const std::string& path) const;
  [[nodiscard]] double number(const std::string& path) const { return std::stod(text(path)); }

 private:
  std::map<std::string, std::string> values_;
};

struct Outcome {
  int exit_status = -1;  // As in the shell: 128 and more for a signal.
  std::string out;
  std::string err;

  [[nodiscard]] Json json() const { return Json(out); }
};

// Runs the real program, in a scratch folder that holds a copy of the examples.
class ProgramTest : public testing::Test {
 protected:
  ProgramTest();
  ~ProgramTest() override;

  // The shell reads `arguments`, so they may redirect. It runs `prelude` first.
  Outcome run(const std::string& arguments, const std::string& prelude = "");
  pid_t start(const std::string& arguments, const std::string& prelude = "");
  Outcome finish(pid_t process);

  // Each expects what its name says.
  Json solve_to_optimum(const std::string& arguments, double objective);
  void expect_refusal(const std::string& arguments, const std::string& message);

  [[nodiscard]] std::filesystem::path path(const std::string& name) const { return folder_ / name; }
  [[nodiscard]] std::string read(const std::string& name) const;
  void write(const std::string& name, const std::string& content) const;
  void copy(const std::string& from, const std::string& to) const { write(to, read(from)); }
  // Replaces each `from` in the file.
  void edit(const std::string& name, const std::string& from, const std::string& to) const;

  std::string launcher_;  // What comes before the program on its command line.

 private:
  std::filesystem::path folder_;
};

inline constexpr double kFarmerCost = -108390;

}  // namespace lshaped::cli
