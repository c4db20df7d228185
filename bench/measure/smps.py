"""Finds SMPS problems."""

import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from measure.solvers import built

CORE, TIME, STOCH = (".cor", ".core"), (".tim", ".time"), (".sto", ".stoc", ".stoch")
INPUT_HELP = "stoch files, .smps lists, or folders to search for stoch files"


@dataclass(frozen=True)
class Problem:
    name: str
    files: Sequence[Path]
    scenarios: float
    maximizes: bool


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def _is_one_of(kinds: Sequence[str], path: Path) -> bool:
    return _unpacked(path).suffix.lower() in kinds and path.is_file()


def _companion(stoch: Path, kinds: Sequence[str]) -> Path:
    """The file beside it with the longest stem that begins its name, or else the only one."""
    found = sorted(path for path in stoch.parent.iterdir() if _is_one_of(kinds, path))
    fitting = [p for p in found if stoch.name.lower().startswith(_unpacked(p).stem.lower())]
    if not fitting and len(found) != 1:
        sys.exit(f"{stoch}: cannot tell which is its {kinds[0]} file; name them in an .smps list")
    return max(fitting or found, key=lambda path: len(_unpacked(path).stem))


def _files_of(path: Path) -> list[Path]:
    if not _is_one_of(STOCH, path):
        return [path]
    has_core = any(_is_one_of(CORE, other) for other in path.parent.iterdir())
    return [_companion(path, CORE if has_core else [".mps"]), _companion(path, TIME), path]


def find_problems(inputs: Sequence[Path], program: Path) -> list[Problem]:
    """Those that the program can read, named after their stoch files or lists."""
    paths: list[Path] = []
    for path in inputs:
        if path.is_dir():
            found = sorted(file for file in path.rglob("*") if _is_one_of(STOCH, file))
        else:
            found = [path] if _is_one_of([*STOCH, ".smps"], path) else []
        if not found:
            sys.exit(f"{path}: no stoch file or .smps list was found")
        paths += found
    stems = {path: _unpacked(path).stem for path in paths}

    problems = []
    for path, stem in stems.items():
        files = [file.absolute() for file in _files_of(path)]
        info = subprocess.run(
            [built(program), "info", *files, "--json", "--quiet"], capture_output=True, text=True
        )
        if info.returncode != 0:
            print(f"left out: {info.stderr.strip()}", file=sys.stderr)
            continue
        facts = json.loads(info.stdout)
        name = stem if list(stems.values()).count(stem) == 1 else str(path)
        scenarios = facts["scenarios"] or float("inf")
        problems.append(Problem(name, files, scenarios, facts["sense"] == "maximize"))
    if not problems:
        sys.exit("no problem could be read")
    return problems
