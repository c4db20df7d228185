import lshaped
import lshaped.pyomo
import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from support import highs_optimum

CROPS = ["wheat", "corn", "beets"]


def farmer(weather):
    """From Birge and Louveaux (2011), §1.1."""
    model = pyo.ConcreteModel()
    tons = dict(zip(CROPS, weather * np.array([2.5, 3, 20]), strict=True))
    feed = {"wheat": 200, "corn": 240, "beets": 0}
    model.acres = pyo.Var(CROPS, domain=pyo.NonNegativeReals)
    model.market = market = pyo.Block()
    market.buy = pyo.Var(CROPS, bounds=(0, None))
    market.buy["beets"].fix(0)
    market.sell = pyo.Var(CROPS, bounds=lambda _, crop: (0, 6000 if crop == "beets" else None))
    market.dump = pyo.Var(bounds=(0, None))
    model.land = pyo.Constraint(expr=sum(model.acres.values()) <= 500)
    model.feed = pyo.ConstraintList()
    for crop in CROPS:
        gone = market.sell[crop] + (market.dump if crop == "beets" else 0)
        model.feed.add(tons[crop] * model.acres[crop] + market.buy[crop] - feed[crop] >= gone)
    model.cost = pyo.Objective(
        expr=np.dot([150, 230, 260], list(model.acres.values()))
        + np.dot([238, 210, 0], list(market.buy.values()))
        - np.dot([170, 150, 36], list(market.sell.values()))
        - 10 * market.dump
    )
    return model


@pytest.mark.parametrize(
    "first_stage",
    ["acres", [f"acres[{crop}]" for crop in CROPS], lambda model: model.acres, [farmer(1).acres]],
)
def test_the_farmers_published_solution_is_loaded(first_stage):
    result, models = lshaped.pyomo.solve(farmer, [1.2, 1, 0.8], first_stage, method="lshaped")
    assert (result.status, result.objective) == ("optimal", approx(-108390))
    assert result.names == ("acres[wheat]", "acres[corn]", "acres[beets]")
    for model in models:
        assert [model.acres[crop].value for crop in CROPS] == approx([170, 80, 250])
    assert [pyo.value(model.cost) for model in models] == approx([-167000, -109350, -48820])
    assert models[2].market.buy["corn"].value == approx(48)


@pytest.mark.parametrize("is_integer", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_number_and_the_structure_may_differ(seed, is_integer):
    random = np.random.default_rng(seed)
    weights = random.dirichlet(np.ones(3))
    cost, matrix = random.normal(size=(3, 5)), random.normal(size=(3, 3, 5))
    lower, upper, tops = (
        -random.random((3, 3)),
        random.random((3, 3)),
        1 + 3 * random.random((3, 5)),
    )
    lower[:, 0], upper[1, 1] = -np.inf, np.inf
    lower[2, 2], upper[2, 2] = -np.inf, np.inf  # The last scenario lacks a row,
    cost[0, 4] = matrix[0, :, 4] = 0  # and the first a column.

    def build(k):
        model = pyo.ConcreteModel()
        model.v = pyo.Var(range(5), bounds=lambda _, j: (-1, tops[k, j]))
        for j in (0, 3) if is_integer else ():
            model.v[j].domain = pyo.Integers
        terms = list(model.v.values())
        model.rows = pyo.ConstraintList()
        for i in range(2 if k == 2 else 3):
            model.rows.add((lower[k, i], np.dot(matrix[k, i], terms), upper[k, i]))
        model.gain = pyo.Objective(expr=np.dot(cost[k], terms) + k, sense=pyo.maximize)
        return model

    blocks = np.zeros((3, 3, 3, 3))
    blocks[range(3), :, range(3), :] = matrix[:, :, 2:]
    whole = lshaped.Model(
        np.append(weights @ cost[:, :2], weights[:, None] * cost[:, 2:]),
        np.hstack([matrix[:, :, :2].reshape(9, 2), blocks.reshape(9, 9)]),
        lower.ravel(),
        upper.ravel(),
        -1,
        np.append(tops[:, :2].min(axis=0), tops[:, 2:]),
        integer_columns=[0, 3, 6, 9] if is_integer else [],
        constant=weights @ range(3),
        maximize=True,
    )
    result, models = lshaped.pyomo.solve(build, range(3), ["v[0]", "v[1]"], weights)
    assert result.objective == approx(highs_optimum(whole), abs=1e-5)
    loaded = weights @ [pyo.value(model.gain) for model in models]
    assert loaded == approx(result.objective, abs=1e-5)


def small(change=lambda model, scenario: None):
    def build(scenario):
        model = pyo.ConcreteModel()
        model.x, model.y = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))
        model.row = pyo.Constraint(expr=model.x + model.y >= scenario)
        model.cost = pyo.Objective(expr=model.x + 3 * model.y)
        change(model, scenario)
        return model

    return build


def test_without_a_plan_nothing_is_loaded():
    result, models = lshaped.pyomo.solve(small(), [1, 3], ["x"])
    assert result.status == "infeasible" and models[0].x.value is None


def test_a_fixed_first_stage_variable_keeps_its_value():
    result, models = lshaped.pyomo.solve(small(lambda model, _: model.x.fix(0.25)), [0, 1], ["x"])
    assert result.objective == approx(0.25 + 1.5 * 0.75) and models[1].y.value == approx(0.75)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m, _: m.cost.set_value(m.x * m.y), "cost is not linear"),
        (lambda m, _: m.cost.deactivate(), "one active objective"),
        (lambda m, _: m.del_component(m.x), "no variable x"),
        (lambda m, k: setattr(m.cost, "sense", pyo.maximize if k else pyo.minimize), "all be"),
        (
            lambda m, k: setattr(m.y, "domain", pyo.Binary if k else pyo.Reals),
            "y is integer in some",
        ),
        (lambda m, _: setattr(m, "l", pyo.LogicalConstraintList()), "not supported"),
    ],
)
def test_what_does_not_fit_is_refused(change, message):
    with pytest.raises(lshaped.Error, match=message):
        lshaped.pyomo.solve(small(change), [0, 1], ["x"])
