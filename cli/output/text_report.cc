#include <algorithm>
#include <cmath>
#include <ostream>

#include "cli/output/report.h"
#include "cli/output/text.h"
#include "lshaped/base/internal/text/sink.h"

namespace lshaped::cli {
namespace {

constexpr std::size_t kMostValues = 20;
constexpr std::size_t kWidestLabel = 40;
constexpr double kNegligible = 1e-9;  // A smaller value is rounding error, and counts as zero.

struct Line {
  std::string label;
  std::string value;
};

std::string label_of(std::string_view key) {
  std::string label(key);
  std::ranges::replace(label, '_', ' ');
  return label;
}

// A value on one line, or nothing if it is null.
struct OneLine {
  std::string operator()(const std::string& text) const { return printable(text); }
  std::string operator()(double number) const {
    return std::isfinite(number) ? rounded(number) : "";
  }
  std::string operator()(std::int64_t number) const { return std::to_string(number); }
  std::string operator()(bool truth) const { return truth ? "yes" : "no"; }
  std::string operator()(const NamedValues& /*named*/) const { return ""; }
  std::string operator()(const NamedIntervals& /*named*/) const { return ""; }
  std::string operator()(const Rows& /*rows*/) const { return ""; }
  std::string operator()(const std::vector<Report>& list) const {
    return std::to_string(list.size());
  }
  std::string operator()(const Report& report) const {
    std::string text;
    for (const Field& field : report) {
      const std::string value = std::visit(*this, field.value);
      if (value.empty() || field.shown != Shown::kAlways) continue;
      text += (text.empty() ? "" : ", ") + label_of(field.key) + ' ' + value;
    }
    return text;
  }
};

// An object of objects is too much for one line.
bool is_deep(const Report& report) {
  return std::ranges::any_of(
      report, [](const Field& field) { return std::holds_alternative<Report>(field.value); });
}

void write_aligned(const std::vector<Line>& lines, std::ostream& out) {
  std::size_t columns = 0;
  for (const Line& line : lines) columns = std::max(columns, width(line.label));
  for (const Line& line : lines) {
    out << padded(line.label, std::min(columns, kWidestLabel)) << "  " << line.value << '\n';
  }
}

void write_nonzeros(std::string_view key, const NamedValues& named, std::ostream& out) {
  std::vector<Line> lines;
  std::size_t nonzeros = 0;
  for (std::size_t i = 0; i < named.values.size(); ++i) {
    if (std::abs(named.values[i]) >= kNegligible && ++nonzeros <= kMostValues) {
      lines.push_back({"  " + printable(named.names[i]), rounded(named.values[i])});
    }
  }
  out << '\n' << label_of(key) << " (" << nonzeros << " of " << named.values.size();
  out << " nonzero)\n";
  write_aligned(lines, out);
  if (nonzeros > lines.size()) {
    out << "  and " << nonzeros - lines.size() << " more: --json or --solution FILE gives all\n";
  }
}

void write_intervals(std::string_view key, const NamedIntervals& named, std::ostream& out) {
  std::vector<Line> lines;
  for (std::size_t i = 0; i < named.names.size(); ++i) {
    const auto [lower, upper] = named.intervals[i];
    lines.push_back({"  " + printable(named.names[i]), rounded(lower) + " to " + rounded(upper)});
  }
  out << '\n' << label_of(key) << '\n';
  write_aligned(lines, out);
}

}  // namespace

void write_text(const Report& report, std::ostream& out) {
  std::vector<Line> lines;
  for (const Field& field : report) {
    if (field.shown != Shown::kAlways) continue;
    if (const auto* parts = std::get_if<Report>(&field.value);
        parts != nullptr && is_deep(*parts)) {
      for (const Field& part : *parts) {
        const std::string value = std::visit(OneLine(), part.value);
        if (value.empty() || part.shown != Shown::kAlways) continue;
        lines.push_back({label_of(field.key) + ": " + label_of(part.key), value});
      }
      continue;
    }
    const std::string value = std::visit(OneLine(), field.value);
    if (!value.empty()) lines.push_back({label_of(field.key), value});
    if (const auto* list = std::get_if<std::vector<Report>>(&field.value)) {
      for (const Report& item : *list) lines.push_back({"", OneLine()(item)});
    }
  }
  write_aligned(lines, out);
  for (const Field& field : report) {
    if (field.shown != Shown::kAlways) continue;
    const auto* named = std::get_if<NamedValues>(&field.value);
    if (named != nullptr && named->known()) write_nonzeros(field.key, *named, out);
    if (const auto* ranges = std::get_if<NamedIntervals>(&field.value)) {
      write_intervals(field.key, *ranges, out);
    }
  }
}

void print_report(const Report& report, bool as_json) {
  text::write_standard_output(
      [&](std::ostream& out) { as_json ? write_json(report, out) : write_text(report, out); });
}

}  // namespace lshaped::cli
