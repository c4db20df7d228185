#pragma once

#include <iosfwd>
#include <span>
#include <string>

#include "lshaped/verify/internal/evidence.h"

// Each reader throws an Error, "file:line: what is wrong".
namespace lshaped::verify {

// Reads the JSON of `solve`. A list by name must have each of these names once, and no other.
Claim read_claim(const std::string& path, std::span<const std::string> columns,
                 std::span<const std::string> rows);

Certificate read_certificate(const std::string& path);
void write_certificate(const Certificate& certificate, std::ostream& out);

}  // namespace lshaped::verify
