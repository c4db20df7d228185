"""The GIL, Ctrl-C, and callbacks. The time limits only keep a failing test from hanging."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import lshaped
import numpy as np
import pytest
from pytest import approx
from scipy import sparse, stats
from support import example, market_split, random_model, reservoir

PATIENCE = 60


@pytest.fixture(autouse=True)
def usual_handler():
    """A job in the background inherits an ignored SIGINT."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


def slow_model():
    random = np.random.default_rng(0)
    places = random.integers(20000, size=(2, 200000))
    matrix = sparse.coo_array((random.random(200000), places), shape=(20000, 20000))
    return lshaped.Model(np.ones(20000), matrix, row_upper=1, column_upper=1, maximize=True)


def slow_program():
    second = lshaped.Model(np.ones(12), np.random.default_rng(0).random((8, 12)), 0)
    rhs = stats.binom(6, 0.5)
    return lshaped.two_stage(lshaped.Model(np.full(8, 0.1)), second, np.eye(8), rhs=rhs)


@pytest.mark.parametrize(
    "prepare",
    [
        lambda: (lshaped.solve, market_split()),
        lambda: (lshaped.solve, slow_model()),
        lambda: (lshaped.Simplex.solve, lshaped.Simplex(slow_model())),
        lambda: (
            lambda *given, **limit: lshaped.solve(*given, recourse="independent", **limit),
            slow_program(),
        ),
        lambda: (
            lambda *given, **limit: lshaped.solve(
                *given, method="sddp", simulations=10**7, **limit
            ),
            lshaped.PolicyGraph.cyclic(reservoir, 3, {"volume": 200}, 0.99),
        ),
        lambda: (
            lambda policy, **limit: policy.simulate(10**9, record=[], **limit),
            lshaped.solve(
                lshaped.PolicyGraph.linear(reservoir, 3, {"volume": 200}), method="sddp"
            ).policy,
        ),
    ],
    ids=["integer", "lp", "simplex", "program", "sddp", "simulate"],
)
def test_another_thread_runs_and_its_ctrl_c_stops_the_solve(prepare):
    solve, problem = prepare()
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT])
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        solve(problem, time_limit=PATIENCE)
        timer.cancel()
    assert time.monotonic() - began < PATIENCE / 2


def test_ctrl_c_in_a_callback_saves_the_checkpoint(tmp_path):
    def linger(progress):
        if progress.iteration == 3:
            signal.raise_signal(signal.SIGINT)
            time.sleep(PATIENCE)

    farmer, options = example("farmer.smps"), {"method": "lshaped", "checkpoint": tmp_path / "run"}
    with pytest.raises(KeyboardInterrupt):
        lshaped.solve(farmer, on_progress=linger, cuts="single", **options)
    assert (tmp_path / "run").exists()
    assert lshaped.solve(farmer, **options).objective == approx(-108390)


def test_ctrl_c_saves_the_policy(tmp_path):
    def interrupt(progress):
        if progress.iteration >= 3:
            signal.raise_signal(signal.SIGINT)
            time.sleep(PATIENCE)

    graph = lshaped.PolicyGraph.cyclic(reservoir, 3, {"volume": 200}, 0.9)
    with pytest.raises(KeyboardInterrupt):
        lshaped.solve(graph, policy=tmp_path / "cuts", on_progress=interrupt)
    assert lshaped.Policy.load(graph, tmp_path / "cuts").cuts > 0


def test_threads_share_a_policy():
    graph = lshaped.PolicyGraph.linear(reservoir, 3, {"volume": 200})
    policy = lshaped.solve(graph, method="sddp").policy
    with ThreadPoolExecutor(4) as pool:
        costs = list(pool.map(lambda volume: policy.decide(2, [volume], 0).cost, range(150)))
    assert costs == approx(150 * (150 - np.arange(150)))


def test_callbacks_run_on_the_callers_thread_and_may_solve():
    def hear(progress):
        heard.append((threading.get_ident(), lshaped.solve(example("workshop.lp")).objective))

    heard = []
    lshaped.solve(example("farmer.smps"), method="lshaped", on_progress=hear)
    assert set(heard) == {(threading.get_ident(), 650)}


def test_threads_solve_at_once_and_get_their_own_exceptions():
    farmer = example("farmer.smps")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lshaped.solve, [farmer, random_model(0)] * 4))
        failing = pool.submit(lshaped.solve, farmer, method="level", on_progress=lambda _: 1 / 0)
    assert len({result.objective for result in results}) == 2
    assert isinstance(failing.exception(), ZeroDivisionError)


def test_a_busy_simplex_refuses_another_thread():
    simplex = lshaped.Simplex(slow_model())
    with ThreadPoolExecutor() as pool:
        solving = pool.submit(simplex.solve, time_limit=1)
        with pytest.raises(RuntimeError, match="middle of a solve"):
            while not solving.done():
                simplex.set_cost(0, 1)
                time.sleep(0.001)


def test_a_distributions_exception_arrives():
    class Median:
        def ppf(self, levels):
            if levels[0] != 0.5:
                raise LookupError("only the median")
            return levels

    stage = lshaped.Model([1], [[1]], 0)
    with pytest.raises(LookupError, match="only the median"):
        lshaped.solve(lshaped.two_stage(stage, stage, [[1]], rhs=Median()), samples=10)


def test_python_exits_cleanly_while_a_daemon_threads_solve_ends():
    script = """
import threading, time, lshaped, support
class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.6)
last = SlowExit()
model, limit = support.market_split(), {"time_limit": 0.4}
threading.Thread(target=lshaped.solve, args=[model], kwargs=limit, daemon=True).start()
time.sleep(0.1)
"""
    folder = Path(__file__).parent
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, timeout=PATIENCE)
    assert done.returncode == 0
