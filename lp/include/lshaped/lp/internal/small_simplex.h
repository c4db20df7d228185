#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "lshaped/lp/basis.h"
#include "lshaped/lp/model.h"
#include "lshaped/lp/options.h"

namespace lshaped::lp {

// The simplex method for a small LP that is solved very often: min cost·x with L + s ≤ Ax ≤ U + s,
// for many shifts s. It holds B⁻¹ itself, and so needs no factors. It only ever reports an optimum,
// which it has checked more strictly than a Simplex would. All else is left to a Simplex.
class SmallSimplex {
 public:
  // What goes with an optimal basis: its inverse, values, reduced costs and weights.
  struct Snapshot {
    struct Run {
      std::uint16_t column = 0;
      std::uint16_t first = 0;
    };

    // With room to grow.
    void resize_runs(std::size_t count, std::size_t length) {
      if (count > runs.capacity()) {
        runs.clear();
        entries.clear();
        runs.reserve(count + count / 8);
        entries.reserve(length * runs.capacity());
      }
      runs.resize(count);
      entries.resize(length * count);
    }
    [[nodiscard]] std::size_t bytes() const {
      return 8 * (entries.capacity() + masks.size() + numbers.size()) +
             4 * (runs.capacity() + basic.size());
    }

    std::vector<Run> runs;
    std::vector<double> entries;
    std::vector<std::uint64_t> masks;
    std::vector<int> basic;
    std::vector<double> numbers;
    double largest_dual = 0;
    double dual_drift = 0;
  };

  // Whether the LP is small, and the options ask for no particular rule, factors or callback.
  static bool suits(const Model& model, const Options& options);
  // The model is a valid minimisation. Its constant is left out.
  static std::unique_ptr<SmallSimplex> make(const Model& model, const Options& options);
  virtual ~SmallSimplex() = default;

  virtual void set_cost(int column, double cost) = 0;
  virtual void set_coefficient(int row, int column, double value) = 0;  // The model has the entry.
  virtual void set_lower(int variable, double bound) = 0;
  virtual void set_upper(int variable, double bound) = 0;

  // Each repairs the basis if need be. After the second, no result depends on what came before it.
  // An empty basis is that of the rows.
  virtual void set_basis(std::span<const State> basis) = 0;
  virtual void restart(std::span<const State> basis) = 0;
  [[nodiscard]] virtual const Basis& basis() const = 0;

  // After an optimum; and back to it, with its basis, for the same LP but any shift.
  virtual void save(Snapshot& snapshot) = 0;
  virtual void restore(std::span<const State> basis, const Snapshot& snapshot) = 0;

  // Returns the least objective, or NaN if there is none or it is in doubt.
  virtual double solve(std::span<const double> shift, std::span<double> duals) = 0;

  // Since the last restart. Work is in the units of Simplex::work().
  [[nodiscard]] virtual std::int64_t pivots() const = 0;
  [[nodiscard]] virtual double work() const = 0;
};

}  // namespace lshaped::lp
