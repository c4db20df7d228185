"""The solvers as commands, and how to read their answers."""

import dataclasses
import importlib.util
import math
import re
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from measure.processes import time_process

AGREEMENT = 1e-6  # Of two objectives, relative to max(1, |objective|).
ANSWERS = ("optimal", "infeasible", "unbounded")

# Prints the summary that lshaped prints.
HIGHS = """
import sys, highspy
h = highspy.Highs()
for option in dict(output_flag=False, threads=1, solver="simplex", solve_relaxation=True).items():
    h.setOptionValue(*option)
h.readModel(sys.argv[1])
h.run()
print("status", h.modelStatusToString(h.getModelStatus()))
print("objective", h.getInfo().objective_function_value)
print("pivots", h.getInfo().simplex_iteration_count)
"""


@dataclass(frozen=True)
class Result:
    status: str  # One of ANSWERS, or what went wrong.
    objective: float
    pivots: int
    seconds: float

    @property
    def solved(self) -> bool:
        return self.status in ANSWERS

    def agrees_with(self, other: "Result") -> bool:
        return self.status == other.status and (
            self.status != "optimal"
            or math.isclose(self.objective, other.objective, rel_tol=AGREEMENT, abs_tol=AGREEMENT)
        )


@dataclass(frozen=True)
class Solver:
    """A command with the input files in its middle. Each pattern finds one part of the answer."""

    name: str
    before: Sequence[str]
    after: Sequence[str] = ()
    status: str = r"^status +(.+)$"
    objective: str = r"^objective +(\S+)"
    pivots: str = r"^pivots +(\d+)"
    maximize: Sequence[str] = ()  # The flags for a solver that ignores a file's OBJSENSE.

    def maximizing(self) -> "Solver":
        return dataclasses.replace(self, after=[*self.maximize, *self.after])

    def command(self, files: Sequence[Path]) -> list[str]:
        return [*self.before, *(str(file.absolute()) for file in files), *self.after]

    def solve(self, files: Sequence[Path], timeout: float) -> Result:
        process = time_process(self.command(files), timeout)
        if process.timed_out:
            return Result("timeout", math.nan, 0, timeout)

        def find(pattern: str, default: str) -> str:
            match = re.search(pattern, process.output, re.MULTILINE)
            return match[1] if match else default

        last_line = process.output.strip().rpartition("\n")[2]
        status = find(self.status, "").lower() or f"failed: {last_line}"
        return Result(
            {"primalinfeasible": "infeasible", "dualinfeasible": "unbounded"}.get(status, status),
            float(find(self.objective, "nan")),
            int(find(self.pivots, "0")),
            process.seconds,
        )


def built(program: Path, how: str = "scripts/run --version") -> str:
    if not program.is_file():
        sys.exit(f"{program} is missing: build it with {how}")
    return str(program.absolute())


def lshaped(name: str, program: Path, flags: Sequence[str]) -> Solver:
    return Solver(name, [built(program), "solve"], ["--quiet", *flags])


def clp() -> Solver:
    if not shutil.which("clp"):
        sys.exit("clp is missing: apt-get install coinor-clp")
    return Solver(
        "clp",
        ["clp"],
        ["-dualsimplex"],
        status=r"^(\w+) objective \S+ - \d+ iterations",
        objective=r"^\w+ objective (\S+) - \d+ iterations",
        pivots=r" - (\d+) iterations",
        maximize=["-maximize"],
    )


def highs() -> Solver:
    """Its time includes starting Python and importing highspy."""
    if not importlib.util.find_spec("highspy"):
        sys.exit("highspy is missing: pip install highspy")
    return Solver("highs", [sys.executable, "-c", HIGHS])


PEERS = {"clp": clp, "highs": highs}
