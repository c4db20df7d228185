#!/usr/bin/env python3
"""Writes a supply network to design, as two-stage SMPS with a large second stage.

The first stage sizes plants (machine hours a week) and depots (pallet places, and tonnes handled a
week). The second makes, stores and ships several products week by week, in kilograms and euros,
under random demand and plant outages. Products share every capacity, so no row has a single entry.
"""

import argparse
import math
import random
from pathlib import Path

Terms = dict[str, float]
Row = tuple[str, float, Terms]  # The sense, the right-hand side and the coefficients.


class Network:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.random = random.Random(args.seed)
        self.costs: Terms = {}
        self.rows: dict[str, Row] = {}
        self.outages: list[tuple[str, list[str]]] = []  # Each plant, and its rows week by week.
        self.markets: list[tuple[int, list[str]]] = []  # A product, and its rows in one market.
        self.add_first_stage()
        self.first_columns, self.first_rows = len(self.costs), len(self.rows)
        self.add_second_stage()

    def add_first_stage(self) -> None:
        weeks, draw = self.args.weeks, self.random.uniform
        for p in range(self.args.plants):
            self.costs[f"hours_{p}"] = weeks * draw(300, 500)
        for d in range(self.args.depots):
            self.costs[f"places_{d}"] = weeks * draw(4, 9)
            self.costs[f"handling_{d}"] = weeks * draw(20, 40)
        land = {f"places_{d}": 1.2 for d in range(self.args.depots)}
        self.rows["land"] = ("L", 4000.0 * self.args.markets, land)

    def add_second_stage(self) -> None:
        args, draw = self.args, self.random.uniform
        plants, depots, markets = (
            [(draw(0, 900), draw(0, 900)) for _ in range(count)]
            for count in (args.plants, args.depots, args.markets)
        )
        weeks = range(args.weeks)

        def nearest(place: tuple[float, float]) -> list[tuple[float, int]]:
            return sorted((math.dist(place, depot), d) for d, depot in enumerate(depots))

        def put(row: str, column: str, value: float) -> None:
            self.rows[row][2][column] = value

        for t in weeks:
            for p in range(args.plants):
                self.rows[f"make_{p}_{t}"] = ("L", 0, {f"hours_{p}": -1})
            for d in range(args.depots):
                self.rows[f"store_{d}_{t}"] = ("L", 0, {f"places_{d}": -1})
                self.rows[f"handle_{d}_{t}"] = ("L", 0, {f"handling_{d}": -1})
                for k in range(args.products):
                    self.rows[f"stock_{d}_{k}_{t}"] = ("E", 0, {})
        self.outages = [
            (f"hours_{p}", [f"make_{p}_{t}" for t in weeks]) for p in range(args.plants)
        ]
        for k in range(args.products):
            kg_per_pallet, price = draw(300, 900), draw(3, 12)
            for p, plant in enumerate(plants):
                kg_per_hour, material = draw(400, 1500), draw(0.5, 1.2)
                for km, d in nearest(plant)[:4] if p else nearest(plant):
                    for t in weeks:
                        made = f"made_{p}_{d}_{k}_{t}"
                        self.costs[made] = material + 2e-4 * km
                        put(f"make_{p}_{t}", made, 1 / kg_per_hour)
                        put(f"stock_{d}_{k}_{t}", made, 1)
            for d in range(args.depots):
                for t in weeks:
                    held = f"held_{d}_{k}_{t}"
                    self.costs[held] = 1e-3 * price
                    put(f"stock_{d}_{k}_{t}", held, -1)
                    put(f"stock_{d}_{k}_{(t + 1) % args.weeks}", held, 0.995)
                    put(f"store_{d}_{t}", held, 1 / kg_per_pallet)
            for m, market in enumerate(markets):
                kg = draw(5e3, 5e4)
                self.markets.append((k, [f"demand_{m}_{k}_{t}" for t in weeks]))
                for t, demand in enumerate(self.markets[-1][1]):
                    season = 1 + 0.4 * math.sin(2 * math.pi * t / 52 + k)
                    self.rows[demand] = ("L" if args.sales else "E", round(kg * season), {})
                    if not args.sales and not args.no_shortage:
                        self.costs[f"short_{m}_{k}_{t}"] = 5 * price
                        put(demand, f"short_{m}_{k}_{t}", 1)
                    for km, d in nearest(market)[:3]:
                        sent = f"sent_{d}_{m}_{k}_{t}"
                        self.costs[sent] = 5e-4 * km - (price if args.sales else 0)
                        put(demand, sent, 1)
                        put(f"stock_{d}_{k}_{t}", sent, -1)
                        put(f"handle_{d}_{t}", sent, 1e-3)

    def core(self) -> list[str]:
        columns = {column: {"cost": cost} for column, cost in self.costs.items()}
        for row, (_, _, terms) in self.rows.items():
            for column, value in terms.items():
                columns[column][row] = value
        lines = ["NAME network", "ROWS", " N cost"]
        lines += [f" {sense} {row}" for row, (sense, _, _) in self.rows.items()]
        lines.append("COLUMNS")
        for column, entries in columns.items():
            lines += [f" {column} {row} {value:.8g}" for row, value in entries.items()]
        lines.append("RHS")
        lines += [f" RHS {row} {side}" for row, (_, side, _) in self.rows.items() if side]
        return lines

    def time(self) -> list[str]:
        column, row = list(self.costs)[self.first_columns], list(self.rows)[self.first_rows]
        return ["TIME network", "PERIODS", " hours_0 land DESIGN", f" {column} {row} OPERATE"]

    def stoch(self) -> list[str]:
        lines, draw = ["STOCH network", "SCENARIOS DISCRETE"], self.random
        for s in range(self.args.scenarios):
            lines.append(f" SC year{s} ROOT {1 / self.args.scenarios!r} OPERATE")
            trends = [draw.lognormvariate(0, 0.2) for _ in range(self.args.products)]
            for plant, rows in self.outages:
                lines += [f" {plant} {row} -0.2" for row in rows if draw.random() < 0.06]
            for k, rows in self.markets:
                level = trends[k] * draw.lognormvariate(0, 0.15)
                for row in rows:
                    kg = self.rows[row][1] * level * draw.lognormvariate(0, 0.2)
                    lines.append(f" RHS {row} {kg:.0f}")
        return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stem", help="writes STEM.cor, STEM.tim and STEM.sto")
    sizes = {"plants": 4, "depots": 8, "markets": 20, "products": 4, "weeks": 26, "scenarios": 20}
    for name, size in (sizes | {"seed": 1}).items():
        parser.add_argument(f"--{name}", type=int, default=size)
    parser.add_argument("--sales", action="store_true", help="demand is sold, and need not be met")
    parser.add_argument("--no-shortage", action="store_true", help="all demand must be met")
    args = parser.parse_args()
    network = Network(args)
    for suffix, lines in (
        ("cor", network.core()),
        ("tim", network.time()),
        ("sto", network.stoch()),
    ):
        Path(f"{args.stem}.{suffix}").write_text("\n".join([*lines, "ENDATA", ""]))


if __name__ == "__main__":
    main()
