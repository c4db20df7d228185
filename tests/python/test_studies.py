"""Prices, stages of a plain model, edited programs, and the Solver."""

from dataclasses import replace

import lshaped
import numpy as np
import pytest
from lshaped import Factor, Model, Program, two_stage
from pytest import approx
from scipy import stats
from support import example, highs_optimum


def peaker():
    """Capacity costs 30 and output 10. The demand of 2, one time in four, pays for it all."""
    second = Model([10], [[1], [1]], [-np.inf, 0], [0, np.inf])
    rhs = [[0, 1], [0, 2]]
    return two_stage(Model([30]), second, [[-1], [0]], rhs=rhs, probabilities=[0.75, 0.25])


def test_the_scenarios_have_the_prices_of_the_whole_program():
    result = lshaped.solve(peaker(), scenarios=True)
    assert result.scenarios.duals == approx(np.array([[0, 10], [-120, 130]]))
    assert result.scenarios.values == approx(np.array([[2, 1], [2, 2]]))
    assert lshaped.solve(peaker()).scenarios is None


def test_the_first_stage_has_duals_by_name():
    result = lshaped.solve(example("farmer.smps"))
    assert result.row_names == ("LAND",) and result.duals == approx([-275])
    assert result.reduced_costs == approx([0, 0, 0], abs=1e-9)


def test_scenarios_are_refused_where_they_are_sampled():
    with pytest.raises(lshaped.Error, match="scenarios needs an exact solve"):
        lshaped.solve(example("farmer.smps"), scenarios=True, samples=2)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "level"},
        {"first_stage": "^[A-Z]+$"},
        {"first_stage": ["WHEAT", "CORN", 2], "method": "interior", "gap": 1e-9},
    ],
)
def test_a_model_is_solved_in_stages_with_every_column_and_dual(options):
    model = example("farmer.smps").extensive_form()
    result = lshaped.solve(model, **options)
    assert result.method != "extensive" and result.objective == approx(highs_optimum(model))
    assert model.cost @ result.solution == approx(result.objective)
    assert result.reduced_costs == approx(model.cost - model.matrix.T @ result.duals)
    assert (result.solution * np.maximum(result.reduced_costs, 0)).max() < 1e-2
    assert result.solution[result.reduced_costs < -1e-6] == approx(6000)  # The quota of beets.


def test_an_unknown_first_stage_column_is_named():
    with pytest.raises(lshaped.Error, match="no column 'RICE'"):
        lshaped.solve(example("workshop.mps"), first_stage=["RICE"])


@pytest.mark.parametrize("name", ["farmer", "capacity", "newsvendor", "fuel"])
def test_a_program_from_files_can_be_built_again_from_its_parts(name):
    read = example(f"{name}.smps")
    built = Program(read.core, read.row_stages, read.column_stages, read.factors, read.tree)
    one, other = read.extensive_form(), built.extensive_form()
    for field in ("cost", "row_lower", "row_upper", "column_lower", "column_upper"):
        assert getattr(one, field) == approx(getattr(other, field))
    assert one.matrix.toarray() == approx(other.matrix.toarray())


def test_the_factors_of_a_file_are_as_it_states_them():
    (factor,) = example("newsvendor.smps").factors
    assert factor.locations == [("rhs", "DEMAND")]
    assert factor.values.ravel() == approx([60, 80, 100, 120, 140])
    assert factor.probabilities == approx([0.1, 0.2, 0.4, 0.2, 0.1])


def test_continuous_factors_outlast_an_edit():
    read = example("transport.smps")
    built = read.replace(factors=read.factors)
    assert lshaped.solve(built).objective == approx(lshaped.solve(read).objective)
    demand = Factor([("rhs", "DEMAND")], stats.uniform(60, 90))
    smooth = example("newsvendor.smps").replace(factors=[demand])
    assert smooth.replace(core=smooth.core).factors[0].values.mean() == approx(105)


def test_a_random_right_hand_side_replaces_the_new_cores():
    read = example("newsvendor.smps")
    upper = read.core.row_upper.copy()
    upper[read.core.row_names.index("DEMAND")] += 1000
    edited = read.replace(core=replace(read.core, row_upper=upper))
    assert lshaped.solve(edited).objective == approx(132)


def test_a_solver_follows_a_study():
    farmer = example("farmer.smps")
    (yields,) = farmer.factors
    more = np.vstack([yields.values, 0.5 * yields.values[0]])
    variants = [
        farmer,
        farmer.replace(core=replace(farmer.core, cost=farmer.core.cost * 1.1)),
        farmer.replace(factors=[replace(yields, probabilities=[0.6, 0.3, 0.1])]),
        farmer.replace(factors=[Factor(yields.locations, more)]),
    ]
    solver = lshaped.Solver(method="lshaped")
    for variant in variants:
        assert solver.solve(variant).objective == approx(highs_optimum(variant.extensive_form()))
    again = solver.solve(variants[-1])
    assert again.iterations == 1 < lshaped.solve(variants[-1], method="lshaped").iterations


def test_a_solver_refuses_to_be_entered_twice():
    solver, farmer = lshaped.Solver(), example("farmer.smps")
    with pytest.raises(lshaped.Error, match="middle of another solve"):
        solver.solve(farmer, on_progress=lambda progress: solver.solve(farmer))
