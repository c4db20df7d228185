#pragma once

#include <string_view>

#include "lshaped/base/internal/text/json_node.h"
#include "lshaped/base/internal/text/name_table.h"

// The names and numbers of a StochOptFormat file. Each function throws an Error that names the key.
namespace lshaped::stochastic::sof {

using text::JsonNode;
using text::NameTable;

// Numbers an object's keys, which must differ. The table borrows them from the document.
NameTable keys_of(const JsonNode& object);

// The number of a name that stands at `place`. `what` reads like "a node".
int find(const NameTable& names, std::string_view name, const JsonNode& place,
         std::string_view what);

double coefficient_of(const JsonNode& number);
double probability_of(const JsonNode& number);

// Only version 1 is known, of this format and of MathOptFormat within it.
void require_version(const JsonNode& version);

}  // namespace lshaped::stochastic::sof
