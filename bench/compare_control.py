#!/usr/bin/env python3
"""Times lshaped on control problems, beside Clp and HiGHS on the LP in all states and controls.

The time of lshaped is that of its whole process, which prints the trajectory as JSON. A peer's is
that of its solve alone. Writes control.md. The exit status is 1 if lshaped fails, or if no peer
that finishes agrees with it. For example:

  bench/compare_control.py examples/lift.json --variants --scale examples/lift.json
"""

import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from measure.arguments import add_repeat, make_parser, write_results
from measure.processes import time_process
from measure.solvers import Result, built, clp, highs
from measure.tables import markdown_table

PATIENCE = 1.5  # A peer is stopped at this multiple of the best time so far.
READING = 1.5  # Seconds that a peer gets on top, to start and to read the file.
AGREEMENT = 1e-5  # The peers' own tolerances are worth about this much over thousands of steps.

# Clp's last line, which the script below imitates.
SUMMARY = re.compile(r"^(\w+) objective (\S+) - \d+ iterations time ([\d.e-]+)", re.MULTILINE)

HIGHS = """
import sys, time, highspy
h = highspy.Highs()
for option in dict(output_flag=False, threads=1, solver=sys.argv[2]).items():
    h.setOptionValue(*option)
h.readModel(sys.argv[1])
start = time.perf_counter()
h.run()
seconds = time.perf_counter() - start
status = h.modelStatusToString(h.getModelStatus())
print(status, "objective", h.getInfo().objective_function_value, "- 0 iterations time", seconds)
"""


def peer_commands(mps: Path, maximize: bool) -> dict[str, list[str]]:
    python = [*highs().before[:2], HIGHS, str(mps)]
    return {
        "HiGHS interior point": [*python, "ipm"],
        "Clp": (clp().maximizing() if maximize else clp()).command([mps]),
        "HiGHS simplex": [*python, "simplex"],
    }


def run_peer(command: Sequence[str], timeout: float) -> Result:
    process = time_process(command, timeout + READING)
    if process.timed_out:
        return Result("timeout", math.nan, 0, timeout)
    match = SUMMARY.search(process.output)
    if not match:
        return Result("failed", math.nan, 0, process.seconds)
    status = match[1].lower().removeprefix("primal")
    return Result(status, float(match[2]), 0, float(match[3]))


def run_ours(command: Sequence[str], repeat: int, timeout: float) -> Result:
    runs = [time_process(command, timeout) for _ in range(repeat)]
    try:
        answer = json.loads(runs[0].output)
    except ValueError:
        sys.exit(f"{' '.join(command)}: {runs[0].output.strip() or 'timed out'}")
    seconds = statistics.median(run.seconds for run in runs)
    return Result(answer["status"], answer["objective"] or 0, answer["pivots"], seconds)


def agree(ours: Result, peer: Result) -> bool:
    close = math.isclose(ours.objective, peer.objective, rel_tol=AGREEMENT, abs_tol=AGREEMENT)
    return ours.status == peer.status and (close or ours.status != "optimal")


def cell(ours: Result, peer: Result) -> str:
    if peer.status == "timeout":
        return f"> {1e3 * peer.seconds:,.0f}"
    if not peer.solved:
        return "failed"
    return f"{1e3 * peer.seconds:,.0f}" + ("" if agree(ours, peer) else " (another answer)")


def variant(problem: dict) -> dict:
    """Another grid and a longer horizon. It needs data that is constant in time."""
    return problem | {"steps": problem["steps"] * 5 // 4 + 1, "horizon": problem["horizon"] * 1.1}


def problems(files: Sequence[Path], with_variants: bool) -> Iterator[tuple[str, dict]]:
    for file in files:
        problem = json.loads(file.read_bytes())
        yield file.stem, problem
        if with_variants:
            yield f"{file.stem}, variant", variant(problem)


def scaling(
    file: Path, command_for: Callable[[dict], list[str]], repeat: int, timeout: float
) -> str:
    problem = json.loads(file.read_bytes())
    rows = []
    for steps in (problem["steps"], 10 * problem["steps"]):
        command = command_for(problem | {"steps": steps})
        result = run_ours(command, repeat, timeout)
        kilobytes = time_process(["time", "-f", "%M", *command], timeout).output.split()[-1]
        megabytes = f"{int(kilobytes) / 1024:.1f}"
        rows.append([f"{steps:,}", result.status, f"{1e3 * result.seconds:,.1f}", megabytes])
    return markdown_table([f"Steps of {file.stem}", "Status", "Milliseconds", "Peak MiB"], rows)


def main() -> int:
    parser = make_parser(__doc__, "lshaped", timeout=10)
    add = parser.add_argument
    add("inputs", nargs="+", type=Path, help="control problems in JSON")
    add("--variants", action="store_true", help="also with 25%% more steps and 10%% more time")
    add("--scale", type=Path, metavar="FILE", help="time and memory with ten times its steps")
    add_repeat(parser)
    arguments = parser.parse_args()
    program, repeat, timeout = built(arguments.program), arguments.repeat, arguments.timeout

    rows, ratios, confirmed = [], [], True
    with tempfile.TemporaryDirectory() as folder:
        source, mps = Path(folder, "problem.json"), Path(folder, "problem.mps")

        def command_for(problem: dict) -> list[str]:
            source.write_text(json.dumps(problem))
            return [program, "solve", str(source), "--json", "--quiet"]

        for name, problem in problems(arguments.inputs, arguments.variants):
            ours = run_ours(command_for(problem), repeat, timeout)
            subprocess.run([program, "convert", source, "--output", mps], check=True)
            best, peers = timeout, {}
            for peer, command in peer_commands(mps, problem.get("sense") == "max").items():
                peers[peer] = run_peer(command, min(timeout, PATIENCE * best))
                best = min(best, peers[peer].seconds) if peers[peer].solved else best
            answers = [agree(ours, peer) for peer in peers.values() if peer.solved]
            confirmed &= any(answers) or not answers
            ratios.append(best / ours.seconds)
            times = [f"{1e3 * ours.seconds:.1f}", *(cell(ours, peer) for peer in peers.values())]
            ratio = ("" if answers else "> ") + f"{ratios[-1]:.1f}"
            rows.append([name, f"{problem['steps']:,}", *times, ratio])
            print(*rows[-1], sep="  ", file=sys.stderr)

        text = markdown_table(["Milliseconds", "Steps", "lshaped", *peers, "Speed-up"], rows)
        mean = statistics.geometric_mean(ratios)
        text += f"\nThe speed-ups have a geometric mean of {mean:.1f}.\n"
        if arguments.scale:
            text += "\n" + scaling(arguments.scale, command_for, repeat, timeout)
    print(text)
    write_results(arguments.output, {"control.md": text})
    return 0 if confirmed else 1


if __name__ == "__main__":
    sys.exit(main())
