import contextlib
import warnings
from dataclasses import replace

import lshaped
import numpy as np
import pytest
from lshaped import (
    Error,
    Factor,
    Model,
    Node,
    PolicyGraph,
    Program,
    Simplex,
    Tree,
    solve,
    two_stage,
)
from scipy import sparse, stats
from support import EXAMPLES, example, workshop

STAGE = Model([1], [[1]], 0)
RHS = [("rhs", 1)]


def edited(**change):
    return replace(workshop(), **change)


def program(*factors, tree=None):
    return Program(workshop(), [0, 1], 0, factors, tree)


def farmer(**options):
    return solve(example("farmer.smps"), **options)


def damaged():
    matrix = sparse.csr_array(np.ones((2, 2)))
    matrix.indices[1] = 10**6
    return matrix


def spoiled():
    model = workshop()
    model.matrix.indices[0] = 10**6
    return model


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: edited(cost=[1, np.nan]), Error, r"cost\[1\] is NaN"),
        (lambda: edited(cost=[1, np.inf]), Error, "C1 has a cost that is not finite"),
        (lambda: edited(cost=["1", "2"]), TypeError, "cost must hold real numbers"),
        (lambda: edited(cost=[1j, 2]), TypeError, "cost must hold real numbers"),
        (lambda: edited(cost=None), TypeError, "cost must hold real numbers"),
        (
            lambda: edited(cost=[1, 2, 3]),
            Error,
            r"matrix has the shape \(2, 2\), but needs \(any, 3",
        ),
        (lambda: edited(matrix=[[1, 2], [3]]), Error, "matrix is not rectangular"),
        (lambda: edited(matrix=sparse.diags([1, np.nan])), Error, r"matrix\[1, 1\] is not finite"),
        (lambda: edited(matrix=damaged()), Error, "matrix is damaged"),
        (lambda: edited(row_upper=[1]), Error, r"row_upper has the shape \(1,\)"),
        (lambda: edited(row_lower=np.inf), Error, "wrong side"),
        (lambda: edited(integer_columns=[2]), Error, "integer_columns"),
        (lambda: edited(integer_columns=[True, False]), TypeError, "must hold integers"),
        (lambda: edited(hessian=[[1, 1], [0, 1]]), Error, "symmetric"),
        (lambda: edited(maximize="no"), TypeError, "maximize must be True or False"),
        (lambda: edited(column_names=["a", "a"]), Error, "'a' twice"),
        (lambda: solve(spoiled()), Error, "out of range"),
        (lambda: solve(edited(hessian=np.eye(2))), Error, "concave"),
        (lambda: solve(edited(hessian=-np.eye(2), integer_columns=[0])), Error, "integer"),
        (
            lambda: solve("model.mps"),
            TypeError,
            "problem must be a Model or Program or PolicyGraph or Control",
        ),
        (lambda: solve(workshop(), timelimit=1), TypeError, "did you mean 'time_limit'"),
        (lambda: solve(workshop(), samples=9), TypeError, "'samples' does not apply"),
        (lambda: solve(workshop(), method="nested"), Error, "choose one of auto, extensive"),
        (lambda: solve(workshop(), pricing="best"), Error, "unknown pricing rule"),
        (lambda: farmer(time_limit=np.nan), Error, "time_limit must be from 0"),
        (lambda: farmer(time_limit="1"), TypeError, "time_limit must be a number, not str"),
        (lambda: farmer(samples=1.5), TypeError, "samples must be an integer"),
        (lambda: farmer(seed=-1), Error, "seed must be from 0"),
        (lambda: farmer(seed=2**64), Error, "seed is too large"),
        (lambda: farmer(start=[1, 2]), Error, r"start has the shape \(2,\)"),
        (lambda: farmer(start={"RICE": 1}), Error, "unknown name 'RICE'"),
        (lambda: farmer(risk_weight=0.5), Error, "needs cvar"),
        (lambda: farmer(on_progress=1), TypeError, "on_progress must be callable"),
        (lambda: lshaped.read(), Error, "expected one file"),
        (lambda: lshaped.read(3), TypeError, "expected str"),
        (lambda: lshaped.read("no\udcffsuch.mps"), Error, "such.mps: cannot open"),
        (lambda: lshaped.read(f"{EXAMPLES}/workshop.mps\0"), Error, "null character"),
        (lambda: program(Factor(RHS, [1, 2], [0.5, 0.6])), Error, "must total 1"),
        (lambda: program(Factor(RHS, [[1, 2]])), Error, r"needs \(outcomes, 1\)"),
        (lambda: program(Factor(RHS, [])), Error, "no outcomes"),
        (lambda: program(Factor(RHS, [np.inf])), Error, "infinite"),
        (lambda: program(Factor(RHS, [1]), Factor(RHS, [2])), Error, "shares a location"),
        (lambda: program(Factor([("rhs", 0)], [1])), Error, "first stage"),
        (lambda: program(Factor([("rhs", 2)], [1])), Error, "no row 2"),
        (lambda: program(Factor([("price", 1)], [1])), Error, "must start with one of"),
        (lambda: program(Factor(RHS[0], [1])), TypeError, "a location is a tuple"),
        (lambda: program(Factor(RHS, stats.norm(0, -1))), Error, "out of range"),
        (lambda: program(Factor(RHS, stats.gamma)), TypeError, "needs its parameters"),
        (lambda: program(Factor(RHS, stats.dirichlet([1, 1]))), TypeError, "no ppf"),
        (lambda: program(tree=Tree([-1, 2, 0], 1, [{}] * 3)), Error, "node 1 does not come after"),
        (lambda: program(tree=Tree([-1, 0, 0], 1, [{}] * 3)), Error, "children total 2"),
        (lambda: Program(workshop(), 0, [0, 1]), Error, "of a later stage"),
        (lambda: two_stage(STAGE, STAGE, [[1, 2]]), Error, "technology has the shape"),
        (lambda: two_stage(STAGE, STAGE, [[1]], rhs=[[1]], cost=[[1], [2]]), Error, "2 scenarios"),
        (lambda: two_stage(STAGE, edited(), [[1], [1]]), Error, "both be minimised"),
        (lambda: two_stage(STAGE, Model([1], [[1]], 0, 1), [[1]], rhs=[[2]]), Error, "2 finite"),
        (lambda: Simplex(workshop()).pivot(0, 1), Error, "basic one to leave"),
        (lambda: Simplex(workshop()).tableau_row(2), Error, "position 2 is out of range"),
        (lambda: Simplex(workshop()).set_basis([0, 0, 1, 9]), Error, "state 9"),
        (lambda: Simplex(edited(integer_columns=[0])), Error, "integer"),
    ],
)
def test_the_message_names_the_fault(call, error, message):
    with pytest.raises(error, match=message):
        call()


