#include <gmock/gmock.h>

#include <map>
#include <numeric>

#include "decomposition/src/block_angular/compact_basis.h"
#include "lshaped/decomposition/dantzig_wolfe.h"
#include "lshaped/decomposition/oracle.h"
#include "lshaped/lp/error.h"
#include "lshaped/lp/solve.h"
#include "lshaped/lp/variants.h"
#include "tests/support/lp_certificate.h"
#include "tests/support/random_lp.h"

namespace lshaped::decomposition {
namespace {

using testing::Dice;
using Vector = std::vector<double>;
constexpr int kLinking = BlockAngularProgram::kLinking;

// A random LP, with each column confined to the linking rows and at most one block.
BlockAngularProgram random_block_angular(Dice& dice, int rows, int columns) {
  BlockAngularProgram program{testing::random_lp(dice, rows, columns, 70)};
  for (int i = 0; i < rows; ++i) program.row_blocks.push_back(dice.between(kLinking, 2));
  lp::SparseMatrix matrix{.rows = rows};
  for (int j = 0; j < columns; ++j) {
    const int block = dice.between(kLinking, 2);
    for (const lp::Entry& entry : program.model.matrix.column(j)) {
      const int own = program.row_blocks[entry.index];
      if (own == kLinking || own == block) matrix.entries.push_back(entry);
    }
    matrix.close_column();
  }
  program.model.matrix = std::move(matrix);
  return program;
}

TEST(DantzigWolfe, RecoversTheSolutionOfTheWholeLp) {
  std::map<Status, int> outcomes;
  for (int seed = 0; seed < 2000; ++seed) {
    Dice dice(seed);
    const BlockAngularProgram program = random_block_angular(dice, 3 + seed % 7, 4 + seed % 23);
    const lp::Solution whole = lp::solve(program.model);
    ASSERT_TRUE(testing::is_certified(program.model, whole));
    const DantzigWolfeResult result = solve(program, {.smoothing = seed % 2 * 0.7});
    ASSERT_EQ(result.status, whole.status) << "seed " << seed;
    ++outcomes[result.status];
    if (result.status != Status::kOptimal) continue;
    const double tolerance = 1e-6 * std::max(1.0, std::abs(whole.objective));
    EXPECT_TRUE(testing::certificate::is_feasible(program.model, result.solution));
    EXPECT_NEAR(
        program.model.constant + testing::certificate::dot(program.model.cost, result.solution),
        whole.objective, tolerance);
    EXPECT_NEAR(result.lower_bound, whole.objective, tolerance);
    EXPECT_NEAR(result.upper_bound, whole.objective, tolerance);
  }
  for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
    EXPECT_GT(outcomes[status], 200);
}

TEST(DantzigWolfe, RefusesAColumnInTwoBlocks) {
  BlockAngularProgram program{.row_blocks = {0, 1}};
  program.model.add_row(0, 1);
  program.model.add_row(0, 1);
  program.model.add_column(1, 0, 1, std::vector<lp::Entry>{{0, 1}, {1, 1}});
  EXPECT_THAT([&] { solve(program); }, ::testing::ThrowsMessage<Error>(::testing::HasSubstr(
                                           "column C0 has entries in blocks 0 and 1")));
  program.row_blocks = {0};
  EXPECT_THROW(solve(program), Error);
}

// Minimise cx + qy with Tx + Wy ≥ h, 0 ≤ x ≤ 100 and y ≥ 0. The numbers are positive and have no
// ties.
class Covering final : public Oracle {
 public:
  static constexpr int kSize = 6;

  explicit Covering(Dice& dice) {
    const auto draw = [&dice] { return dice.between(1000, 99999) / 1e4; };
    const auto draw_column = [&] {
      std::vector<lp::Entry> entries(kSize);
      for (int i = 0; i < kSize; ++i) entries[i] = {i, std::pow(draw(), 3) / 100};
      return entries;
    };
    technology_.rows = kSize;
    for (int k = 0; k < kSize; ++k) {
      second_.add_row(draw(), kInfinity);
      second_.add_column(5 * draw(), 0, kInfinity, draw_column());
      first_.add_column(draw(), 0, kMost);
      technology_.add_column(draw_column());
    }
  }

  [[nodiscard]] const lp::Model& first() const { return first_; }
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }

  // (32) of Van Slyke and Wets (1969), where u prices the upper bounds on x.
  [[nodiscard]] BlockAngularProgram dual() const {
    BlockAngularProgram program{{.sense = lp::Sense::kMaximize}};
    lp::SparseMatrix both = technology_;
    for (int j = 0; j < kSize; ++j) both.add_column(second_.matrix.column(j));
    for (int j = 0; j < 2 * kSize; ++j) {
      program.model.add_row(-kInfinity, j < kSize ? first_.cost[j] : second_.cost[j - kSize]);
      program.row_blocks.push_back(j < kSize ? kLinking : 0);
    }
    const lp::SparseMatrix rows = both.transposed();
    for (int i = 0; i < kSize; ++i) {
      program.model.add_column(second_.row_lower[i], 0, kInfinity, rows.column(i));
      program.model.add_column(-kMost, 0, kInfinity, std::vector<lp::Entry>{{i, -1}});
    }
    return program;
  }

