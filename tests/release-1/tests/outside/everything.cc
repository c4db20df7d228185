#include <lshaped/control/solve.h>
#include <lshaped/decomposition/integer.h>
#include <lshaped/stochastic/smps.h>
#include <lshaped/stochastic/solve.h>

#include <cmath>

int main() {
  namespace stochastic = lshaped::stochastic;
  const stochastic::Program farmer =
      stochastic::read_smps({"farmer.cor", "farmer.tim", "farmer.sto"});
  const lshaped::control::Problem lift = lshaped::control::read_problem("lift.json");
  const bool is_right =
      std::abs(solve(farmer).objective + 108390) < 0.2 &&
      std::abs(lshaped::decomposition::branch_and_bound(extensive_form(farmer)).objective +
               108390) < 0.2 &&
      solve(lift).status == lshaped::Status::kOptimal;
  return is_right ? 0 : 1;
}
