#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lshaped/base/internal/vectors.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/basis.h"
#include "stochastic/src/sddp/network.h"

namespace lshaped::stochastic::sddp {

using decomposition::Cut;

// Cuts on a node's outgoing states, for one θ or for feasibility, laid out for
// dense::find_highest().
struct CutTable {
  [[nodiscard]] dense::Extreme highest(std::span<const double> state) const {
    return size == 0 ? dense::Extreme{-kInfinity} : dense::find_highest(blocks, state);
  }
  [[nodiscard]] dense::Extreme steepest(std::span<const double> direction) const;
  [[nodiscard]] double constant(int k) const { return blocks[offset(k)]; }
  [[nodiscard]] double slope(int k, int state) const {
    return blocks[offset(k) + (state + 1) * std::size_t{dense::kBlock}];
  }
  [[nodiscard]] Cut cut(int k) const;

  void add(const Cut& cut);
  void remove(int k);  // The last takes its place.

  [[nodiscard]] std::size_t offset(int k) const {
    return static_cast<std::size_t>(k - k % dense::kBlock) * (states + 1) + k % dense::kBlock;
  }

  int group = Cut::kFeasibility;
  int states = 0;
  int size = 0;
  std::vector<double> blocks;
};

// A table for feasibility, and then one for each group.
std::vector<CutTable> make_tables(int groups, int states);

// The optimality cuts of a group that are highest at some visited state: the level 1 selection of
// de Matos, Philpott and Finardi (2015).
struct Selection {
  struct Visit {
    double height = 0;
    int cut = 0;  // Its number. Cuts are numbered as they come.
  };

  // The cut was made at this state. Without one, it is kept for good.
  void add(const Cut& cut, const std::vector<double>* state, CutTable& table);
  void keep_last_visits(int width);  // One for each cut.

  std::vector<double> states;  // Of the visits, end to end.
  std::vector<Visit> visits;
  std::vector<int> uses;     // By number: the visits at which a cut is highest.
  std::vector<int> places;   // By number: where it is in the table.
  std::vector<int> numbers;  // By place.
};

// A basis of a node's LP. Its variables are the columns, the θs and the rows, and then the cuts
// that are not slack.
struct Start {
  lp::Basis basis;
  std::vector<Cut> cuts;
};

// What is known of all that follows a node.
struct Future {
  Future() = default;
  Future(int groups, int states) : tables(make_tables(groups, states)), selections(groups) {}

  [[nodiscard]] int groups() const { return static_cast<int>(selections.size()); }
  void add(const Cut& cut, const std::vector<double>* state = nullptr);
  [[nodiscard]] std::vector<Cut> cuts() const;

  std::vector<CutTable> tables;
  std::vector<Selection> selections;
  Start start;
  double error = 0;  // A moving average of what a backward step raises it by.
};

// A bound after so many paths.
struct Milestone {
  std::int64_t paths = 0;
  double bound = -kInfinity;
};

// All that training has found.
struct Approximation {
  Approximation() = default;
  // Each node has at most so many groups, and 0 chooses. With a cycle or with risk, it has one.
  Approximation(const Network& network, int groups);

  [[nodiscard]] double bound() const { return history.empty() ? -kInfinity : history.back().bound; }
  [[nodiscard]] std::int64_t cuts() const;

  std::vector<Future> futures;  // By node. Empty until every θ has a cut.
  std::int64_t paths = 0;
  std::vector<Milestone> history;
};

// A node's cuts as one lane sees them: those that all share, and its own new ones.
class CutView {
 public:
  struct Found {
    double value = -kInfinity;
    const CutTable* table = nullptr;
    int index = -1;

    friend bool operator==(const Found&, const Found&) = default;
  };

  explicit CutView(const Future& shared) : shared_(shared) {}

  [[nodiscard]] int groups() const { return shared_.groups(); }
  [[nodiscard]] const Future& shared() const { return shared_; }
  // Each takes Cut::kFeasibility as a group too.
  [[nodiscard]] Found highest(int group, std::span<const double> state) const;
  [[nodiscard]] Found steepest(int group, std::span<const double> direction) const;
  void add(const Cut& cut);

 private:
  template <class Search>
  Found search(int group, const Search& find) const;

  const Future& shared_;
  std::vector<CutTable> own_;
};

// With its slope on the node's columns, and back on its states.
Cut on_columns(Cut cut, const Node& node);
Cut on_states(Cut cut, const Node& node);

}  // namespace lshaped::stochastic::sddp