  Answer at_point(std::span<const double> x, double /*target*/) override {
    lp::Model second = second_;
    const Vector tender =
        testing::certificate::times({.matrix = technology_}, {x.begin(), x.end()});
    for (int i = 0; i < kSize; ++i) second.row_lower[i] -= tender[i];
    const lp::Solution solution = lp::solve(second);
    const Vector slope =
        testing::certificate::transposed_times({.matrix = technology_}, solution.duals);
    Cut& cut = cuts_.emplace_back(
        Cut{.group = 0, .constant = testing::certificate::dot(solution.duals, second_.row_lower)});
    for (int j = 0; j < kSize; ++j) cut.slope.push_back({j, -slope[j]});
    return {.value = solution.objective, .cuts = {cut}};
  }
  Answer along_ray(std::span<const double> /*direction*/) override {
    return {Status::kNumericalFailure};
  }

 private:
  static constexpr double kMost = 100;

  lp::Model first_;
  lp::Model second_;
  lp::SparseMatrix technology_;
  std::vector<Cut> cuts_;
};

// Van Slyke and Wets (1969), §3: the masters (33) and (34) are dual, round after round.
TEST(DantzigWolfe, ItsColumnsOnTheDualAreTheCutsOfTheLShapedMethod) {
  std::size_t compared = 0;
  for (int seed = 0; seed < 30; ++seed) {
    Dice dice(seed);
    Covering problem(dice);
    const Options options{.cut_removal = CutRemoval::kNone, .start = Vector(Covering::kSize, 0.0)};
    const Result cutting = solve(problem.first(), problem, options);

    std::vector<Proposal> columns;
    DantzigWolfeOptions generation{options};
    generation.on_proposal = [&](const Proposal& column) { columns.push_back(column); };
    const DantzigWolfeResult generating = solve(problem.dual(), generation);

    ASSERT_EQ(cutting.status, Status::kOptimal);
    EXPECT_THAT(generating.prices,
                ::testing::Pointwise(::testing::DoubleNear(1e-7), cutting.solution));
    // The last point yields nothing new.
    ASSERT_EQ(columns.size() + 1, problem.cuts().size()) << "seed " << seed;
    for (std::size_t k = 0; k < columns.size(); ++k, ++compared) {
      const Cut& cut = problem.cuts()[k];
      EXPECT_NEAR(columns[k].cost, cut.constant, 1e-7);
      Vector entries(Covering::kSize, 0.0);
      for (const auto [j, value] : columns[k].entries) entries[j] = value;
      for (const auto [j, value] : cut.slope) EXPECT_NEAR(entries[j], -value, 1e-7);
    }
  }
  EXPECT_GT(compared, 120);
}

TEST(CompactBasis, SolvesWithEveryRegularBasisAndReportsTheOthers) {
  int regular = 0;
  for (int seed = 0; seed < 500; ++seed) {
    Dice dice(seed);
    const int m = 4 + seed % 20;
    const BlockAngularProgram program = random_block_angular(dice, m, m);
    lp::Model basis{.matrix = program.model.matrix};
    for (int i = 0; i < m; ++i) basis.matrix.add_column(std::vector<lp::Entry>{{i, -1}});
    std::vector<int> columns(m);
    std::iota(columns.begin(), columns.end(), 0);

    CompactBasis compact(program.row_blocks);
    const auto dependencies = compact.factorize(basis.matrix, columns);
    const auto whole = lp::with_variants({.factorization = "markowitz"}).factorization();
    EXPECT_EQ(dependencies.size(), whole->factorize(basis.matrix, columns).size());
    regular += dependencies.empty() ? 1 : 0;
    for (const auto [position, row] : dependencies) columns[position] = m + row;
    ASSERT_TRUE(compact.factorize(basis.matrix, columns).empty());
    ASSERT_TRUE(compact.is_compact()) << "seed " << seed;

    lp::SparseVector forward(m);
    for (const auto [i, value] : dice.entries(0, m, 40)) forward.insert(i, value);
    const Vector given(forward.dense().begin(), forward.dense().end());
    lp::SparseVector backward = forward;
    compact.solve(forward);
    compact.solve_transposed(backward);
    Vector x(basis.columns(), 0.0);
    for (const int position : forward.nonzeros()) x[columns[position]] = forward[position];
    const Vector rows = testing::certificate::times(basis, x);
    const Vector costs = testing::certificate::transposed_times(
        basis, {backward.dense().begin(), backward.dense().end()});
    for (int k = 0; k < m; ++k) {
      EXPECT_NEAR(rows[k], given[k], 1e-8) << "seed " << seed;
      EXPECT_NEAR(costs[columns[k]], given[k], 1e-8) << "seed " << seed;
    }
  }
  EXPECT_GT(regular, 10);
  EXPECT_LT(regular, 490);
}

}  // namespace
}  // namespace lshaped::decomposition
