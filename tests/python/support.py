"""Problems for the tests, and SciPy's HiGHS as the independent method."""

from pathlib import Path

import lshaped
import numpy as np
from scipy import optimize

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def example(name, **options):
    return lshaped.read(EXAMPLES / name, **options)


def workshop():
    """Its optimum is 650 at (10, 15), with the duals 12.5 and 2.5."""
    return lshaped.Model([20, 30], [[1, 2], [3, 2]], row_upper=[40, 60], maximize=True)


def random_model(seed, rows=12, columns=18):
    """Feasible and bounded."""
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(rows, columns)) * (random.random((rows, columns)) < 0.5)
    activities = matrix @ random.random(columns)
    below, above = random.choice([0, 1, np.inf], (2, rows))
    cost = random.normal(size=columns)
    return lshaped.Model(cost, matrix, activities - below, activities + above, -1, 2)


def market_split():
    """Branch and bound takes days on it (Cornuéjols and Dawande 1999)."""
    matrix = np.random.default_rng(1).integers(100, size=(7, 60))
    half = matrix.sum(axis=1) // 2
    return lshaped.Model(np.zeros(60), matrix, half, half, 0, 1, integer_columns=range(60))


def reservoir(t, inflows=(0, 50, 100), probabilities=None):
    """Water and fuel, at 50 (t + 1), meet a demand of 150."""
    model = lshaped.Model(
        [0, 0, 0, 0, 50 * (t + 1)],
        [[-1, 1, 1, 1, 0], [0, 0, 1, 0, 1]],
        [0, 150],
        [0, 150],
        column_upper=[200, 200, np.inf, np.inf, np.inf],
        column_names=["stored", "kept", "hydro", "spill", "thermal"],
        row_names=["water", "demand"],
    )
    states = {"volume": ("stored", "kept")}
    return lshaped.Node(model, states, inflows, probabilities, lambda w: {("rhs", "water"): w})


def highs_optimum(model):
    sign = -1 if model.maximize else 1
    answer = optimize.milp(
        sign * model.cost,
        constraints=(model.matrix.toarray(), model.row_lower, model.row_upper),
        bounds=(model.column_lower, model.column_upper),
        integrality=np.isin(range(len(model.cost)), model.integer_columns),
        options={"mip_rel_gap": 0},
    )
    assert answer.success
    return sign * answer.fun + model.constant
