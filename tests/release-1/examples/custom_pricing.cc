// A pricing rule of one's own, measured against the built-in ones.
//   custom_pricing MODEL.mps...

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <memory>
#include <span>
#include <vector>

#include "lshaped/lp/mps.h"
#include "lshaped/lp/pricing.h"
#include "lshaped/lp/simplex.h"
#include "lshaped/lp/variants.h"

namespace lp = lshaped::lp;

namespace {

// The largest violation, discounted for a variable that keeps going in and out of the basis.
class Fatigue final : public lp::Pricing {
 public:
  void reset(const lp::View& view) override { moves_.assign(view.states().size(), 0); }

  int choose(const lp::View& /*view*/, std::span<const lp::Candidate> candidates) override {
    const auto merit = [&](const lp::Candidate& c) {
      return c.violation / (1 + moves_[c.variable]);
    };
    return std::ranges::max(candidates, {}, merit).variable;
  }

  void update(const lp::View& /*view*/, const lp::Pivot& pivot) override {
    ++moves_[pivot.entering];
    ++moves_[pivot.leaving];
  }

 private:
  std::vector<int> moves_;  // By variable.
};

// Prints a line, and returns the optimum or NaN.
double measure(const char* rule, const lp::Model& model, const lp::Options& options) {
  const auto start = std::chrono::steady_clock::now();
  lp::Simplex simplex(model, options);
  const double optimum = simplex.solve() == lshaped::Status::kOptimal ? simplex.objective() : NAN;
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  std::printf("  %-14s %8lld pivots %10.2f ms   objective %.10g\n", rule,
              static_cast<long long>(simplex.pivots()), time.count(), optimum);
  return optimum;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2) throw lshaped::Error("usage: custom_pricing MODEL.mps...");
  bool agree = true;
  for (const char* path : std::span(argv + 1, argc - 1)) {
    std::puts(path);
    const lp::Model model = lp::read_mps(path);
    lp::Options options;
    options.pricing = [](lp::Algorithm) { return std::make_unique<Fatigue>(); };
    const double optimum = measure("fatigue", model, options);
    for (const char* rule : {"dantzig", "devex", "steepest-edge"}) {
      const double other = measure(rule, model, lp::with_variants({.pricing = rule}));
      agree &= std::abs(other - optimum) <= 1e-6 * std::max(1.0, std::abs(optimum));
    }
  }
  return agree ? 0 : 1;
} catch (const lshaped::Error& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
