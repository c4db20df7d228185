#include "lshaped/base/status.h"

namespace lshaped {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::kOptimal:
      return "optimal";
    case Status::kInfeasible:
      return "infeasible";
    case Status::kUnbounded:
      return "unbounded";
    case Status::kLimit:
      return "limit";
    case Status::kEstimated:
      return "estimated";
    case Status::kNumericalFailure:
      break;
  }
  return "numerical failure";
}

}  // namespace lshaped
