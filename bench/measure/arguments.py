"""The flags that the scripts share, and the folder that they write to."""

import argparse
import math
import shlex
import sys
from collections.abc import Collection, Mapping
from pathlib import Path

from measure.solvers import PEERS, Solver, lshaped

BUILD = Path(__file__).resolve().parents[2] / "build"


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be positive")
    return int(text)


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be positive and finite")
    return float(text)


def make_parser(description: str, program: str, timeout: float) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--program", type=Path, default=BUILD / program, help=f"default: build/{program}")
    add("--timeout", type=positive, default=timeout, help=f"for one solve (default: {timeout:g} s)")
    add("--output", type=Path, default=BUILD / "results", help="default: build/results")
    return parser


def add_repeat(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeat", type=count, default=3, help="runs for a median (default: 3)")


def add_solvers(parser: argparse.ArgumentParser, peers: Collection[str]) -> None:
    add = parser.add_argument
    add("--config", action="append", metavar="NAME=FLAGS", help="flags to time; may be repeated")
    add("--peer", action="append", default=[], choices=peers, help="may be repeated")


def make_solvers(arguments: argparse.Namespace) -> tuple[list[Solver], list[Solver]]:
    """The configurations of lshaped, and the peers. All relax integer columns."""
    ours = []
    for config in arguments.config or ["lshaped="]:
        name, equals, flags = config.partition("=")
        if not name or not equals:
            sys.exit(f"--config takes NAME=FLAGS, not '{config}'")
        ours.append(lshaped(name, arguments.program, ["--relax", *shlex.split(flags)]))
    peers = [PEERS[peer]() for peer in arguments.peer]
    if len({solver.name for solver in ours + peers}) < len(ours + peers):
        sys.exit("each configuration and peer needs a name of its own")
    return ours, peers


def write_results(folder: Path, files: Mapping[str, str]) -> None:
    """A Markdown file starts with the command that made it."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        heading = f"`{shlex.join(sys.argv)}`\n\n" if name.endswith(".md") else ""
        (folder / name).write_text(heading + text, encoding="utf-8")
    print(f"Wrote {', '.join(files)} in {folder}")
