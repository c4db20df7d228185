#!/usr/bin/env python3
"""Times configurations of lshaped, and its peers, on MPS files as whole processes.

Writes results.md and profile.svg. Integer columns are relaxed. The exit status is 1 if two answers
disagree. For example:

  bench/compare_lp.py netlib/ --peer clp --peer highs
  bench/compare_lp.py netlib/ --config default= --config devex='--pricing devex'
"""

import math
import sys
from collections.abc import Sequence
from pathlib import Path

from measure.arguments import add_repeat, add_solvers, make_parser, make_solvers, write_results
from measure.plots import performance_profile
from measure.races import Results, Table, agree, announce, by_solver, overview, race
from measure.solvers import LP_PEERS, Result
from measure.tables import markdown_table


def find_files(inputs: Sequence[Path]) -> list[Path]:
    files = []
    for path in inputs:
        found = sorted(path.glob("*.[mM][pP][sS]*")) if path.is_dir() else [path]
        if not found or not path.exists():
            sys.exit(f"{path}: no MPS file was found")
        files += found
    return list(dict.fromkeys(files))


def details(table: Table) -> str:
    def cell(result: Result) -> str:
        return f"{1e3 * result.seconds:.1f} ({result.pivots:,})" if result.solved else "unsolved"

    rows = ([Path(file).name, *map(cell, results.values())] for file, results in table.items())
    return markdown_table(["Milliseconds (pivots)", *by_solver(table)], rows)


def main() -> int:
    parser = make_parser(__doc__, "lshaped", timeout=60)
    parser.add_argument("inputs", nargs="+", type=Path, help="MPS files, or folders of them")
    add_solvers(parser, LP_PEERS)
    add_repeat(parser)
    arguments = parser.parse_args()
    files = find_files(arguments.inputs)
    ours, peers = make_solvers(arguments)

    table: dict[str, Results] = {}
    for file in files:
        entrants = [(solver, [file]) for solver in ours + peers]
        table[str(file)] = race(entrants, arguments.repeat, arguments.timeout)
        announce(file.name, table[str(file)])

    seconds = {
        name: [result.seconds if result.solved else math.inf for result in own]
        for name, own in by_solver(table).items()
    }
    summary = overview(table, arguments.repeat, arguments.timeout)
    print(summary)
    profile = performance_profile(f"Performance profile, {len(files)} LPs", seconds)
    write_results(
        arguments.output, {"results.md": f"{summary}\n{details(table)}", "profile.svg": profile}
    )
    return 0 if all(map(agree, table.values())) else 1


if __name__ == "__main__":
    sys.exit(main())
