#include "cli/input/paths_file.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "cli/output/csv.h"
#include "cli/output/text.h"
#include "lshaped/base/internal/text/csv.h"
#include "lshaped/base/internal/text/words.h"
#include "lshaped/base/internal/tolerances.h"

namespace lshaped::cli {
namespace {

using stochastic::PolicyGraph;
using Cells = std::vector<std::string>;

constexpr int kAbsent = -1;

// A path while it is read.
struct Walk {
  std::string label;
  PolicyGraph::Path path;
  // Of the last visit: its random variables, NaN until they are given, and its latest line.
  std::vector<double> values;
  int missing = 0;
  int line = 0;
  bool is_blank = true;  // While its lines have had nothing but the label, as a footnote would.
};

// Turns the names and values of a file into visits.
class Walker {
 public:
  Walker(const PolicyGraph& graph, text::Diagnostics& diagnostics)
      : graph_(graph), diagnostics_(diagnostics), is_cyclic_(graph.has_cycle()) {
    for (const PolicyGraph::Node& node : graph.nodes) {
      auto& own = variables_.emplace_back();
      for (int k = 0; const PolicyGraph::RandomVariable& variable : node.random_variables)
        own.emplace(variable.name, k++);
    }
  }

  [[nodiscard]] bool is_variable(std::string_view name) const {
    return std::ranges::any_of(variables_, [&](const auto& own) { return own.contains(name); });
  }

  // The title itself, unless it is no variable's name and differs from just one in letter case.
  [[nodiscard]] std::string spelling_of(const std::string& title) const {
    if (is_variable(title)) return title;
    std::unordered_set<std::string_view> alike;
    for (const auto& own : variables_) {
      for (const auto& [name, index] : own) {
        if (text::matches(name, title)) alike.insert(name);
      }
    }
    return alike.size() == 1 ? std::string(*alike.begin()) : title;
  }

  // Whether a value on a line of its own belongs to the walk's last visit.
  [[nodiscard]] bool stays(const Walk& walk, std::string_view node) const {
    return walk.missing > 0 && (node.empty() || node == name_of(walk.path.back().node));
  }

  // To the named node, or else along the only arc. It passes through nodes that are not random,
  // until it finds that name or the variable. Either may be empty.
  void advance(Walk& walk, std::string_view node, std::string_view variable, int line) const {
    for (std::size_t passed = 0; passed <= graph_.nodes.size(); ++passed) {
      close(walk);
      const std::vector<int> heads = heads_of(walk);
      if (heads.empty()) {
        diagnostics_.fail(line, "path '{}' goes on after its last node, '{}'",
                          {walk.label, name_of(walk.path.back().node)});
      }
      const auto named = std::ranges::find(heads, node, [&](int head) { return name_of(head); });
      if (!node.empty() && named != heads.end()) return open(walk, *named, line);
      const int next = heads.front();
      const bool is_passed =
          is_certain(next) &&
          (!node.empty() || (!variable.empty() && !variables_[next].contains(variable)));
      if (heads.size() > 1 || (!node.empty() && !is_passed)) refuse_node(walk, node, heads, line);
      open(walk, next, line);
      if (!is_passed) return;
    }
    diagnostics_.fail(line, "path '{}' never comes to '{}'",
                      {walk.label, node.empty() ? variable : node});
  }

  void set(Walk& walk, std::string_view variable, double value, int line) const {
    const int node = walk.path.back().node;
    const auto found = variables_[node].find(variable);
    if (found == variables_[node].end()) {
      if (walk.line != line && is_variable(variable)) close(walk);  // It names what is missing.
      diagnostics_.fail(line, "node '{}' has no random variable '{}'", {name_of(node), variable});
    }
    if (!std::isnan(walk.values[found->second])) {
      diagnostics_.fail(line, "path '{}' already has a value of '{}' at node '{}'",
                        {walk.label, variable, name_of(node)});
    }
    walk.values[found->second] = value;
    --walk.missing;
    walk.is_blank = false;
    walk.line = line;
  }

