from dataclasses import replace

import lshaped
import numpy as np
import pytest
from lshaped import Factor, Model, Program, Tree, two_stage
from pytest import approx
from scipy import sparse, stats
from support import EXAMPLES, example, highs_optimum

METHODS = "auto extensive lshaped level trust-region nested dantzig-wolfe dual-factorization"


def newsvendor(rhs, rows=1, **options):
    """Each unit short costs 4 and each unit over 1, so the optimum is the 80% quantile."""
    one = np.eye(rows)
    second = Model(np.repeat([4, 1], rows), np.hstack([one, -one]), 0, 0)
    first = Model(np.zeros(rows), column_lower=-1000, column_upper=1000)
    return two_stage(first, second, one, rhs=rhs, **options)


@pytest.mark.parametrize(
    "names",
    [["farmer.smps"], ["farmer"], ["farmer.tim"], ["farmer.cor", "farmer.tim", "farmer.sto"]],
)
def test_smps_is_named_as_for_the_command(names):
    program = lshaped.read(*(str(EXAMPLES / name) for name in names))
    assert (program.stages, program.scenarios) == (2, 3)
    assert lshaped.solve(program).objective == approx(-108390)


@pytest.mark.parametrize("method", [*METHODS.split(), "staircase", "tenders"])
def test_each_method_finds_the_known_optimum(method):
    result = lshaped.solve(example("capacity.smps"), method=method)
    assert result.status == "optimal" and method in ("auto", result.method)
    assert result.objective == approx(82.8) and result.solution == approx([5, 4], abs=1e-4)


def test_the_options_of_decomposition_arrive():
    heard = []
    result = lshaped.solve(
        example("capacity.smps"),
        method="lshaped",
        recourse="independent",
        cuts="multi",
        cut_removal="none",
        phase_one_weights={"LOAD": 2},
        threads=2,
        on_progress=heard.append,
    )
    assert (result.recourse, result.objective) == ("independent", approx(82.8))
    assert result.feasibility_cuts > 0 and heard[-1].iteration == result.iterations
    assert all(one.lower_bound - 1e-9 <= 82.8 <= one.upper_bound + 1e-9 for one in heard)
    stopped = lshaped.solve(example("capacity.smps"), start={"BASE": 9}, iteration_limit=1)
    assert (stopped.status, stopped.objective) == ("limit", approx(90 + 4.8))


def test_a_checkpoint_is_resumed(tmp_path):
    path, farmer = tmp_path / "run", example("farmer.smps")
    options = {"method": "lshaped", "cuts": "single"}
    stopped = lshaped.solve(farmer, checkpoint=path, iteration_limit=4, **options)
    heard = []
    result = lshaped.solve(farmer, checkpoint=path, on_progress=heard.append, **options)
    assert stopped.status == "limit" and result.objective == approx(-108390)
    assert (
        heard[0].upper_bound <= stopped.upper_bound and heard[0].lower_bound >= stopped.lower_bound
    )
    with pytest.raises(lshaped.Error, match="run"):
        lshaped.solve(example("capacity.smps"), checkpoint=path)


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_scenario_arrays_agree_with_highs_on_an_extensive_form_made_here(seed, is_sparse):
    random = np.random.default_rng(seed)
    weights = random.dirichlet(np.ones(5))
    technology = random.normal(size=(5, 3, 4)) * (random.random((5, 3, 4)) < 0.6)
    rhs, cost = random.normal(size=(5, 3)), 1 + random.random((5, 6))
    integers = [1] if seed == 0 else []
    first = Model(random.normal(size=4), [np.ones(4)], 1, 3, integer_columns=integers, constant=2)
    matrix = np.hstack([np.eye(3), -np.eye(3)])
    second = Model(np.zeros(6), matrix, [7, 7, -np.inf], [7, np.inf, 7])
    given = [sparse.csr_array(one) for one in technology] if is_sparse else technology
    program = two_stage(first, second, given, rhs=rhs, cost=cost, probabilities=weights)
    whole = Model(
        np.append(first.cost, weights[:, None] * cost),
        sparse.bmat(
            [[first.matrix, None], [np.vstack(technology), sparse.kron(np.eye(5), matrix)]]
        ),
        np.append(1, rhs + [0, 0, -np.inf]),
        np.append(3, rhs + [0, np.inf, 0]),
        integer_columns=integers,
        constant=2,
    )
    for problem in program, program.extensive_form():
        assert lshaped.solve(problem).objective == approx(highs_optimum(whole), abs=1e-5)


