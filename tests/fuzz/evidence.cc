#include <sstream>

#include "lshaped/verify/internal/files.h"
#include "tests/fuzz/target.h"

namespace lshaped::fuzz {
namespace {

std::string rewritten(std::string_view bytes) {
  std::ostringstream out;
  verify::write_certificate(verify::read_certificate(MemoryFile(bytes).path()), out);
  return out.str();
}

}  // namespace

// As a result, and as a certificate.
void fuzz(std::string_view bytes) {
  const std::vector<std::string> columns = {"X", "Y"};
  const std::vector<std::string> rows = {"R"};
  accepts([&] { verify::read_claim(MemoryFile(bytes).path(), columns, rows); });
  std::string text;
  if (accepts([&] { text = rewritten(bytes); }))
    require(rewritten(text) == text, "the certificate comes back");
}

}  // namespace lshaped::fuzz
