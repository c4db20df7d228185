#!/usr/bin/env python3
"""Writes a production plan over many stages as SMPS, for compare_smps.py to time.

Products share machines. Each stage makes them, with overtime at a price, and stores them or loses
sales. Demands are random: independent from stage to stage or, with --dependent, drifting along
each path of an explicit tree. For example:

  bench/generate_tree.py trees/wide --stages 4 --branches 22
  bench/generate_tree.py trees/deep --stages 8 --branches 4 --dependent
"""

import argparse
import itertools
import random
from collections.abc import Iterator, Sequence
from pathlib import Path

DEMAND = 100.0  # The mean, of each product in each stage.


def core(stages: int, products: int, dice: random.Random) -> Iterator[str]:
    machines = range((products + 1) // 2)
    hours = [
        {m: round(dice.uniform(0.5, 2), 2) for m in {p // 2, dice.choice(machines)}}
        for p in range(products)
    ]
    yield from ["NAME TREE", "ROWS", " N COST"]
    for t in range(stages):
        yield from (f" E BAL{t}_{p}" for p in range(products))
        yield from (f" L CAP{t}_{m}" for m in machines)
    yield "COLUMNS"
    for t in range(stages):
        for p in range(products):
            yield f" MAKE{t}_{p} COST {dice.uniform(4, 6):.2f} BAL{t}_{p} 1"
            yield from (f" MAKE{t}_{p} CAP{t}_{m} {h}" for m, h in sorted(hours[p].items()))
            yield f" KEEP{t}_{p} COST {dice.uniform(0.2, 0.8):.2f} BAL{t}_{p} -1"
            if t + 1 < stages:
                yield f" KEEP{t}_{p} BAL{t + 1}_{p} 1"
            yield f" LOSE{t}_{p} COST {dice.uniform(20, 40):.2f} BAL{t}_{p} 1"
        for m in machines:
            yield f" OVER{t}_{m} COST {dice.uniform(3, 6):.2f} CAP{t}_{m} -1"
    yield "RHS"
    for t in range(stages):
        yield from (f" RHS BAL{t}_{p} {DEMAND}" for p in range(products))
        for m in machines:
            yield f" RHS CAP{t}_{m} {1.05 * DEMAND * sum(use.get(m, 0) for use in hours):.1f}"
    yield "ENDATA"


def time(stages: int) -> Iterator[str]:
    yield from ["TIME TREE", "PERIODS"]
    yield from (f" MAKE{t}_0 BAL{t}_0 STAGE{t}" for t in range(stages))
    yield "ENDATA"


def draw(before: Sequence[float], dice: random.Random) -> list[float]:
    """Demands that keep a third of the last ones' departure from the mean."""
    market = dice.uniform(0.75, 1.25)
    return [(2 * DEMAND + d) / 3 * market * dice.uniform(0.75, 1.25) for d in before]


def records(stage: int, demands: Sequence[float]) -> Iterator[str]:
    return (f" RHS BAL{stage}_{p} {demand:.1f}" for p, demand in enumerate(demands))


def blocks(stages: int, branches: int, products: int, dice: random.Random) -> Iterator[str]:
    yield from ["STOCH TREE", "BLOCKS DISCRETE"]
    for t, _ in itertools.product(range(1, stages), range(branches)):
        yield f" BL DEMAND{t} STAGE{t} {1 / branches!r}"
        yield from records(t, draw([DEMAND] * products, dice))
    yield "ENDATA"


def scenarios(stages: int, branches: int, products: int, dice: random.Random) -> Iterator[str]:
    yield from ["STOCH TREE", "SCENARIOS DISCRETE"]
    demands = [[DEMAND] * products] * stages
    for k, path in enumerate(itertools.product(range(branches), repeat=stages - 1)):
        fork = max((t for t, branch in enumerate(path, 1) if branch > 0), default=1)
        parent = f"S{k - 1}" if k > 0 else "ROOT"
        yield f" SC S{k} {parent} {branches ** (1 - stages)!r} STAGE{fork}"
        for t in range(fork, stages):
            demands[t] = draw(demands[t - 1], dice)
            yield from records(t, demands[t])
    yield "ENDATA"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("stem", type=Path, help="of the .cor, .tim and .sto files")
    parser.add_argument("--stages", type=int, default=5)
    parser.add_argument("--branches", type=int, default=10, help="of each node")
    parser.add_argument("--products", type=int, default=10)
    parser.add_argument("--dependent", action="store_true", help="list the whole tree")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    stages, branches, products = arguments.stages, arguments.branches, arguments.products
    if stages < 2 or branches < 1 or products < 1:
        parser.error("a tree needs at least two stages, one branch and one product")

    dice = random.Random(arguments.seed)
    stoch = scenarios if arguments.dependent else blocks
    arguments.stem.parent.mkdir(parents=True, exist_ok=True)
    for suffix, lines in (
        ("cor", core(stages, products, dice)),
        ("tim", time(stages)),
        ("sto", stoch(stages, branches, products, dice)),
    ):
        Path(f"{arguments.stem}.{suffix}").write_text("".join(f"{line}\n" for line in lines))


if __name__ == "__main__":
    main()
