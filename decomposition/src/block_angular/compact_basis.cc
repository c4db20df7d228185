#include "decomposition/src/block_angular/compact_basis.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lshaped/lp/internal/kkt.h"
#include "lshaped/lp/internal/matrix_edits.h"
#include "lshaped/lp/variants.h"

namespace lshaped::decomposition {
namespace {

std::vector<lp::Factorization::Dependency> factorize_all(lp::Factorization& lu,
                                                         const lp::SparseMatrix& square) {
  std::vector<int> all(square.columns());
  std::iota(all.begin(), all.end(), 0);
  return lu.factorize(square, all);
}

}  // namespace

std::unique_ptr<lp::Factorization> make_compact_basis(std::span<const int> row_blocks) {
  return std::make_unique<CompactBasis>(row_blocks);
}

std::unique_ptr<lp::Factorization> CompactBasis::make_sparse_lu() {
  return lp::with_variants({.factorization = "markowitz"}).factorization();
}

bool CompactBasis::Piece::factorize() {
  return matrix.columns() == matrix.rows && factorize_all(*lu, matrix).empty();
}

CompactBasis::CompactBasis(std::span<const int> row_blocks)
    : partition_(row_blocks),
      pieces_(partition_.blocks() + 1),
      result_(static_cast<int>(row_blocks.size())) {
  for (int part = 0; part < std::ssize(pieces_); ++part)
    pieces_[part].work.resize(static_cast<int>(partition_.rows(part).size()));
}

std::vector<lp::Factorization::Dependency> CompactBasis::factorize(const lp::SparseMatrix& matrix,
                                                                   std::span<const int> columns) {
  matrix_ = &matrix;
  columns_ = columns;
  for (Piece& piece : pieces_) piece.positions.clear();
  lp::make_empty(links_, pieces_.back().work.size());
  for (int position = 0; position < matrix.rows; ++position) {
    pieces_[partition_.part_of_column(column(position))].positions.push_back(position);
    partition_.add_slice(column(position), partition_.linking(), links_);
  }
  is_compact_ = true;
  for (int block = 0; block < partition_.blocks() && is_compact_; ++block)
    is_compact_ = factorize_block(block);
  is_compact_ = is_compact_ && factorize_working_basis();
  return is_compact_ ? std::vector<Dependency>() : whole_->factorize(matrix, columns);
}

// Keeps as many of the block's columns as it has rows, and hands the rest to the working basis.
bool CompactBasis::factorize_block(int block) {
  Piece& piece = pieces_[block];
  const auto gather = [&] {
    lp::make_empty(piece.matrix, piece.work.size());
    for (const int position : piece.positions)
      partition_.add_slice(column(position), block, piece.matrix);
  };
  gather();
  if (piece.matrix.columns() > piece.matrix.rows) {
    // In the transpose, padded to a square, threshold pivoting chooses among those columns.
    lp::SparseMatrix candidates = piece.matrix.transposed();
    while (candidates.columns() < candidates.rows) candidates.close_column();
    for (const Dependency& spare : factorize_all(*piece.lu, candidates))
      pieces_.back().positions.push_back(std::exchange(piece.positions[spare.row], -1));
    std::erase(piece.positions, -1);
    gather();
  }
  return piece.factorize();
}

bool CompactBasis::factorize_working_basis() {
  Piece& working = pieces_.back();
  lp::make_empty(working.matrix, working.work.size());
  lp::make_empty(spikes_, matrix_->rows);
  for (const int position : working.positions) {
    working.work.clear();
    for (const auto [i, value] : links_.column(position)) working.work.add(i, value);
    if (const int block = partition_.part_of_column(column(position));
        block != partition_.linking()) {
      result_.clear();
      for (const auto [i, value] : column(position)) result_.add(i, value);
      solve_piece(block, result_);
      const Piece& piece = pieces_[block];
      for (const int k : piece.work.nonzeros()) {
        spikes_.entries.push_back({piece.positions[k], piece.work[k]});
        for (const auto [i, value] : links_.column(piece.positions[k]))
          working.work.add(i, -value * piece.work[k]);
      }
    }
    spikes_.close_column();
    working.work.reindex();
    for (const int i : working.work.nonzeros())
      working.matrix.entries.push_back({i, working.work[i]});
    working.matrix.close_column();
  }
  return working.factorize();
}

// Each of these two leaves its result in the piece's own vector.
void CompactBasis::solve_piece(int part, const lp::SparseVector& by_rows) {
  Piece& piece = pieces_[part];
  std::ranges::transform(partition_.rows(part), piece.work.dense().begin(),
                         [&](int i) { return by_rows[i]; });
  piece.work.reindex();
  if (piece.work.count() > 0) piece.lu->solve(piece.work);
}

void CompactBasis::solve_piece_transposed(int part, std::span<const double> by_positions) {
  Piece& piece = pieces_[part];
  std::ranges::transform(piece.positions, piece.work.dense().begin(),
                         [&](int position) { return by_positions[position]; });
  piece.work.reindex();
  if (piece.work.count() > 0) piece.lu->solve_transposed(piece.work);
}

// The values of the basic variables: the transposes of the steps below, in the reverse order.
void CompactBasis::solve(lp::SparseVector& v) {
  if (!is_compact_) return whole_->solve(v);
  const std::vector<int>& linking_rows = partition_.rows(partition_.linking());
  result_.clear();
  for (int block = 0; block < partition_.blocks(); ++block) {
    solve_piece(block, v);
    const Piece& piece = pieces_[block];
    for (const int k : piece.work.nonzeros()) {
      result_.add(piece.positions[k], piece.work[k]);
      for (const auto [i, value] : links_.column(piece.positions[k]))
        v.add(linking_rows[i], -value * piece.work[k]);
    }
  }
  solve_piece(partition_.linking(), v);
  const Piece& working = pieces_.back();
  for (const int k : working.work.nonzeros()) {
    result_.add(working.positions[k], working.work[k]);
    for (const auto [position, value] : spikes_.column(k))
      result_.add(position, -value * working.work[k]);
  }
  v.assign(result_);
  v.reindex();
}

// The simplex multipliers: x by (2.6), and then each yₗ by (2.5).
void CompactBasis::solve_transposed(lp::SparseVector& v) {
  if (!is_compact_) return whole_->solve_transposed(v);
  const std::span<double> costs = v.dense();
  const Piece& working = pieces_.back();
  for (int k = 0; k < spikes_.columns(); ++k)
    costs[working.positions[k]] -= lp::dot(spikes_.column(k), costs);
  solve_piece_transposed(partition_.linking(), costs);
  for (int position = 0; position < v.size() && working.work.count() > 0; ++position)
    costs[position] -= lp::dot(links_.column(position), working.work.dense());
  for (int block = 0; block < partition_.blocks(); ++block) solve_piece_transposed(block, costs);

  for (int part = 0; part < std::ssize(pieces_); ++part) {
    const std::vector<int>& rows = partition_.rows(part);
    for (int k = 0; k < std::ssize(rows); ++k) v.dense()[rows[k]] = pieces_[part].work[k];
  }
  v.reindex();
}

lp::FactorSize CompactBasis::size() const {
  if (!is_compact_) return whole_->size();
  lp::FactorSize total{static_cast<double>(links_.entries.size() + spikes_.entries.size())};
  for (const Piece& piece : pieces_) {
    const lp::FactorSize size = piece.lu->size();
    total = {total.nonzeros + size.nonzeros, std::max(total.largest, size.largest)};
  }
  return total;
}

}  // namespace lshaped::decomposition
