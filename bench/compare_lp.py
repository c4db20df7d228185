#!/usr/bin/env python3
"""Times configurations of lshaped, and its peers, on MPS files as whole processes.

Writes results.md and profile.svg. Integer columns are relaxed. The exit status is 1 if two answers
disagree. For example:

  bench/compare_lp.py netlib/ --peer clp --peer highs
  bench/compare_lp.py netlib/ --config default= --config devex='--pricing devex'
"""

import argparse
import dataclasses
import math
import shlex
import statistics
import sys
from collections.abc import Sequence
from pathlib import Path

from measure.plots import performance_profile
from measure.solvers import PEERS, Result, Solver, lshaped
from measure.tables import markdown_table, shifted_geometric_mean

SHIFT = 0.010  # Seconds.
ROOT = Path(__file__).resolve().parent.parent

Results = dict[str, Result]  # Of one problem, by solver.


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="an MPS file, or a folder of them")
    add("--config", action="append", metavar="NAME=FLAGS", help="flags to time; may be repeated")
    add("--peer", action="append", default=[], choices=PEERS, help="may be repeated")
    add("--program", type=Path, default=ROOT / "build/lshaped", help="default: build/lshaped")
    add("--repeat", type=int, default=3, help="runs to take the median of (default: 3)")
    add("--timeout", type=float, default=60, help="seconds for a run (default: 60)")
    add("--output", type=Path, default=ROOT / "build/results", help="default: build/results")
    arguments = parser.parse_args()
    if arguments.repeat < 1 or not 0 < arguments.timeout < math.inf:
        parser.error("--repeat and --timeout must be positive")
    return arguments


def find_files(inputs: Sequence[Path]) -> list[Path]:
    files = []
    for path in inputs:
        found = sorted(path.glob("*.[mM][pP][sS]*")) if path.is_dir() else [path]
        if not found or not path.exists():
            sys.exit(f"{path}: no MPS file was found")
        files += found
    return list(dict.fromkeys(files))


def make_solvers(arguments: argparse.Namespace) -> list[Solver]:
    solvers = []
    for config in arguments.config or ["lshaped="]:
        name, equals, flags = config.partition("=")
        if not name or not equals:
            sys.exit(f"--config takes NAME=FLAGS, not '{config}'")
        solvers.append(lshaped(name, arguments.program, ["--relax", *shlex.split(flags)]))
    solvers += [PEERS[peer]() for peer in arguments.peer]
    if len({solver.name for solver in solvers}) < len(solvers):
        sys.exit("each configuration and peer needs a name of its own")
    return solvers


def race(file: Path, solvers: Sequence[Solver], repeat: int, timeout: float) -> Results:
    """The solvers take turns, in a rotating order, so that a busy spell slows them all alike."""
    runs: dict[str, list[Result]] = {solver.name: [] for solver in solvers}
    for turn in range(repeat):
        first = turn % len(solvers)
        for solver in [*solvers[first:], *solvers[:first]]:
            if all(run.solved for run in runs[solver.name]):
                runs[solver.name].append(solver.solve([file], timeout))
    return {
        name: dataclasses.replace(
            own[-1],
            seconds=statistics.median(run.seconds for run in own) if own[-1].solved else timeout,
        )
        for name, own in runs.items()
    }


def complaints(problem: str, results: Results) -> list[str]:
    lines = [f"{problem}, {name}: {r.status}" for name, r in results.items() if not r.solved]
    if not agree(results):
        answers = (f"{name} {r.status} {r.objective:.10g}" for name, r in results.items())
        lines.append(f"{problem}: the answers DISAGREE: {'; '.join(answers)}")
    return lines


def agree(results: Results) -> bool:
    answers = [result for result in results.values() if result.solved]
    return all(answer.agrees_with(answers[0]) for answer in answers)


def summary(by_solver: dict[str, list[Result]]) -> str:
    means = {
        name: shifted_geometric_mean((result.seconds for result in own), SHIFT)
        for name, own in by_solver.items()
    }
    return markdown_table(
        ["Solver", "Solved", "Shifted geometric mean, ms", "Relative", "Total, s", "Pivots"],
        (
            [
                name,
                f"{sum(result.solved for result in own)} of {len(own)}",
                f"{1e3 * means[name]:.1f}",
                f"{means[name] / min(means.values()):.2f}",
                f"{sum(result.seconds for result in own):.2f}",
                f"{sum(result.pivots for result in own if result.solved):,}",
            ]
            for name, own in by_solver.items()
        ),
    )


def details(names: Sequence[str], table: dict[Path, Results]) -> str:
    def cell(result: Result) -> str:
        return f"{1e3 * result.seconds:.1f} ({result.pivots:,})" if result.solved else "unsolved"

    rows = ([file.name, *map(cell, results.values())] for file, results in table.items())
    return markdown_table(["Milliseconds (pivots)", *names], rows)


def main() -> int:
    arguments = parse_arguments()
    files = find_files(arguments.inputs)
    solvers = make_solvers(arguments)
    arguments.output.mkdir(parents=True, exist_ok=True)

    table: dict[Path, Results] = {}
    notes: list[str] = []
    for number, file in enumerate(files, 1):
        table[file] = race(file, solvers, arguments.repeat, arguments.timeout)
        new_notes = complaints(file.name, table[file])
        print(f"{number}/{len(files)} {file.name}", *new_notes, sep="\n  ", file=sys.stderr)
        notes += new_notes

    by_solver = {s.name: [results[s.name] for results in table.values()] for s in solvers}
    overview = (
        f"{summary(by_solver)}\nWhole processes; the median of {arguments.repeat}; the mean is "
        f"shifted by {1e3 * SHIFT:g} ms. An unsolved problem counts as {arguments.timeout:g} s."
        + (" The time of highs includes starting Python." if "highs" in arguments.peer else "")
        + "\n\n"
        + ("".join(f"- {note}\n" for note in notes) or "All answers agree.\n")
    )
    report = f"`{shlex.join(sys.argv)}`\n\n{overview}\n{details(list(by_solver), table)}"
    seconds = {
        name: [result.seconds if result.solved else math.inf for result in own]
        for name, own in by_solver.items()
    }
    profile = performance_profile(f"Performance profile, {len(files)} LPs", seconds)
    (arguments.output / "results.md").write_text(report, encoding="utf-8")
    (arguments.output / "profile.svg").write_text(profile, encoding="utf-8")
    print(f"{overview}\nWrote results.md and profile.svg in {arguments.output}")
    return 0 if all(map(agree, table.values())) else 1


if __name__ == "__main__":
    sys.exit(main())
