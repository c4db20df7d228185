import gzip
import pickle
from dataclasses import replace

import lshaped
import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from support import EXAMPLES, example, highs_optimum, market_split, random_model, workshop


@pytest.mark.parametrize("name", ["workshop.mps", "workshop.lp"])
def test_a_file_gives_the_known_optimum(name):
    result = lshaped.solve(example(name))
    assert (result.status, result.names) == ("optimal", ("CHAIRS", "TABLES"))
    assert (result.objective, result.lower_bound, result.upper_bound) == approx([650] * 3)
    assert result.solution == approx([10, 15]) and result.duals == approx([12.5, 2.5])
    assert result.activities == approx([40, 60]) and result.reduced_costs == approx([0, 0])
    assert result.farkas is None and result.ray is None and result.estimate is None


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    "options", [{}, {"simplex": "primal", "pricing": "bland", "presolve": False}]
)
def test_random_models_agree_with_highs(seed, options):
    model = replace(random_model(seed), maximize=seed % 2 == 0, constant=seed)
    result = lshaped.solve(model, **options)
    assert result.objective == approx(highs_optimum(model))
    assert result.reduced_costs == approx(model.cost - model.matrix.T @ result.duals, abs=1e-9)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.coo_matrix])
def test_every_sparse_format_is_taken_and_repeats_are_summed(form, kind):
    matrix = kind(([1, 2, 3, 1, 1], ([0, 0, 1, 1, 1], [0, 1, 0, 1, 1]))).asformat(form)
    assert lshaped.solve(replace(workshop(), matrix=matrix)).objective == approx(650)


def test_strided_arrays_of_any_type_are_copied():
    cost = np.array([20, 0, 30], dtype=">f4")[::2]
    matrix = np.asfortranarray([[1, 2], [3, 2]], dtype=np.uint8)
    model = replace(workshop(), cost=cost, matrix=matrix)
    cost[:] = matrix[:] = 0
    assert lshaped.solve(pickle.loads(pickle.dumps(model))).objective == approx(650)


def test_models_without_rows_or_columns_are_solved():
    assert lshaped.solve(lshaped.Model([1, -1], column_upper=4)).solution == approx([0, 4])
    assert lshaped.solve(lshaped.Model([], constant=3)).objective == 3


def test_an_infeasible_model_has_a_proof_and_a_conflict():
    model = replace(workshop(), column_lower=[0, 25])
    result = lshaped.solve(model)
    assert (result.status, result.solution, result.objective) == ("infeasible", None, -np.inf)
    assert all(result.farkas <= 0)
    assert result.farkas @ model.row_upper > result.farkas @ model.matrix @ model.column_lower
    conflict = lshaped.find_conflict(model)
    assert conflict.is_minimal
    assert set(conflict.bounds) == {
        ("column_lower", 0, None),
        ("column_lower", 1, None),
        ("row_upper", 0, None),
    }
    assert lshaped.find_conflict(workshop()) is None


def test_an_unbounded_model_has_a_ray():
    model = lshaped.Model([-1, 0], [[1, -1]], row_upper=1)
    result = lshaped.solve(model)
    assert result.status == "unbounded" and all(result.ray >= 0)
    assert model.cost @ result.ray < 0 and model.matrix @ result.ray <= 1e-12


@pytest.mark.parametrize("method", ["auto", "benders"])
@pytest.mark.parametrize("seed", range(4))
def test_integer_models_agree_with_highs(method, seed):
    model = replace(random_model(seed), integer_columns=[5, 0, 2, 9])
    result = lshaped.solve(model, method=method)
    assert result.objective == approx(highs_optimum(model), abs=1e-5)
    assert all(result.solution[model.integer_columns] % 1 == 0)


@pytest.mark.parametrize("seed", range(4))
def test_benders_cycles_agree_with_highs_and_need_that_method(seed):
    model = replace(random_model(seed), integer_columns=[5, 0, 2, 9])
    result = lshaped.solve(model, method="benders", cycles=True)
    assert result.objective == approx(highs_optimum(model), abs=1e-5)
    with pytest.raises(lshaped.Error, match="cycles needs method benders"):
        lshaped.solve(model, cycles=True)


def test_a_quadratic_model_meets_lagranges_conditions():
    arrays = lshaped.Model(
        [0, 0, 0], [[1, 1, 1], [4, 8, 12]], [1, 8], [1, np.inf], hessian=np.diag([2, 2, 6])
    )
    for model in arrays, example("portfolio.qps"):
        assert lshaped.solve(model).solution == approx([0.25, 0.5, 0.25])


def test_limits_stop_a_solve():
    assert lshaped.solve(random_model(0), iteration_limit=1).status == "limit"
    assert lshaped.solve(market_split(), time_limit=0.01).status == "limit"
    assert lshaped.solve(market_split(), iteration_limit=np.int64(5)).iterations == 5


def test_a_written_model_is_read_back_with_the_flags(tmp_path):
    model = replace(workshop(), maximize=False, row_upper=[41, 60], integer_columns=[0, 1])
    model.write(tmp_path / "é.mps")
    packed = tmp_path / "packed.mps.gz"
    packed.write_bytes(gzip.compress((tmp_path / "é.mps").read_bytes()))
    assert lshaped.solve(lshaped.read(packed)).objective == 0
    whole = replace(model, maximize=True)
    assert lshaped.solve(lshaped.read(packed, maximize=True)).objective == highs_optimum(whole)
    relaxed = lshaped.read(packed, maximize=True, relax=True)
    assert lshaped.solve(relaxed).objective == approx(650 + 12.5)


def test_a_fault_in_a_file_has_its_line_and_a_doubt_is_a_warning(tmp_path):
    text = (EXAMPLES / "workshop.mps").read_text()
    path = tmp_path / "model.mps"
    path.write_text(text.replace("ENDATA", "BOUNDS\n UP BND CHAIRS many\nENDATA"))
    with pytest.raises(lshaped.Error, match=r"model\.mps:\d+: .*many"):
        lshaped.read(path)
    path.write_text(text.replace("ENDATA", "BOUNDS\n UP BND CHAIRS -1\nENDATA"))
    with pytest.warns(UserWarning, match=r"model\.mps:\d+: ") as heard:
        lshaped.read(path)
    assert heard[0].filename == __file__
    with pytest.raises(UserWarning):  # The tests turn warnings into errors.
        lshaped.read(path)


def test_limits_from_1e20_are_infinite():
    model = lshaped.Model([-1, 0], [[1, -1]], -1e20, 1e20, [0, -1e25], [1e20, 9e19])
    assert (model.row_lower[0], model.row_upper[0]) == (-np.inf, np.inf)
    assert list(model.column_lower) == [0, -np.inf] and list(model.column_upper) == [np.inf, 9e19]
    assert lshaped.solve(model).status == "unbounded"
    with pytest.raises(lshaped.Error, match="infinite on the wrong side"):
        lshaped.Model([1], column_lower=1e20)

    simplex = lshaped.Simplex(lshaped.Model([-1], column_upper=1))
    simplex.set_column_bounds(0, 0, 1e20)
    simplex.add_rows([1], upper=1e20)
    assert simplex.solve().status == "unbounded"

    core = lshaped.Model([1, -1], [[1, 1]], 0, column_upper=1)
    program = lshaped.Program(core, [1], [0, 1], [lshaped.Factor([("column_upper", 1)], [2, 1e20])])
    assert list(program.extensive_form().column_upper) == [1, 2, np.inf]
