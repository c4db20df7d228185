#include "lshaped/stochastic/internal/find_files.h"

#include <algorithm>
#include <cstdint>
#include <filesystem>

#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/lines.h"
#include "lshaped/base/internal/text/words.h"

namespace lshaped::stochastic {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostNamesInMessage = 6;

enum class Kind : std::uint8_t { kCore, kTime, kStoch, kList, kMps, kLp, kOther };

std::string stem_of(const fs::path& path) { return fs::path(text::unpacked_name(path)).stem(); }

Kind kind_of(const fs::path& path) {
  const std::string extension = text::unpacked_extension_of(path);
  if (extension == ".cor" || extension == ".core") return Kind::kCore;
  if (extension == ".tim" || extension == ".time") return Kind::kTime;
  if (extension == ".sto" || extension == ".stoch" || extension == ".stoc") return Kind::kStoch;
  if (extension == ".smps") return Kind::kList;
  if (extension == ".mps") return Kind::kMps;
  if (extension == ".lp") return Kind::kLp;
  return Kind::kOther;
}

bool is_file(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored) && !fs::is_directory(path, ignored);
}

std::string listed(const std::vector<fs::path>& paths) {
  std::string text;
  for (std::size_t i = 0; i < std::min(paths.size(), kMostNamesInMessage); ++i) {
    text += (i == 0 ? "" : ", ") + paths[i].filename().string();
  }
  return paths.size() > kMostNamesInMessage ? text + ", ..." : text;
}

// The files in one folder that share a stem with what the user named.
class Siblings {
 public:
  Siblings(const std::string& input, std::string stem) : input_(input), stem_(std::move(stem)) {
    const fs::path folder = fs::path(input).parent_path();
    std::error_code unreadable;
    for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, unreadable)) {
      folder_.push_back(folder / entry.path().filename());
    }
    std::ranges::sort(folder_);
  }

  [[nodiscard]] bool has(Kind kind) const { return !matching(kind).empty(); }

  [[nodiscard]] SmpsFiles smps_files() const {
    Kind core = Kind::kCore;
    for (const Kind other : {Kind::kMps, Kind::kLp}) {
      if (!has(core) && has(other)) core = other;
    }
    return {only(core, "core", ".cor"), only(Kind::kTime, "time", ".tim"),
            only(Kind::kStoch, "stoch", ".sto")};
  }

  [[nodiscard]] std::string only(Kind kind, const std::string& role,
                                 const std::string& extension) const {
    if (kind_of(input_) == kind && is_file(input_)) return input_;
    const std::vector<fs::path> found = matching(kind);
    if (found.size() == 1) return found.front();
    std::string fault = input_ + ": ";
    if (found.empty()) {
      fault += "found no " + role + " file " + stem_ + extension;
      const std::vector<fs::path> others = all(kind);
      if (!others.empty()) fault += " (the folder has " + listed(others) + ")";
    } else {
      fault += "the " + role + " file could be any of " + listed(found);
    }
    fault += "; name the files as CORE TIME STOCH";
    if (found.empty() && kind == Kind::kStoch) fault += ", or CORE TIME if nothing is random";
    throw Error(fault);
  }

 private:
  [[nodiscard]] std::vector<fs::path> all(Kind kind) const {
    std::vector<fs::path> found = folder_;
    std::erase_if(found, [&](const fs::path& path) { return kind_of(path) != kind; });
    return found;
  }

  // Letter case counts only where it tells files apart.
  [[nodiscard]] std::vector<fs::path> matching(Kind kind) const {
    std::vector<fs::path> exact;
    std::vector<fs::path> loose;
    for (const fs::path& path : all(kind)) {
      const std::string stem = stem_of(path);
      if (!text::matches(stem, stem_) || !is_file(path)) continue;
      (stem == stem_ ? exact : loose).push_back(path);
    }
    return exact.empty() ? loose : exact;
  }

  std::string input_;
  std::string stem_;
  std::vector<fs::path> folder_;
};

// A line of a list may be in quotes, and may have the backslashes of Windows.
fs::path listed_path(const fs::path& folder, std::string_view line) {
  if (line.size() > 1 && line.front() == '"' && line.back() == '"') {
    line = line.substr(1, line.size() - 2);
  }
  std::string name(line);
  if (!is_file(folder / name)) std::ranges::replace(name, '\\', '/');
  return folder / name;
}

SmpsFiles read_list(const std::string& path) {
  const std::string expected = "an .smps file names the core, time and stoch files, one a line";
  const text::File file(path);
  const text::Diagnostics faults(path);
  std::vector<std::string> files;
  int number = 0;
  for (const std::string_view raw_line : text::lines_of(file)) {
    ++number;
    const std::string_view line = text::trimmed(raw_line);
    if (line.empty() || line.starts_with('*') || line.starts_with('#')) continue;
    if (files.size() == 3) faults.fail(number, "a fourth name; " + expected);
    files.push_back(listed_path(fs::path(path).parent_path(), line));
    if (!is_file(files.back())) {
      faults.fail(number, "there is no file '{}'; " + expected, {files.back()});
    }
  }
  if (files.size() < 3) {
    faults.fail(number, "only {} name{}; " + expected,
                {std::to_string(files.size()), files.size() == 1 ? "" : "s"});
  }
  return {files[0], files[1], files[2]};
}

SmpsFiles from_stem(const std::string& input) {
  std::string stem = fs::path(input).filename();
  if (stem.ends_with('.')) stem.pop_back();  // As the shell completes it.
  const Siblings siblings(input, stem);
  if (siblings.has(Kind::kList)) return read_list(siblings.only(Kind::kList, "list", ".smps"));
  if (siblings.has(Kind::kCore) || siblings.has(Kind::kTime) || siblings.has(Kind::kStoch)) {
    return siblings.smps_files();
  }
  std::error_code fault;
  if (fs::is_directory(input, fault)) throw Error(input + ": is a folder; name a file in it");
  throw Error(input + ": cannot open: " + fault.message());
}

SmpsFiles from_one(const std::string& input) {
  if (!is_file(input)) return from_stem(input);
  switch (kind_of(input)) {
    case Kind::kCore:
    case Kind::kTime:
    case Kind::kStoch:
      return Siblings(input, stem_of(input)).smps_files();
    case Kind::kList:
      return read_list(input);
    default:
      return {.core = input};
  }
}

}  // namespace

SmpsFiles find_problem_files(const std::vector<std::string>& inputs) {
  if (std::ranges::count(inputs, "") > 0) throw Error("the name of an input file is empty");
  switch (inputs.size()) {
    case 1:
      return from_one(inputs[0]);
    case 2:
      if (kind_of(inputs[1]) == Kind::kStoch) {
        throw Error(inputs[1] + ": the second file must be the time file: CORE TIME [STOCH]");
      }
      return {.core = inputs[0], .time = inputs[1]};
    case 3:
      return {inputs[0], inputs[1], inputs[2]};
    default:
      throw Error("expected one file, or CORE TIME [STOCH], but got " +
                  std::to_string(inputs.size()) + " files");
  }
}

}  // namespace lshaped::stochastic