ODD = [
    *(None, True, -1, 0, 2**31 - 1, 2**31, 10**400, 0.5, 1e308, np.nan, np.inf, 1j),
    *("", "x", "\udcff", b"x", object(), print, {}, {"x": 1}, {1: 2}, {1}),
    *([], [[]], [None], [1], [-1, 5], [1, [2]], [np.inf, -np.inf], [("rhs",)], [{}, 1]),
    *(np.zeros((0, 2)), np.ones((2, 2)), np.ones((2, 1, 1)), np.array(None), np.ma.masked),
    *(sparse.csr_array((2, 2)), sparse.coo_array(np.ones(2)), stats.norm([1, 2, 3])),
]
LIFT = {"A": [[1]], "B": [[1]], "initial_state": [0], "steps": 2, "horizon": 1}
NODE = vars(Node(workshop(), {"x": (0, 1)}, [{("rhs", 0): 30}, {("rhs", 0): 40}]))


def graph(stages=2, initial_state={"x": 0}, **given):  # noqa: B006
    return PolicyGraph.linear(lambda _: Node(**NODE | given), stages, initial_state)


def policy():
    return solve(graph(), method="sddp", simulations=0).policy


CALLS = {
    "model": (lambda **given: solve(Model(**given)), vars(workshop())),
    "program": (
        lambda **given: solve(Program(**given)),
        {"core": workshop(), "row_stages": [0, 1], "column_stages": 0, "factors": (), "tree": None},
    ),
    "factor": (
        lambda **given: solve(program(Factor(**given)), samples=2),
        vars(Factor(RHS, [1, 2])),
    ),
    "tree": (
        lambda **given: solve(program(tree=Tree(**given))),
        vars(Tree([-1, 0], [1, 1], [{}, {}])),
    ),
    "two_stage": (
        lambda **given: solve(two_stage(STAGE, **given), samples=2),
        {
            "second": STAGE,
            "technology": [[1]],
            "rhs": [[1], [2]],
            "cost": None,
            "probabilities": None,
        },
    ),
    "control": (
        lambda **given: solve(lshaped.Control(**given)),
        LIFT | dict.fromkeys(["terminal_state", "cost", "state_bounds", "control_constraints"]),
    ),
    "options": (
        lambda **given: solve(program(Factor(RHS, [1, 2])), **given),
        dict.fromkeys(lshaped._options.SolveOptions.__annotations__),
    ),
    "node": (
        lambda **given: solve(graph(**given)),
        NODE | {"initial_state": {"x": 0}, "stages": 2},
    ),
    "graph": (
        lambda **given: solve(PolicyGraph(**given)),
        {"build": lambda _: Node(**NODE), "first": {0: 1}, "arcs": {}, "initial_state": {"x": 0}},
    ),
    "markov": (
        lambda transitions: PolicyGraph.markov(lambda _: Node(**NODE), transitions, {"x": 0}),
        {"transitions": [[1]]},
    ),
    "decide": (
        lambda **given: policy().decide(**given),
        {"node": 0, "state": [0], "outcome": None, "noise": {("rhs", 0): 35}},
    ),
    "outcome": (lambda outcome: policy().decide(0, [0], outcome), {"outcome": 0}),
    "future_cost": (lambda **given: policy().future_cost(**given), {"node": 0, "state": [0]}),
    "simulate": (
        lambda **given: policy().simulate(**given, time_limit=0.05),
        {"paths": 2, "seed": 1, "record": None},
    ),
    "evaluate": (lambda plan: lshaped.evaluate(program(), plan), {"plan": [1, 1]}),
    "linprog": (
        lshaped.linprog,
        {
            "c": [1, 1],
            "A_eq": [[1, 1]],
            "b_eq": [1],
            "bounds": None,
            "integrality": 0,
            "options": {},
        },
    ),
}


def attempt(call, *arguments, **keywords):
    with warnings.catch_warnings(), contextlib.suppress(ValueError, TypeError):
        warnings.simplefilter("ignore")
        call(*arguments, **keywords)


@pytest.mark.parametrize("name", CALLS)
def test_any_odd_argument_works_or_raises_a_value_or_type_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call, usual = CALLS[name]
    call(**usual)
    for key in usual:
        for value in ODD:
            attempt(call, **usual | {key: value})


def test_a_simplex_survives_any_odd_edit():
    for method, usual in {
        "pivot": [0, 2, 1],
        "set_basis": [[0, 0, 2, 2]],
        "solve_basis": [[1, 1]],
        "tableau_column": [0],
        "set_coefficient": [0, 0, 1],
        "set_row_bounds": [0, 0, 1],
        "add_rows": [[1, 1], 0, 1],
        "add_columns": [1, [[1], [1]], 0, 1],
        "delete_rows": [[0]],
        "delete_columns": [[0]],
    }.items():
        for k in range(len(usual)):
            for value in ODD:
                simplex = Simplex(workshop())
                attempt(getattr(simplex, method), *usual[:k], value, *usual[k + 1 :])
                assert simplex.solve().status != "limit"