@pytest.mark.parametrize(
    ("location", "values", "optimum"),
    [
        (("rhs", "least"), [0, 6], 4),
        (("row_lower", "range"), [2, 8], 5),
        (("row_upper", "range"), [np.inf, 1], np.inf),
        (("column_lower", "y"), [0, 10], 6),
        (("column_upper", "y"), [np.inf, 1], np.inf),
        (("cost", "y"), [0, -1], -4.5),
        (("matrix", "least", "y"), [1, 0.25], 3),
        (("constant",), [10, 20], 17),
    ],
)
def test_each_kind_of_location_replaces_the_cores_number(location, values, optimum):
    core = Model(
        [1, 1],
        [[0, 1], [0, 1]],
        [1, 2],
        [np.inf, 9],
        column_names=["x", "y"],
        row_names=["least", "range"],
    )
    if location == ("column_lower", "y"):
        core = replace(core, row_upper=np.inf)
    program = Program(core, 1, [0, 1], [Factor([location], values)])
    assert lshaped.solve(program).objective == approx(optimum)


@pytest.mark.parametrize("method", ["nested", "extensive"])
def test_a_tree_gives_the_optimum_of_its_file(method):
    fuel = example("fuel.smps")
    autumn, winter = ("rhs", 1), ("rhs", 2)
    values = [{}, {}, {autumn: 30}, {}, {winter: 20}, {winter: 30}, {winter: 50}]
    tree = Tree([-1, 0, 0, 1, 1, 2, 2], [1, 0.5, 0.5, 0.3, 0.2, 0.25, 0.25], values)
    program = Program(fuel.core, [0, 1, 2], [0, 1, 1, 2], tree=tree)
    result = lshaped.solve(program, method=method)
    assert (result.objective, result.solution) == (approx(135), approx([30]))


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(100, 20),
        stats.uniform(loc=3, scale=5),
        stats.expon(2, 3),
        stats.gamma(3, 1, scale=2),
        stats.chi2(df=5),
        stats.beta(2, 5, 10, 20),
        stats.lognorm(0.5, scale=10),
        stats.binom(20, 0.3, loc=2),
        stats.randint(3, 10),
        stats.rv_discrete(values=([1.5, 2.5, 7], [0.5, 0.4, 0.1])),
    ],
    ids=lambda law: getattr(law, "dist", law).name,
)
def test_known_distributions_are_solved_exactly(law):
    result = lshaped.solve(newsvendor([law]), gap=1e-9)
    best = law.ppf(0.8)
    short = law.expect(lambda demand: np.maximum(demand - best, 0))
    assert result.status == "optimal" and result.solution == approx([best], rel=1e-3)
    assert result.objective == approx(4 * short + (best - law.mean() + short), rel=1e-6)


@pytest.mark.parametrize("law", [stats.triang(0.3, 10, 20), stats.poisson(30), stats.Normal(mu=9)])
def test_other_distributions_are_sampled_through_their_quantiles(law):
    result = lshaped.solve(newsvendor(law), samples=50, replications=2)
    inverse = getattr(law, "ppf", None) or law.icdf
    assert result.status == "estimated" and result.lower_bound == -np.inf
    assert inverse(0.78) <= result.solution[0] <= inverse(0.82)


def test_parameters_may_differ_by_location_and_normals_may_be_joint():
    for law in stats.norm([10, 20], [1, 3]), stats.multivariate_normal([10, 20], [[1, 2], [2, 9]]):
        result = lshaped.solve(newsvendor(law, rows=2), gap=1e-9)
        assert result.solution == approx(stats.norm([10, 20], [1, 3]).ppf(0.8), rel=1e-3)
    values = lshaped.recourse(newsvendor(law, rows=2).sample(2000), [0, 0]).values
    assert np.cov(values[:, 2:4].T) == approx(law.cov, rel=0.1)


def test_sampling_is_seeded_and_brackets_the_closed_form():
    transport = example("transport.smps")
    exact = lshaped.solve(transport).objective
    one, same, other = (lshaped.solve(transport, samples=100, seed=seed) for seed in (5, 5, 6))
    assert one.objective == same.objective != other.objective
    lower, upper = one.estimate.lower, one.estimate.upper
    assert lower.mean - 2 * lower.half_width <= exact <= upper.mean + 2 * upper.half_width
    walked = lshaped.solve(transport, method="frank-wolfe", gap=1e-4)
    assert (walked.method, walked.objective) == ("frank-wolfe", approx(exact, rel=1e-4))


