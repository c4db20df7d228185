"""Means, and tables in Markdown."""

import math
import statistics
from collections.abc import Iterable, Sequence


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    """The shift keeps very small values from dominating."""
    return math.exp(statistics.fmean(math.log(value + shift) for value in values)) - shift


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first column is aligned left, and the others right."""
    rule = ["---"] + ["---:"] * (len(header) - 1)
    return "".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n"
        for row in [header, rule, *rows]
    )
