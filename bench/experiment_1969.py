#!/usr/bin/env python3
"""Repeats the experiment at the end of section 5 of Van Slyke and Wets (1969).

With 3000 and 5000 samples and a W of 10 to 40 rows, they found that the expected multipliers never
took more than twice the time of "one linear program of the same size". That may be one recourse LP,
or the LP with a block for each sample, so both are timed, on generated problems. --timeout stops
the block LP, whose time is then a lower bound.

Writes 1969.md and 1969.svg. The exit status is 1 if two expected values disagree.
"""

import argparse
import csv
import itertools
import math
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from measure.arguments import count, make_parser, positive, write_results
from measure.plots import Axis, Plot, decades, line_plot, svg
from measure.solvers import AGREEMENT, built
from measure.tables import markdown_table

CLAIM = 2  # The most LPs that one evaluation is said to cost.
# sift is timed too, but a sample has no independent factors, so it falls back to bunch.
PLOTTED = ("independent", "bunch", "nearest", "lattice", "trickle", "auto")
PROCEDURES = (*PLOTTED[:-1], "sift", "auto")


@dataclass(frozen=True)
class Timing:
    seconds: float
    objective: float
    bases: int
    stopped: bool  # By a limit.


@dataclass(frozen=True)
class Case:
    samples: int
    rows: int
    deviation: float
    timings: dict[str, Timing]  # Of each procedure, and of the LPs "cold" and "block".

    def ratio(self, procedure: str, lp: str) -> float:
        return self.timings[procedure].seconds / self.timings[lp].seconds

    def agrees(self) -> bool:
        names = PROCEDURES if self.timings["block"].stopped else (*PROCEDURES, "block")
        values = [self.timings[name].objective for name in names]
        return all(
            math.isfinite(v) and math.isclose(v, values[0], rel_tol=AGREEMENT) for v in values
        )


def measure(samples: int, rows: int, deviation: float, arguments: argparse.Namespace) -> Case:
    print(f"{samples} samples, {rows} rows, deviation {deviation:g}", file=sys.stderr)
    program = built(arguments.program, "scripts/test -DLSHAPED_BENCHMARKS=ON")
    words = map(str, [rows, samples, deviation, arguments.seed, arguments.timeout])
    process = subprocess.run([program, *words], stdout=subprocess.PIPE, text=True)
    if process.returncode != 0:
        sys.exit(f"{program} failed")
    timings = {
        row["name"]: Timing(
            float(row["seconds"]),
            float(row["objective"]),
            int(row["bases"]),
            row["status"] == "limit",
        )
        for row in csv.DictReader(process.stdout.splitlines())
    }
    return Case(samples, rows, deviation, timings)


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.5 else f"{value:.2g}"


def verdicts(cases: Sequence[Case]) -> str:
    def row(procedure: str) -> list[str]:
        cold = [case.ratio(procedure, "cold") for case in cases]
        block = [case.ratio(procedure, "block") for case in cases]
        worst = max(cases, key=lambda case: case.ratio(procedure, "block"))
        return [
            procedure,
            f"{figure(min(cold))} to {figure(max(cold))}",
            f"{sum(ratio <= CLAIM for ratio in cold)} of {len(cases)}",
            ("< " if worst.timings["block"].stopped else "") + figure(max(block)),
            f"{sum(ratio <= CLAIM for ratio in block)} of {len(cases)}",
        ]

    holds = f"Shown to be within {CLAIM}"
    header = ["Procedure", "In recourse LPs", holds, "In block LPs, at worst", holds]
    return markdown_table(header, map(row, PROCEDURES))


def details(cases: Sequence[Case]) -> str:
    def row(case: Case) -> list[str]:
        block = case.timings["block"]
        return [
            str(case.samples),
            str(case.rows),
            f"{case.deviation:g}",
            f"{case.timings['bunch'].bases:,}",
            figure(1e3 * case.timings["cold"].seconds),
            ("> " if block.stopped else "") + figure(1e3 * block.seconds),
            *(figure(1e3 * case.timings[name].seconds) for name in PROCEDURES),
        ]

    header = ["Samples", "Rows", "σ/μ", "Bases", "Recourse LP", "Block LP", *PROCEDURES]
    return markdown_table(header, map(row, cases))


def report(cases: Sequence[Case]) -> str:
    faults = "".join(
        f"- {c.samples} samples, {c.rows} rows, σ/μ {c.deviation:g}: the expected values DISAGREE\n"
        for c in cases
        if not c.agrees()
    )
    return (
        "One evaluation of the expected multipliers, on one thread and with no stored bases, as a "
        f"multiple of one LP's time:\n\n{verdicts(cases)}\n"
        "In milliseconds. σ/μ is each right-hand side's standard deviation over its mean, and the "
        "bases are those of `bunch`. A sample has no independent factors, so `sift` falls back to "
        f"`bunch`. Generating and arranging the sample is not timed.\n\n{details(cases)}\n"
        + (faults or "All expected values agree.\n")
    )


def panel(cases: Sequence[Case], y: Axis) -> Plot:
    """Of cases that differ only in their deviation."""
    deviations = [case.deviation for case in cases]
    lines = {name: [(c.deviation, c.ratio(name, "cold")) for c in cases] for name in PLOTTED}
    stopped = any(case.timings["block"].stopped for case in cases)
    block = f"{CLAIM} block LPs" + (", at least" if stopped else "")
    lines[block] = [(c.deviation, CLAIM * c.ratio("block", "cold")) for c in cases]
    lines[f"{CLAIM} recourse LPs"] = [(deviation, CLAIM) for deviation in deviations]
    ticks = deviations if len(deviations) > 1 else decades(deviations)
    x = Axis("Standard deviation of a right-hand side, over its mean", ticks, logarithmic=True)
    title = f"Expected multipliers of {cases[0].samples} samples, W of {cases[0].rows} rows"
    return line_plot(title, x, y, lines)


def plot(cases: Sequence[Case]) -> str:
    """The smallest and the largest problem."""
    sizes = sorted({(case.samples, case.rows) for case in cases})
    shown = [
        [case for case in cases if (case.samples, case.rows) == size]
        for size in sorted({sizes[0], sizes[-1]})
    ]
    ratios = [c.ratio(name, "cold") for own in shown for c in own for name in PLOTTED]
    ratios += [CLAIM * c.ratio("block", "cold") for own in shown for c in own]
    y = Axis("Time, in cold recourse LPs", decades([CLAIM, *ratios]), logarithmic=True)
    return svg(*(panel(own, y) for own in shown))


def main() -> int:
    parser = make_parser(__doc__, "bench/recourse_pass", timeout=2.5)
    add = parser.add_argument
    add("--samples", nargs="+", type=count, default=[3000, 5000])
    add("--rows", nargs="+", type=count, default=[10, 20, 30, 40])
    add("--deviations", nargs="+", type=positive, default=[0.001, 0.01, 0.1, 0.3])
    add("--seed", type=count, default=1)
    arguments = parser.parse_args()

    grid = itertools.product(arguments.samples, arguments.rows, sorted(set(arguments.deviations)))
    cases = [measure(*point, arguments) for point in grid]
    print(report(cases))
    write_results(arguments.output, {"1969.md": report(cases), "1969.svg": plot(cases)})
    return 0 if all(case.agrees() for case in cases) else 1


if __name__ == "__main__":
    sys.exit(main())
