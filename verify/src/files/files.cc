#include "lshaped/verify/internal/files.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <unordered_map>

#include "lshaped/base/internal/text/diagnostics.h"
#include "lshaped/base/internal/text/file.h"
#include "lshaped/base/internal/text/json.h"
#include "lshaped/base/internal/text/number.h"

namespace lshaped::verify {
namespace {

using text::Json;

constexpr std::string_view kFormat = "lshaped certificate";
constexpr int kVersion = 1;             // Every later release must still read each earlier one.
constexpr double kLargestCount = 1e15;  // Doubles hold every whole number up to it.

constexpr std::array<std::string_view, 5> kStatuses = {"optimal", "infeasible", "unbounded",
                                                       "estimated", "limit"};
constexpr std::array<std::string_view, 2> kForms = {"extensive", "two-stage"};
constexpr std::array<std::string_view, 2> kCutKinds = {"optimality", "feasibility"};

class Document {
 public:
  explicit Document(const std::string& path)
      : diagnostics_(path), root_(text::parse_json(path, text::File(path).text())) {}

  [[nodiscard]] const Json& root() const { return root_; }
  [[noreturn]] void fail(const Json& at, std::string_view message, text::Words words = {}) const {
    diagnostics_.fail(at.line, message, words);
  }

  template <typename T>
  const T& as(const Json& json, std::string_view expected) const {
    const T* value = json.as<T>();
    if (value == nullptr) fail(json, "expected {}", {expected});
    return *value;
  }

  // Null if it is absent or null. Readers differ on which of two equal keys counts, so none does.
  [[nodiscard]] const Json* find(const Json& object, std::string_view key) const {
    const Json* found = nullptr;
    for (const auto& [name, json] : as<Json::Object>(object, "a JSON object")) {
      if (name != key) continue;
      if (found != nullptr) fail(json, "the key '{}' is repeated", {key});
      found = &json;
    }
    return found == nullptr || found->as<std::nullptr_t>() != nullptr ? nullptr : found;
  }

  [[nodiscard]] const Json& get(const Json& object, std::string_view key) const {
    const Json* found = find(object, key);
    if (found == nullptr) fail(object, "the key '{}' is missing", {key});
    return *found;
  }

  // Empty if it is absent.
  [[nodiscard]] std::span<const Json> list(const Json& object, std::string_view key) const {
    const Json* found = find(object, key);
    return found == nullptr ? std::span<const Json>() : as<Json::List>(*found, "a list");
  }

  [[nodiscard]] std::size_t choice(const Json& object, std::string_view key,
                                   std::span<const std::string_view> words) const {
    const Json& json = get(object, key);
    const auto& word = as<std::string>(json, "a word in quotes");
    const auto found = std::ranges::find(words, word);
    if (found == words.end()) fail(json, "'{}' is no {} that can be verified", {word, key});
    return found - words.begin();
  }

  [[nodiscard]] double number(const Json& json) const { return as<double>(json, "a number"); }

  [[nodiscard]] std::int64_t count(const Json& json) const {
    const double value = number(json);
    if (value < 0 || value > kLargestCount || value != std::floor(value))
      fail(json, "expected a whole number from 0 to 1e15");
    return static_cast<std::int64_t>(value);
  }

  [[nodiscard]] Vector numbers(const Json& json) const {
    Vector values;
    for (const Json& one : as<Json::List>(json, "a list of numbers")) values.push_back(number(one));
    return values;
  }

  [[nodiscard]] std::vector<Vector> table(std::string_view key) const {
    std::vector<Vector> rows;
    for (const Json& row : list(root_, key)) rows.push_back(numbers(row));
    return rows;
  }

  [[nodiscard]] Runs runs(const Json& object, std::string_view key) const {
    const std::span<const Json> flat = list(object, key);
    if (flat.size() % 2 != 0) fail(flat.back(), "'{}' must hold pairs of numbers", {key});
    Runs pairs;
    for (std::size_t k = 0; k < flat.size(); k += 2)
      pairs.push_back({count(flat[k]), count(flat[k + 1])});
    return pairs;
  }

  [[nodiscard]] std::optional<Vector> by_name(std::string_view key,
                                              std::span<const std::string> names) const {
    const Json* object = find(root_, key);
    if (object == nullptr) return std::nullopt;
    std::unordered_map<std::string_view, std::size_t> unseen;
    for (std::size_t k = 0; k < names.size(); ++k) unseen.emplace(names[k], k);
    Vector values(names.size(), std::nan(""));
    for (const auto& [name, json] : as<Json::Object>(*object, "names and numbers")) {
      const auto place = unseen.extract(name);
      if (!place) fail(json, "in '{}', '{}' is repeated or not in the problem", {key, name});
      values[place.mapped()] = number(json);
    }
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (std::isnan(values[k])) fail(*object, "'{}' has no value for '{}'", {key, names[k]});
    }
    return values;
  }

