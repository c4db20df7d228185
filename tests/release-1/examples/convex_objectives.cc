// One portfolio under the three convex objectives of Beale (1955). Each is checked against a
// closed form. Run it on portfolio.qps.

#include <cmath>
#include <cstdio>
#include <exception>
#include <span>
#include <vector>

#include "lshaped/lp/convex.h"
#include "lshaped/lp/mps.h"

namespace lp = lshaped::lp;

namespace {

// Σ x log x, which is least where the shares are most even.
lp::SmoothFunction concentration() {
  return {.value =
              [](std::span<const double> x) {
                double sum = 0;
                for (const double share : x) sum += share * std::log(share);
                return sum;
              },
          .gradient =
              [](std::span<const double> x) {
                std::vector<double> gradient;
                for (const double share : x) gradient.push_back(std::log(share) + 1);
                return gradient;
              },
          .hessian =
              [](std::span<const double> x) {
                lp::SparseMatrix hessian{.rows = static_cast<int>(x.size())};
                for (int j = 0; j < hessian.rows; ++j)
                  hessian.add_column(std::vector<lp::Entry>{{j, 1 / x[j]}});
                return hessian;
              }};
}

bool report(const char* objective, const lp::Solution& solution, double expected) {
  std::printf("%-18s %9.6f at", objective, solution.objective);
  for (const double share : solution.values) std::printf(" %.4f", share);
  std::printf("\n");
  return solution.status == lshaped::Status::kOptimal &&
         std::abs(solution.objective - expected) < 1e-9;
}

bool run(const char* path) {
  const lp::QuadraticModel portfolio = lp::read_qps(path);
  const lp::Options log{.on_iteration = [](const lp::Iteration& step) {
    std::printf("  step %d: %.9f\n", static_cast<int>(step.number), step.objective);
    return true;
  }};
  bool right = report("variance", lp::solve_quadratic(portfolio, log), 0.5);

  // Equal shares have the return 8, so they are best for both of these.
  const std::vector<double> start = {0.1, 0.2, 0.7};
  right &= report("concentration",
                  lp::minimize_smooth(portfolio.linear, concentration(), start, log), -std::log(3));
  const std::vector<lp::FormGroup> two_largest = {
      {.count = 2, .forms = {{0, {{0, 1}}}, {0, {{1, 1}}}, {0, {{2, 1}}}}}};
  right &= report("two largest shares", lp::minimize_largest(portfolio.linear, two_largest, log),
                  2.0 / 3);
  return right;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run(argc > 1 ? argv[1] : "portfolio.qps") ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
