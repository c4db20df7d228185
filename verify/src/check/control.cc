#include <string>
#include <unordered_map>

#include "lshaped/control/problem.h"
#include "verify/src/check/facts.h"

namespace lshaped::verify {
namespace {

// The trajectory, as a point of the extensive form.
Vector point_of(const control::Problem& problem, const lp::Model& model, const Claim& claim) {
  require_size("rows of states", claim.states.size(), problem.steps + 1);
  require_size("rows of controls", claim.controls.size(), problem.steps);
  std::unordered_map<std::string_view, int> columns;
  for (int j = 0; j < model.columns(); ++j) columns.emplace(model.column_names[j], j);

  Vector x(model.columns());
  const auto place = [&](const char* stem, const std::vector<Vector>& rows, int width) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      require_size("numbers in a row of the trajectory", rows[k].size(), width);
      for (int i = 0; i < width; ++i) {
        const std::string name =
            std::string(stem).append(std::to_string(i)) + '_' + std::to_string(k);
        // A control with an ℓ1 cost has a column of its own for its negative part.
        const auto negative = rows[k][i] < 0 ? columns.find("negative_" + name) : columns.end();
        x[negative != columns.end() ? negative->second : columns.at(name)] = rows[k][i];
      }
    }
  };
  place("q", claim.states, problem.states());
  place("u", claim.controls, problem.controls());
  return x;
}

}  // namespace

Finding check(const control::Problem& problem, const Claim& claim, const Certificate* certificate,
              const Tolerances& tolerances) {
  const lp::QuadraticModel model{control::extensive_form(problem)};
  return judge(model.linear, claim, tolerances, [&] {
    Certificate evidence = certificate != nullptr ? *certificate : Certificate();
    if (evidence.form != Certificate::Form::kExtensive)
      throw Rejection("the certificate is that of a two-stage program");
    evidence.values.reset();
    if (!claim.states.empty()) evidence.values = point_of(problem, model.linear, claim);
    Facts facts = establish(model, claim.status, std::move(evidence), tolerances);
    if (certificate != nullptr) facts.lack = "the certificate holds no proof of that status";
    return facts;
  });
}

}  // namespace lshaped::verify