def test_sampling_that_was_not_asked_for_warns():
    program = newsvendor(None, cost=[stats.uniform(3, 2), 1])
    with pytest.warns(UserWarning, match="estimating"):
        assert lshaped.solve(program).status == "estimated"


def test_the_farmer_has_the_published_values_of_information():
    worth = lshaped.solve(example("farmer.smps"), analyze=True).analysis
    assert (worth.mean_value, worth.mean_value_result) == approx((-118600, -107240))
    assert (worth.evpi, worth.vss) == approx((7015.56, 1150), abs=0.2)
    assert worth.mean_value_plan == approx([120, 80, 300]) and not worth.estimate


def test_a_plan_is_evaluated():
    capacity = example("capacity.smps")
    good = lshaped.evaluate(capacity, [9, 0])
    assert (good.status, good.objective) == ("feasible", approx(94.8))
    assert (good.quantiles[0], good.quantiles[1]) == approx((93, 99))
    assert good.standard_deviation == approx(np.sqrt(28.2 - 4.8**2))
    short = lshaped.evaluate(capacity, {"BASE": 5})
    assert (short.status, short.infeasible_probability) == ("infeasible", approx(0.2))
    assert lshaped.evaluate(capacity, [9, 9]).violated == "row SITE"


def test_recourse_has_a_row_for_each_scenario():
    capacity = example("capacity.smps")
    table = lshaped.recourse(capacity, [6, 0])
    assert table.probabilities == approx([0.5, 0.3, 0.2])
    assert table.objectives == approx([63, 65, np.inf])
    assert table.values[:, 2] == approx([3, 5, np.nan], nan_ok=True)
    assert table.duals[:2, 3] == approx([1, 1])
    with pytest.raises(lshaped.Error, match="first stage"):
        lshaped.recourse(capacity, [9, 9])


def test_a_conflict_names_its_scenario():
    capacity = example("capacity.smps")
    loads = Factor([("rhs", "LOAD")], [3, 13, 5])
    program = Program(capacity.core, capacity.row_stages, capacity.column_stages, [loads])
    assert lshaped.solve(program).status == "infeasible"
    assert set(lshaped.find_conflict(program).bounds) == {
        ("row_upper", 0, None),
        ("row_upper", 1, 1),
        ("row_upper", 2, 1),
        ("row_lower", 3, 1),
    }


def test_cvar_guards_the_worst_outcome():
    # The worst half is the worse of 4 (10 - x) and x, and the mean is half of their sum.
    program = newsvendor([[0], [10]])
    result = lshaped.solve(program, cvar=0.5, start=[1], phase_one_weights=[2], method="lshaped")
    assert (result.objective, result.solution) == (approx(8), approx([8]))
    assert lshaped.solve(program, cvar=0.5, risk_weight=0).objective == approx(5)


def uniform_newsvendor():
    """Pays 1 and sells at 2.5, to a demand that is uniform from 0 to 100."""
    order = lshaped.Model([-1], maximize=True)
    sales = lshaped.Model([2.5], [[1], [1]], row_upper=0, maximize=True)
    return lshaped.two_stage(order, sales, [[-1], [0]], rhs=[0, stats.uniform(0, 100)])


def covers(interval, value):
    return abs(interval.mean - value) <= 2 * interval.half_width < 1


def test_questions_about_a_continuous_program_are_estimated():
    # An order x earns 1.5 x - x² / 80, which is 45 at 60 and 43.75 at the mean. Foresight earns 75.
    with pytest.warns(UserWarning, match="continuous"):
        worth = lshaped.solve(uniform_newsvendor(), analyze=True).analysis
    assert covers(worth.estimate["evpi"], 30) and covers(worth.estimate["vss"], 1.25)
    costs = lshaped.evaluate(uniform_newsvendor(), [40], samples=200)
    assert costs.status == "estimated" and covers(costs.estimate, 40)


def test_cvar_is_sampled_too():
    # The worse half of the demands is uniform up to 50, which halves the order and the profit.
    result = lshaped.solve(uniform_newsvendor(), cvar=0.5, samples=500)
    assert result.status == "estimated" and covers(result.estimate.lower, 22.5)
    assert result.solution == approx([30], abs=0.5)