  // Adds the nodes that must follow and are not random. A path on a cycle ends where it is given.
  void finish(Walk& walk) const {
    close(walk);
    if (is_cyclic_) return;
    for (std::vector<int> heads; !(heads = heads_of(walk)).empty(); close(walk)) {
      if (heads.size() > 1 || !is_certain(heads.front())) {
        diagnostics_.warn(walk.line,
                          "path '{}' stops at node '{}', so its objective lacks the later stages",
                          {walk.label, name_of(walk.path.back().node)});
        return;
      }
      open(walk, heads.front(), walk.line);
    }
  }

 private:
  [[nodiscard]] std::string_view name_of(int node) const { return graph_.nodes[node].name; }
  [[nodiscard]] bool is_certain(int node) const { return graph_.nodes[node].noise.size() <= 1; }

  [[nodiscard]] std::vector<int> heads_of(const Walk& walk) const {
    std::vector<int> heads;
    for (const auto [head, probability] :
         walk.path.empty() ? graph_.first : graph_.nodes[walk.path.back().node].successors) {
      if (probability > 0) heads.push_back(head);
    }
    return heads;
  }

  [[noreturn]] void refuse_node(const Walk& walk, std::string_view node, std::span<const int> heads,
                                int line) const {
    const std::string choices = in_quotes(name_of(heads[0])) +
                                (heads.size() > 1 ? ", " + in_quotes(name_of(heads[1])) : "") +
                                (heads.size() > 2 ? ", ..." : "");
    if (node.empty()) {
      diagnostics_.fail(line, "path '{}' can go on to several nodes, so `node` must name one: {}",
                        {walk.label, choices});
    }
    diagnostics_.fail(line, "path '{}' cannot go to node '{}' here, but only to {}",
                      {walk.label, node, choices});
  }

  void open(Walk& walk, int node, int line) const {
    walk.path.push_back({node});
    walk.missing = static_cast<int>(graph_.nodes[node].random_variables.size());
    walk.values.assign(walk.missing, kUnknown);
    walk.line = line;
  }

  // Gives the last visit its noise. A node that is not random needs no values.
  void close(Walk& walk) const {
    if (walk.path.empty()) return;
    PolicyGraph::Visit& visit = walk.path.back();
    const PolicyGraph::Node& node = graph_.nodes[visit.node];
    if (is_certain(visit.node) && walk.missing == std::ssize(walk.values)) {
      if (node.noise.size() == 0) return;
      const std::span<const lp::Entry> only = node.noise.values.column(0);
      visit.noise.assign(only.begin(), only.end());
      return;
    }
    for (std::size_t k = 0; k < walk.values.size(); ++k) {
      if (!std::isnan(walk.values[k])) continue;
      diagnostics_.fail(walk.line, "path '{}' has no value of '{}' at node '{}'",
                        {walk.label, node.random_variables[k].name, node.name});
    }
    visit.noise = node.noise_at(walk.values);
  }

  const PolicyGraph& graph_;
  text::Diagnostics& diagnostics_;
  bool is_cyclic_;
  std::vector<std::unordered_map<std::string_view, int>> variables_;  // Of each node, by name.
};

class PathsReader {
 public:
  PathsReader(const text::File& file, const PolicyGraph& graph)
      : file_(file), diagnostics_(file.path()), walker_(graph, diagnostics_) {}

  GivenPaths read(const WarningHandler& warn) && {
    for (const std::string_view line : text::lines_of(file_)) {
      ++line_;
      titles_.empty() ? read_header(line, warn) : read_line(line);
    }
    if (titles_.empty()) file_.fail(1, "found no header with a column `path`");
    if (walks_.empty()) file_.fail(line_, "the file gives no paths");
    GivenPaths given;
    for (Walk& walk : walks_) {
      if (walk.is_blank)
        diagnostics_.fail(walk.line, "path '{}' has neither a node nor a value", {walk.label});
      walker_.finish(walk);
      given.paths.push_back(std::move(walk.path));
      given.labels.push_back(std::move(walk.label));
    }
    diagnostics_.deliver_warnings(warn);
    return given;
  }

