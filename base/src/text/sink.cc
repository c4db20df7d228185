#include "lshaped/base/internal/text/sink.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <memory>

#include "lshaped/base/error.h"

namespace lshaped::text {
namespace {

namespace fs = std::filesystem;

constexpr int kMostLinks = 40;  // As in Linux.

[[noreturn]] void fail(const std::string& name, int code = errno) {
  throw Error(name + ": cannot write: " + std::strerror(code));
}

// Passes everything on to a C stream, and throws when that fails.
class CheckedBuffer : public std::streambuf {
 public:
  CheckedBuffer(std::FILE* file, const std::string& name) : file_(file), name_(name) {}

 protected:
  std::streamsize xsputn(const char* text, std::streamsize size) override {
    if (std::fwrite(text, 1, size, file_) != static_cast<std::size_t>(size)) fail(name_);
    return size;
  }
  int_type overflow(int_type c) override {
    if (c != traits_type::eof() && std::fputc(c, file_) == EOF) fail(name_);
    return traits_type::not_eof(c);
  }

 private:
  std::FILE* file_;
  const std::string& name_;
};

void write_to(std::FILE* file, const std::string& name, const Writer& write) {
  CheckedBuffer buffer(file, name);
  std::ostream out(&buffer);
  out.exceptions(std::ios::badbit);  // Lets the buffer's Error through.
  write(out);
  if (std::fflush(file) != 0) fail(name);
}

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

// Where a chain of links ends, whether or not a file is there yet.
fs::path follow_links(const std::string& name) {
  fs::path path = name;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code not_a_link;
    const fs::path target = fs::read_symlink(path, not_a_link);
    if (not_a_link) return path;
    path = path.parent_path() / target;
  }
  fail(name, ELOOP);
}

// Those of the file that is there, or else those of a new file.
mode_t permissions_for(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) return status.st_mode & 0777;
  const mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
}

// A temporary file beside the target, which takes the target's place or is removed.
class Replacement {
 public:
  explicit Replacement(const std::string& name)
      : name_(name),
        target_(follow_links(name)),
        temporary_(target_.parent_path() / ".lshaped-XXXXXX") {
    std::error_code ignored;
    if (fs::is_directory(target_, ignored)) fail(name_, EISDIR);
    if (access(target_.c_str(), W_OK) != 0 && errno != ENOENT) fail(name_);
    const int descriptor = mkstemp(temporary_.data());
    if (descriptor < 0) fail(name_);
    fchmod(descriptor, permissions_for(target_));  // Some file systems have none.
    file_.reset(fdopen(descriptor, "w"));
    if (!file_) {
      close(descriptor);
      unlink(temporary_.c_str());
      throw std::bad_alloc();
    }
  }
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;
  ~Replacement() {
    if (!committed_) unlink(temporary_.c_str());
  }

  void commit(const Writer& write) {
    write_to(file_.get(), name_, write);
    if (fsync(fileno(file_.get())) != 0 && errno != EINVAL) fail(name_);
    if (std::rename(temporary_.c_str(), target_.c_str()) != 0) fail(name_);
    committed_ = true;
  }

 private:
  std::string name_;
  fs::path target_;
  std::string temporary_;
  File file_;
  bool committed_ = false;
};

bool is_device_or_pipe(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

}  // namespace

void write_standard_output(const Writer& write) { write_to(stdout, "standard output", write); }

void write_file(const std::string& path, const Writer& write) {
  if (!is_device_or_pipe(path)) return Replacement(path).commit(write);
  const File file(std::fopen(path.c_str(), "w"));
  if (!file) fail(path);
  write_to(file.get(), path, write);
}

void require_writable(const std::string& path) {
  if (!is_device_or_pipe(path)) {
    const Replacement trial(path);
  } else if (access(path.c_str(), W_OK) != 0) {
    fail(path);
  }
}

}  // namespace lshaped::text
