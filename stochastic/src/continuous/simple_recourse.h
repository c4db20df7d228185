#pragma once

#include <memory>
#include <vector>

#include "lshaped/decomposition/internal/linking.h"
#include "lshaped/decomposition/lshaped.h"
#include "lshaped/decomposition/oracle.h"
#include "stochastic/src/continuous/row_loss.h"

namespace lshaped::stochastic {

// Beale's (1955) special case, §6: no second-stage column is in two rows, and only right-hand sides
// are random. Then Q(x) = Σ H(u) over the rows, with the tenders u = Tx, and each gets its own cut.
class SimpleRecourse final : public decomposition::Oracle {
 public:
  // Null unless the program, which has two stages and no tree, is of that kind.
  static std::unique_ptr<SimpleRecourse> recognise(const Program& program);

  explicit SimpleRecourse(const decomposition::LShapedProgram& stages);

  // The first stage and then the tenders, bounded so that every outcome has a recourse.
  [[nodiscard]] const lp::Model& master() const { return master_; }
  // A second-stage row that no tender makes feasible in every outcome, or −1.
  [[nodiscard]] int infeasible_row_number() const { return infeasible_row_; }
  // Appends the tenders to a first-stage point.
  void complete(std::vector<double>& x) const { linking_.complete(x); }
  [[nodiscard]] std::span<const RowLoss> losses() const { return losses_; }

  [[nodiscard]] int groups() const override { return static_cast<int>(losses_.size()); }
  [[nodiscard]] std::vector<int> linking_columns() const override { return linking_.columns(); }
  decomposition::Answer at_point(std::span<const double> x, double target) override;
  decomposition::Answer along_ray(std::span<const double> direction) override;

 private:
  void add_row(int row, RowLoss loss);

  lp::Model master_;
  decomposition::Linking linking_;
  std::vector<RowLoss> losses_;  // Of the rows that have a tender.
  int infeasible_row_ = -1;
};

}  // namespace lshaped::stochastic
