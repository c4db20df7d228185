#include "lshaped/base/internal/text/file.h"

#include <libdeflate.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <new>
#include <system_error>
#include <utility>

#include "lshaped/base/error.h"
#include "lshaped/base/internal/text/encoding.h"

namespace lshaped::text {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kGzipMagic = "\x1f\x8b";
constexpr std::size_t kMaxDeflateRatio = 1032;
constexpr std::size_t kLeastGrowth = 1 << 16;

[[noreturn]] void fail(const std::string& path, const std::string& what, int line = 1) {
  throw Error(path + ':' + std::to_string(line) + ": " + what);
}

[[noreturn]] void fail_to_read(const std::string& path) {
  const std::string reason = std::generic_category().message(errno);
  throw Error(path + ": cannot read the file: " + reason);
}

std::string over_the_limit() {
  return "holds more than the limit of " + std::to_string(kMaxFileSize) + " bytes";
}

void require_allowed_size(const std::string& path, std::size_t size) {
  if (size > kMaxFileSize) fail(path, "the file " + over_the_limit());
}

void grow(const std::string& path, Buffer& bytes) {
  const std::size_t capacity = bytes.size() + bytes.room();
  require_allowed_size(path, capacity);
  bytes.reserve(std::min(2 * capacity + kLeastGrowth, kMaxFileSize + 1));
}

Buffer read_bytes(const std::string& path) {
  const auto close = [](std::FILE* stream) { static_cast<void>(std::fclose(stream)); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"));
  struct stat status = {};
  if (!file || fstat(fileno(file.get()), &status) != 0) fail_to_read(path);
  require_allowed_size(path, status.st_size);
  Buffer bytes(status.st_size + 1);
  while (true) {
    bytes.advance(std::fread(bytes.end(), 1, bytes.room(), file.get()));
    if (std::ferror(file.get()) != 0) fail_to_read(path);
    if (bytes.room() > 0) return bytes;
    grow(path, bytes);  // A pipe does not know its size.
  }
}

// What the trailer says, which is right for an undamaged file of one member.
std::size_t likely_unpacked_size(const std::string& path, std::string_view packed) {
  std::size_t size = 0;
  for (std::size_t k = 1; k <= 4 && k <= packed.size(); ++k) {
    size = size << 8 | static_cast<unsigned char>(packed[packed.size() - k]);
  }
  if (size > packed.size() * kMaxDeflateRatio) return 0;
  if (size <= kMaxFileSize) return size;
  fail(path, "the gzip data is cut short, or " + over_the_limit());
}

Buffer gunzip(const std::string& path, std::string_view packed) {
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  Buffer bytes(likely_unpacked_size(path, packed));
  while (packed.find_first_not_of('\0') != std::string_view::npos) {
    std::size_t read = 0;
    std::size_t written = 0;
    const libdeflate_result result = libdeflate_gzip_decompress_ex(
        inflater.get(), packed.data(), packed.size(), bytes.end(), bytes.room(), &read, &written);
    if (result == LIBDEFLATE_SUCCESS) {
      packed.remove_prefix(read);
      bytes.advance(written);
    } else if (result == LIBDEFLATE_INSUFFICIENT_SPACE &&
               bytes.room() < packed.size() * kMaxDeflateRatio) {
      grow(path, bytes);
    } else {
      fail(path, "the gzip data is damaged or cut short");
    }
  }
  return bytes;
}

void refuse_other_archives(const std::string& path, std::string_view bytes) {
  static constexpr std::pair<std::string_view, const char*> kArchives[] = {
      {"PK\x03\x04"sv, "zip"},
      {"BZh"sv, "bzip2"},
      {"\xfd\x37zXZ"sv, "xz"},
      {"\x28\xb5\x2f\xfd"sv, "zstd"}};
  for (const auto& [magic, name] : kArchives) {
    if (bytes.starts_with(magic)) {
      fail(path, std::string("the file is packed with ") + name + "; unpack it, or use gzip");
    }
  }
}

int line_at(std::string_view text, std::size_t position) {
  int line = 1;
  for (std::size_t at = 0; at < position; ++at) {
    if (starts_with_line_end(text.substr(at))) ++line;
  }
  return line;
}

}  // namespace

File::File(std::string path) : path_(std::move(path)), bytes_(read_bytes(path_)) {
  if (text().starts_with(kGzipMagic)) bytes_ = gunzip(path_, text());
  refuse_other_archives(path_, text());
  if (!is_plain_ascii(text())) {
    bytes_ = to_utf8(text());
    bytes_.truncate(text().find_last_not_of('\0') + 1);
    if (const std::size_t zero = text().find('\0'); zero != std::string_view::npos) {
      fail(line_at(text(), zero), "a zero byte: the file is damaged, or is not text");
    }
  }
  const std::size_t tail = text().find_last_not_of("\x1a \t\r\n") + 1;
  bytes_.truncate(std::min(text().find('\x1a', tail), text().size()));
  *bytes_.end() = '\n';
}

std::string extension_of(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& c : extension) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return extension;
}

std::string unpacked_name(const std::string& path) {
  const std::filesystem::path whole(path);
  return extension_of(path) == ".gz" ? whole.stem() : whole.filename();
}

}  // namespace lshaped::text
