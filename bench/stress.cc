// Solves problems as they are and in each disguise of bench/support/disguise.h, and counts the
// outcomes that are right, that are honest failures, and that are wrong.

#include <iostream>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "bench/support/disguised_control.h"
#include "bench/support/disguised_program.h"
#include "lshaped/control/solve.h"
#include "lshaped/decomposition/integer.h"
#include "lshaped/lp/mps.h"
#include "lshaped/lp/solve.h"
#include "lshaped/stochastic/smps.h"
#include "lshaped/stochastic/solve.h"

namespace lshaped {
namespace {

constexpr Limits kLimits{.time_limit = 10};

class Stress {
 public:
  explicit Stress(int seeds) : seeds_(seeds) {}

  void add_model(const std::string& path) {
    const lp::QuadraticModel model = lp::read_qps(path);
    if (!model.is_linear()) {
      run("quadratic", path, model, [](const lp::QuadraticModel& problem, int /*seed*/) {
        return lp::solve_quadratic(problem, {.limits = kLimits});
      });
    } else if (!model.linear.integer_columns.empty()) {
      run("integer", path, model.linear, [](const lp::Model& problem, int /*seed*/) {
        return decomposition::branch_and_bound(problem, {.limits = kLimits});
      });
    } else {
      run("linear", path, model.linear, [](const lp::Model& problem, int seed) {
        return lp::solve(problem,
                         {.simplex = seed % 2 == 0 ? lp::Algorithm::kDual : lp::Algorithm::kPrimal,
                          .presolve = seed % 4 == 0 || seed % 4 == 3,
                          .limits = kLimits});
      });
    }
  }

  // A named method never falls back on the extensive form.
  void add_program(const stochastic::SmpsFiles& files) {
    using stochastic::Method;
    const stochastic::Program program = stochastic::read_smps(files);
    const bool is_nested = program.stages() > 2;
    run(is_nested ? "many stages" : "two stages", files.stoch, program,
        [is_nested](const stochastic::Program& problem, int seed) {
          stochastic::Options options;
          options.limits = kLimits;
          options.threads = 1;
          options.method = seed % 2 == 0 ? Method::kTrustRegion : Method::kLShaped;
          if (is_nested) options.method = Method::kNested;
          return stochastic::solve(problem, options);
        });
  }

  void add_control(const std::string& path) {
    run("control", path, control::read_problem(path),
        [](const control::Problem& problem, int /*seed*/) {
          return control::solve(problem, {.limits = kLimits});
        });
  }

  // Returns whether none was wrong.
  [[nodiscard]] bool report() const {
    bool is_sound = true;
    for (const auto& [kind, score] : scores_) std::cout << score.faults;
    std::cout << "| Kind | Right | Failed | Wrong |\n| --- | --- | --- | --- |\n";
    for (const auto& [kind, score] : scores_) {
      std::cout << "| " << kind << " | " << score.right << " | " << score.failed << " | "
                << score.wrong << " |\n";
      is_sound = is_sound && score.wrong == 0;
    }
    return is_sound;
  }

 private:
  void run(const std::string& kind, const std::string& path, const auto& problem,
           const auto& solve) {
    const auto plain = solve(problem, 0);
    for (int seed = 0; seed < seeds_; ++seed) {
      bench::Random random(seed);
      for (const bench::Style& style : bench::kStyles) {
        if (!style.keeps(plain.status)) continue;
        scores_[kind].add(plain, solve(disguised(problem, style, random), seed),
                          style.name + (", seed " + std::to_string(seed) + ", " + path));
      }
    }
  }

  int seeds_;
  std::map<std::string, bench::Score> scores_;
};

int run(std::span<const std::string> arguments) {
  if (arguments.size() < 2) throw Error("usage: stress SEEDS (MPS | JSON | CORE TIME STOCH)...");
  Stress stress(std::stoi(arguments[0]));
  for (std::size_t k = 1; k < arguments.size(); ++k) {
    if (k + 2 < arguments.size() && arguments[k + 1].find(".tim") != std::string::npos) {
      stress.add_program({arguments[k], arguments[k + 1], arguments[k + 2]});
      k += 2;
    } else if (arguments[k].ends_with(".json")) {
      stress.add_control(arguments[k]);
    } else {
      stress.add_model(arguments[k]);
    }
  }
  return stress.report() ? 0 : 1;
}

}  // namespace
}  // namespace lshaped

int main(int argc, char** argv) {
  try {
    return lshaped::run(std::vector<std::string>(argv + 1, argv + argc));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
