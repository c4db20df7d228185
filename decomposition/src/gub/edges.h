#pragma once

#include <span>
#include <vector>

namespace lshaped::decomposition {

// The explicit inverse of a working basis. That is a square matrix whose rows are the normals of
// constraints, one in each slot. A slot's edge is its column of the inverse: the direction that
// raises its constraint by one, and keeps the others as they are.
//
// An equation never leaves, so its slot is frozen, and its edge is no longer updated. That edge
// still keeps the other equations, so a solve with the inverse is right after one refinement.
//
// Vectors are padded to dense::kBlock, whether they are by column or by slot.
class Edges {
 public:
  explicit Edges(int size);

  void reset();  // To the identity.
  // Exchanges a slot with the last live one, and freezes it there.
  void freeze(int slot);
  // Slots below this are live, and the others frozen.
  [[nodiscard]] int live() const { return live_; }

  void get(int slot, std::span<double> edge) const;
  // The product of each edge with a vector, for as many slots as there is room.
  void multiply(std::span<const double> vector, std::span<double> products);
  void squared_lengths(int columns, std::span<double> lengths);  // In the first columns.
  void add_multiples(std::span<const double> factors, std::span<double> x);

  // Puts a new normal in a slot, given its products with the edges, which this uses up. Those edges
  // are updated for which there is a product.
  void replace(int slot, std::span<double> products);
  // After the normal of a column's bound has gone there: removes rounding from that column.
  void make_unit(int slot, int column);
  // The first slot's edge becomes minus the sum of all these.
  void negate_sum(std::span<const int> slots);

  [[nodiscard]] int updates() const { return updates_; }  // Since the reset.
  [[nodiscard]] double operations() const { return operations_; }

 private:
  [[nodiscard]] double* row(int column) { return &inverse_[column * stride_]; }

  int size_;
  std::size_t stride_;
  int live_;
  std::vector<double> inverse_;  // A row for each column of the LP.
  std::vector<double> edge_;
  int updates_ = 0;
  double operations_ = 0;
};

}  // namespace lshaped::decomposition
