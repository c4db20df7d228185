#!/usr/bin/env python3
"""Measures how time and memory grow with the scenarios, and what threads or ranks gain.

A problem's growth is against the one before it, if that has the same core file. Writes scaling.md.
For example:

  bench/scaling.py storm/storm-500.sto storm/storm-5000.sto --threads 2
"""

import argparse
import json
import shutil
import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from measure.arguments import add_repeat, count, make_parser, write_results
from measure.processes import time_process
from measure.smps import INPUT_HELP, Problem, find_problems
from measure.solvers import lshaped
from measure.tables import markdown_table


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    recourse_seconds: float
    lanes: int
    serial_share: float


def measure(problem: Problem, workers: int, arguments: argparse.Namespace) -> Cost:
    flags = ["--relax", "--json", f"--time-limit={arguments.timeout}"]
    flags += ["--mpi", "--threads=1"] if arguments.mpi else [f"--threads={workers}"]
    launcher = ["mpirun", "-n", str(workers)] if arguments.mpi else []
    solver = lshaped("lshaped", arguments.program, flags)
    # The peak memory that Linux reports for a child of Python is at least Python's own.
    command = ["time", "--quiet", "--format=%M", *launcher, *solver.command(problem.files)]
    process = time_process(command, 2 * arguments.timeout + 10)
    output, _, kilobytes = process.output.strip().rpartition("\n")
    result = json.loads(output) if output.startswith("{") else {"status": output}
    if result["status"] != "optimal":
        sys.exit(f"{problem.name} was not solved: {result['status']}")
    return Cost(
        process.seconds,
        int(kilobytes) * 1024e-6,
        result["recourse_work"]["seconds"],
        result["lanes"],
        result["serial_share"],
    )


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(
        statistics.median(cost.seconds for cost in costs),
        statistics.median(cost.megabytes for cost in costs),
        statistics.median(cost.recourse_seconds for cost in costs),
        costs[0].lanes,
        costs[0].serial_share,
    )


def measure_in_turns(problem: Problem, arguments: argparse.Namespace) -> tuple[Cost, Cost]:
    """With one thread, and with several."""
    print(problem.name, file=sys.stderr)
    one, several = [], []
    for _ in range(arguments.repeat):
        one.append(measure(problem, 1, arguments))
        several.append(measure(problem, arguments.threads, arguments))
    return median(one), median(several)


def growth_table(problems: Sequence[Problem], costs: Sequence[Cost]) -> str:
    rows = []
    for k, (problem, cost) in enumerate(zip(problems, costs, strict=True)):
        growth = ["", "", ""]
        if k > 0 and problems[k - 1].files[0] == problem.files[0]:
            growth = [
                f"{problem.scenarios / problems[k - 1].scenarios:.1f}",
                f"{cost.seconds / costs[k - 1].seconds:.1f}",
                f"{cost.megabytes / costs[k - 1].megabytes:.1f}",
            ]
        sizes = [f"{problem.scenarios:,.0f}", f"{cost.seconds:.3f}", f"{cost.megabytes:.1f}"]
        rows.append([problem.name, *sizes, *growth])
    header = ["Problem", "Scenarios", "Time, s", "Peak, MB", "Scenarios ×", "Time ×", "Memory ×"]
    return markdown_table(header, rows)


def threads_table(
    problems: Sequence[Problem], costs: Sequence[tuple[Cost, Cost]], workers: str
) -> str:
    def row(problem: Problem, pair: tuple[Cost, Cost]) -> list[str]:
        one, several = pair
        times = [f"{one.seconds:.3f}", f"{several.seconds:.3f}"]
        whole = f"{one.seconds / several.seconds:.2f}"
        if several.recourse_seconds == 0:  # The extensive form has no recourse.
            return [problem.name, *times, whole, "", "", ""]
        recourse = f"{one.recourse_seconds / several.recourse_seconds:.2f}"
        return [problem.name, *times, whole, recourse, str(one.lanes), f"{one.serial_share:.1%}"]

    times = ["Alone, s", f"{workers}, s"]
    header = ["Problem", *times, "Speed-up", "In recourse", "Lanes", "Serial share"]
    return markdown_table(header, map(row, problems, costs))


def main() -> None:
    parser = make_parser(__doc__, "lshaped", timeout=60)
    parser.add_argument("inputs", nargs="+", type=Path, help=INPUT_HELP)
    parser.add_argument("--threads", type=count, default=2, help="beside one (default: 2)")
    parser.add_argument("--mpi", action="store_true", help="ranks of one thread, not threads")
    add_repeat(parser)
    arguments = parser.parse_args()
    if not shutil.which("time"):
        sys.exit("GNU time is missing: apt-get install time")

    problems = find_problems(arguments.inputs, arguments.program)
    costs = [measure_in_turns(problem, arguments) for problem in problems]
    workers = f"{arguments.threads} {'ranks' if arguments.mpi else 'threads'}"
    report = (
        f"Whole processes, with {workers}; the median of {arguments.repeat}.\n\n"
        f"{growth_table(problems, [several for _, several in costs])}\n"
        f"{threads_table(problems, costs, workers)}"
    )
    print(report)
    write_results(arguments.output, {"scaling.md": report})


if __name__ == "__main__":
    main()