 private:
  // Lines above the header are passed over. Its warnings come at once, to explain a later error.
  void read_header(std::string_view line, const WarningHandler& warn) {
    const std::optional<text::CsvHeader> header = text::as_header(line, {"path"});
    if (!header) return;
    separator_ = header->separator;
    titles_ = split(line);
    path_ = header->columns[0];
    node_ = column_of("node");
    if (column_of("name") != kAbsent && column_of("value") != kAbsent) {
      name_ = column_of("name");
      value_ = column_of("value");
    }
    text::Diagnostics unused(file_.path());
    std::unordered_set<std::string> seen;
    for (int k = 0; k < std::ssize(titles_); ++k) {
      const std::string& title = titles_[k] = walker_.spelling_of(text::unguarded(titles_[k]));
      if (title.empty()) continue;
      if (!seen.insert(title).second)
        diagnostics_.fail(line_, "there are two columns '{}'", {title});
      if (k == path_ || k == node_ || k == name_ || k == value_) continue;
      if (name_ == kAbsent && walker_.is_variable(title)) {
        variables_.push_back(k);
      } else {
        unused.warn(line_, "the column '{}' is not used", {title});
      }
    }
    unused.deliver_warnings(warn);
  }

  void read_line(std::string_view line) {
    Cells cells = split(line);
    if (cells.empty()) return;
    if (cells.size() > titles_.size()) {
      file_.fail(line_, "found " + counted(std::ssize(cells), "cell") + " under a header of " +
                            std::to_string(titles_.size()) + "; is there a decimal comma?");
    }
    cells.resize(titles_.size());
    Walk& walk = walk_of(text::unguarded(cells[path_]));
    const std::string node = node_ == kAbsent ? "" : text::unguarded(cells[node_]);
    walk.is_blank &= node.empty();
    if (name_ == kAbsent) return read_visit(cells, node, walk);

    const std::string variable = text::unguarded(cells[name_]);
    if (variable.empty() && cells[value_].empty()) return walker_.advance(walk, node, "", line_);
    if (!walker_.stays(walk, node)) walker_.advance(walk, node, variable, line_);
    walker_.set(walk, variable, read_number(cells[value_], file_, line_), line_);
  }

  void read_visit(const Cells& cells, const std::string& node, Walk& walk) const {
    const auto first = std::ranges::find_if(variables_, [&](int k) { return !cells[k].empty(); });
    walker_.advance(walk, node, first == variables_.end() ? "" : titles_[*first], line_);
    for (const int k : variables_) {
      if (!cells[k].empty())
        walker_.set(walk, titles_[k], read_number(cells[k], file_, line_), line_);
    }
  }

  Walk& walk_of(const std::string& label) {
    if (label.empty()) file_.fail(line_, "the column `path` is empty");
    const auto [found, is_new] = indices_.emplace(label, walks_.size());
    return is_new ? walks_.emplace_back(Walk{label}) : walks_[found->second];
  }

  [[nodiscard]] int column_of(std::string_view title) const {
    const auto found = std::ranges::find_if(
        titles_, [&](const std::string& cell) { return text::matches(cell, title); });
    return found == titles_.end() ? kAbsent : static_cast<int>(found - titles_.begin());
  }

  [[nodiscard]] Cells split(std::string_view line) const {
    std::optional<Cells> cells = text::split_cells(line, separator_);
    if (!cells) file_.fail(line_, text::kOpenQuoteError);
    return std::move(*cells);
  }

  const text::File& file_;
  text::Diagnostics diagnostics_;
  Walker walker_;
  int line_ = 0;

  char separator_ = ',';
  Cells titles_;
  int path_ = kAbsent;  // Each is a column.
  int node_ = kAbsent;
  int name_ = kAbsent;
  int value_ = kAbsent;
  std::vector<int> variables_;

  std::vector<Walk> walks_;
  std::unordered_map<std::string, std::size_t> indices_;  // Of the walks, by their labels.
};

}  // namespace

GivenPaths read_paths(const std::string& file, const PolicyGraph& graph,
                      const WarningHandler& warn) {
  const text::File text(file);
  return PathsReader(text, graph).read(warn);
}

}  // namespace lshaped::cli