 private:
  text::Diagnostics diagnostics_;
  Json root_;
};

// Scalars go on one line, and anything larger on a line of its own.
template <typename Item>
void write_list(const std::vector<Item>& items, std::ostream& out);

void write(double number, std::ostream& out) { out << text::format_number(number + 0.0); }
void write(const ScenarioRun& run, std::ostream& out) { out << run.scenarios << ',' << run.item; }
void write(const std::string& basis, std::ostream& out) { out << "\n  \"" << basis << '"'; }
void write(const Vector& numbers, std::ostream& out) { write_list(numbers, out << "\n  "); }
void write(const Cut& cut, std::ostream& out) {
  out << "\n  {\"kind\": \"" << kCutKinds.at(cut.is_feasibility ? 1 : 0) << "\", \"dual\": ";
  write(cut.dual, out);
  write_list(cut.multipliers, out << ", \"first\": " << cut.first << ", \"multipliers\": ");
  out << '}';
}

template <typename Item>
void write_list(const std::vector<Item>& items, std::ostream& out) {
  out << '[';
  for (std::size_t k = 0; k < items.size(); ++k) write(items[k], k == 0 ? out : out << ',');
  out << ']';
}

}  // namespace

Claim read_claim(const std::string& path, std::span<const std::string> columns,
                 std::span<const std::string> rows) {
  const Document file(path);
  const auto number = [&](std::string_view key) -> std::optional<double> {
    const Json* json = file.find(file.root(), key);
    return json == nullptr ? std::nullopt : std::optional(file.number(*json));
  };
  return {.status = std::string(kStatuses.at(file.choice(file.root(), "status", kStatuses))),
          .objective = number("objective"),
          .lower_bound = number("lower_bound"),
          .upper_bound = number("upper_bound"),
          .solution = file.by_name("solution", columns),
          .duals = file.by_name("duals", rows),
          .reduced_costs = file.by_name("reduced_costs", columns),
          .activities = file.by_name("activities", rows),
          .farkas = file.by_name("farkas", rows),
          .ray = file.by_name("ray", columns),
          .states = file.table("states"),
          .controls = file.table("controls")};
}

Certificate read_certificate(const std::string& path) {
  const Document file(path);
  const Json& root = file.root();
  const Json* format = file.find(root, "format");
  if (format == nullptr || file.as<std::string>(*format, "a name in quotes") != kFormat)
    file.fail(root, "this is no certificate; solve --certificate FILE writes one");
  if (const Json& version = file.get(root, "version"); file.count(version) != kVersion) {
    file.fail(version, "this release reads certificates of version {}, not {}",
              {std::to_string(kVersion), std::to_string(file.count(version))});
  }
  const auto numbers = [&](std::string_view key) -> std::optional<Vector> {
    const Json* json = file.find(root, key);
    return json == nullptr ? std::nullopt : std::optional(file.numbers(*json));
  };
  Certificate certificate{.form = static_cast<Certificate::Form>(file.choice(root, "form", kForms)),
                          .values = numbers("values"),
                          .duals = numbers("duals"),
                          .ray = numbers("ray"),
                          .points = file.table("points"),
                          .multipliers = file.table("multipliers"),
                          .recourse = file.runs(root, "recourse"),
                          .directions = file.runs(root, "directions")};
  for (const Json& basis : file.list(root, "bases")) {
    certificate.bases.push_back(file.as<std::string>(basis, "a basis in quotes"));
    if (certificate.bases.back().find_first_not_of(kStateLetters) != std::string::npos)
      file.fail(basis, "a basis has only the letters {}", {kStateLetters});
  }
  for (const Json& cut : file.list(root, "cuts")) {
    certificate.cuts.push_back({file.choice(cut, "kind", kCutKinds) == 1,
                                file.number(file.get(cut, "dual")),
                                file.count(file.get(cut, "first")), file.runs(cut, "multipliers")});
  }
  return certificate;
}

void write_certificate(const Certificate& certificate, std::ostream& out) {
  out << "{\"format\": \"" << kFormat << "\", \"version\": " << kVersion << ", \"form\": \""
      << kForms.at(static_cast<std::size_t>(certificate.form)) << '"';
  const auto key = [&](const char* name) -> std::ostream& {
    return out << ",\n \"" << name << "\": ";
  };
  const auto if_any = [&](const char* name, const auto& items) {
    if (!items.empty()) write_list(items, key(name));
  };
  if (certificate.values) write_list(*certificate.values, key("values"));
  if (certificate.duals) write_list(*certificate.duals, key("duals"));
  if (certificate.ray) write_list(*certificate.ray, key("ray"));
  if_any("cuts", certificate.cuts);
  if_any("multipliers", certificate.multipliers);
  if_any("recourse", certificate.recourse);
  if_any("bases", certificate.bases);
  if_any("directions", certificate.directions);
  if_any("points", certificate.points);
  out << "}\n";
}

}  // namespace lshaped::verify
