#include "cli/output/report.h"

#include "lshaped/base/internal/text/sink.h"

namespace lshaped::cli {

void print_report(const Report& report, bool as_json) {
  text::write_standard_output(
      [&](std::ostream& out) { as_json ? write_json(report, out) : write_text(report, out); });
}

}  // namespace lshaped::cli
