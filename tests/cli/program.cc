#include "tests/cli/program.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <stdexcept>

namespace lshaped::cli {
namespace {

namespace fs = std::filesystem;

constexpr double kTolerance = 2e-6;  // The default gap, and as much again for the reference.

void flatten(const nlohmann::json& value, const std::string& path,
             std::map<std::string, std::string>& values) {
  if (!value.is_structured()) {
    values[path] = value.is_string() ? value.get<std::string>() : value.dump();
    return;
  }
  for (const auto& item : value.items()) {
    flatten(item.value(), path.empty() ? item.key() : path + '/' + item.key(), values);
  }
}

}  // namespace

Json::Json(const std::string& text) { flatten(nlohmann::json::parse(text), "", values_); }

std::string Json::text(const std::string& path) const {
  const auto found = values_.find(path);
  return found == values_.end() ? "missing" : found->second;
}

ProgramTest::ProgramTest() {
  std::string name = fs::temp_directory_path() / "lshaped-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  folder_ = name;
  fs::copy(LSHAPED_SOURCE_DIR "/examples", folder_);
}

ProgramTest::~ProgramTest() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

Outcome ProgramTest::run(const std::string& arguments, const std::string& prelude) {
  return finish(start(arguments, prelude));
}

pid_t ProgramTest::start(const std::string& arguments, const std::string& prelude) {
  std::string shell = "/bin/sh";
  std::string flag = "-c";
  std::string script = "cd '" + folder_.string() + "' || exit\n" + prelude +
                       "\nexec </dev/null >.out 2>.err " + launcher_ + " '" LSHAPED_PROGRAM "' " +
                       arguments;
  const std::array<char*, 4> words = {shell.data(), flag.data(), script.data(), nullptr};
  pid_t process = 0;
  if (posix_spawn(&process, words[0], nullptr, nullptr, words.data(), environ) != 0) {
    throw std::runtime_error("cannot start " + shell);
  }
  return process;
}

Outcome ProgramTest::finish(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read(".out"),
          read(".err")};
}

Json ProgramTest::solve_to_optimum(const std::string& arguments, double objective) {
  SCOPED_TRACE(arguments);
  const Outcome outcome = run("solve --json " + arguments);
  EXPECT_EQ(outcome.exit_status, 0) << outcome.err;
  Json json = outcome.json();
  EXPECT_EQ(json.text("status"), "optimal");
  for (const char* key : {"objective", "lower_bound", "upper_bound"}) {
    EXPECT_NEAR(json.number(key), objective, kTolerance * std::max(1.0, std::abs(objective)))
        << key;
  }
  return json;
}

void ProgramTest::expect_refusal(const std::string& arguments, const std::string& message) {
  SCOPED_TRACE(arguments);
  const Outcome outcome = run(arguments);
  EXPECT_EQ(outcome.exit_status, 2);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, testing::HasSubstr(message));
}

std::string ProgramTest::read(const std::string& name) const {
  std::ostringstream content;
  content << std::ifstream(path(name)).rdbuf();
  return content.str();
}

void ProgramTest::write(const std::string& name, const std::string& content) const {
  fs::create_directories(path(name).parent_path());
  std::ofstream(path(name)) << content;
}

void ProgramTest::edit(const std::string& name, const std::string& from,
                       const std::string& to) const {
  std::string content = read(name);
  for (std::size_t at = 0; (at = content.find(from, at)) != std::string::npos; at += to.size()) {
    content.replace(at, from.size(), to);
  }
  write(name, content);
}

}  // namespace lshaped::cli
