#pragma once

#include <span>
#include <vector>

#include "decomposition/src/block_angular/blocks.h"
#include "lshaped/decomposition/internal/block_angular.h"

namespace lshaped::decomposition {

// The basis of a block-angular LP in the compact form of Wets (1984), Figure 2.2:
//
//     C  D     the linking rows
//     B  N     the blocks' rows, with B made of an invertible Bₗ for each block
//
// Only each Bₗ and the working basis D − C B⁻¹ N of (2.6) are factorized. In the dual of a
// two-stage program, Bₗ is unit columns beside at most m₂ others. Unit columns need no arithmetic,
// which is (2.8), so elimination is confined to an m₂ × m₂ part of W.
class CompactBasis final : public lp::Factorization {
 public:
  explicit CompactBasis(std::span<const int> row_blocks);

  std::vector<Dependency> factorize(const lp::SparseMatrix& matrix,
                                    std::span<const int> columns) override;
  void solve(lp::SparseVector& v) override;
  void solve_transposed(lp::SparseVector& v) override;
  [[nodiscard]] lp::FactorSize size() const override;

  // False after a basis with a singular piece. That one is factorized whole, to find the repair.
  [[nodiscard]] bool is_compact() const { return is_compact_; }

 private:
  static std::unique_ptr<lp::Factorization> make_sparse_lu();

  // A Bₗ, or the working basis.
  struct Piece {
    std::vector<int> positions;  // Of its columns in the basis.
    lp::SparseMatrix matrix;
    std::unique_ptr<lp::Factorization> lu = make_sparse_lu();
    lp::SparseVector work;

    bool factorize();
  };

  [[nodiscard]] std::span<const lp::Entry> column(int position) const {
    return matrix_->column(columns_[position]);
  }
  bool factorize_block(int block);
  bool factorize_working_basis();
  void solve_piece(int part, const lp::SparseVector& by_rows);
  void solve_piece_transposed(int part, std::span<const double> by_positions);

  RowPartition partition_;
  std::vector<Piece> pieces_;  // By part.
  lp::SparseMatrix links_;     // C and D, by position.
  lp::SparseMatrix spikes_;    // B⁻¹N, with its rows by position.
  std::unique_ptr<lp::Factorization> whole_ = make_sparse_lu();
  bool is_compact_ = true;

  const lp::SparseMatrix* matrix_ = nullptr;  // These two are set during factorize() only.
  std::span<const int> columns_;
  lp::SparseVector result_;
};

}  // namespace lshaped::decomposition
