#!/usr/bin/env python3
"""Times lshaped on SMPS problems, beside its peers, as whole processes.

The peer scip is SCIP's Benders decomposition, which reads the same files. The peers clp and highs
solve the extensive form, whose writing is not timed. Integer columns are relaxed. Writes smps.md.
The exit status is 1 if two answers disagree. For example:

  bench/compare_smps.py examples/ --peer scip --peer clp --peer highs
  bench/compare_smps.py storm/ --config auto= --config level='--method level --threads 1'
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measure.arguments import add_repeat, add_solvers, make_parser, make_solvers, write_results
from measure.processes import time_process
from measure.races import Entrant, Results, Table, agree, announce, overview, race
from measure.smps import INPUT_HELP, Problem, find_problems
from measure.solvers import PEERS, Result, Solver
from measure.tables import markdown_table


def convert(problem: Problem, mps: Path, arguments: argparse.Namespace) -> str:
    """Writes the extensive form, or returns why it could not."""
    command = [arguments.program.absolute(), "convert", *problem.files, "--output", mps]
    process = time_process([*map(str, command), "--relax", "--quiet"], arguments.timeout)
    return "" if mps.exists() else f"no extensive form: {process.output.strip() or 'timeout'}"


def race_problem(
    problem: Problem, solvers: Sequence[Solver], arguments: argparse.Namespace
) -> Results:
    entrants: list[Entrant] = [(solver, problem.files) for solver in solvers if solver.reads_smps]
    others = [solver for solver in solvers if not solver.reads_smps]
    with tempfile.TemporaryDirectory() as folder:
        mps = Path(folder) / "extensive.mps"
        fault = convert(problem, mps, arguments) if others else ""
        if not fault:
            entrants += [(p.maximizing() if problem.maximizes else p, [mps]) for p in others]
        results = race(entrants, arguments.repeat, arguments.timeout)
    unsolved = Result(fault, math.nan, 0, arguments.timeout)
    return {solver.name: results.get(solver.name, unsolved) for solver in solvers}


def heading(solver: Solver) -> str:
    return f"{solver.name}, {solver.threads} thread{'s' if solver.threads > 1 else ''}, s"


def time_cell(result: Result) -> str:
    if result.solved:
        return f"{result.seconds:.3f}"
    return f"> {result.seconds:g}" if result.status == "timeout" else "unsolved"


def speed_up(results: Results, peers: Sequence[Solver]) -> str:
    """Of the first configuration, over the fastest peer that agrees with it or ran out of time."""
    ours = next(iter(results.values()))
    timed = [r for p in peers if (r := results[p.name]).agrees_with(ours) or r.status == "timeout"]
    if not ours.solved or not timed:
        return ""
    best = min(timed, key=lambda result: result.seconds)
    return f"{'' if best.solved else '> '}{best.seconds / ours.seconds:,.1f}"


def details(
    problems: Sequence[Problem], table: Table, ours: Sequence[Solver], peers: Sequence[Solver]
) -> str:
    def row(problem: Problem) -> list[str]:
        results = table[problem.name]
        answer = next((result for result in results.values() if result.solved), None)
        objective = "" if answer is None else answer.status
        if answer is not None and answer.status == "optimal":
            objective = f"{answer.objective:.10g}"
        cells = [problem.name, f"{problem.scenarios:,.10g}", objective]
        cells += map(time_cell, results.values())
        return [*cells, speed_up(results, peers)] if peers else cells

    header = ["Problem", "Scenarios", "Objective", *map(heading, [*ours, *peers])]
    return markdown_table([*header, "Speed-up"] if peers else header, map(row, problems))


def main() -> int:
    parser = make_parser(__doc__, "lshaped", timeout=60)
    parser.add_argument("inputs", nargs="+", type=Path, help=INPUT_HELP)
    add_solvers(parser, PEERS)
    add_repeat(parser)
    arguments = parser.parse_args()
    ours, peers = make_solvers(arguments)
    problems = find_problems(arguments.inputs, arguments.program)

    table: dict[str, Results] = {}
    for problem in problems:
        table[problem.name] = race_problem(problem, ours + peers, arguments)
        announce(problem.name, table[problem.name])

    summary = overview(table, arguments.repeat, arguments.timeout)
    report = f"{details(problems, table, ours, peers)}\n{summary}"
    print(report)
    write_results(arguments.output, {"smps.md": report})
    return 0 if all(map(agree, table.values())) else 1


if __name__ == "__main__":
    sys.exit(main())
