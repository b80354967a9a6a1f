import os
import pickle
import random
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest
from event_graphs import EPS, TIMES, firings, live_graphs, random_places

import fastmpl as mpl


def for_all_states(A, start):
    return [start[int(label.partition("[")[0])] for label in A.labels]


def test_a_run_obeys_the_places_and_the_matrix():
    rng = random.Random(0)
    for size, places in live_graphs(7, 200, tokens=(0, 1, 1, 2, 3, 9)):
        G = mpl.EventGraph(places, transitions=range(size))
        start = [rng.choice([EPS, 0, 3, Fraction(-7, 5)]) for _ in range(size)]
        run, A = mpl.simulate(G, start, 7), G.to_matrix()
        assert run.tolist() == firings(places, start, 7)
        assert run == mpl.simulate(A, for_all_states(A, start), 7)[:, :size]


def test_a_long_run_with_any_number_of_tokens():
    places = [(0, 1, 3, 0), (1, 0, 4, 5), (1, 1, 1, 1), (0, 0, 90, 10**30)]
    assert mpl.simulate(mpl.EventGraph(places), [0, 2], 300).tolist() == firings(
        places, [0, 2], 300
    )


def test_an_input_holds_back_what_waits_in_the_same_round():
    G = mpl.EventGraph([("saw", "saw", 3, 1), ("saw", "drill", 4, 0)])
    run = mpl.simulate(G, {"drill": 4}, 2, B=[0, EPS], u=[1, 20])
    assert run.tolist() == [[0, 4], [3, 7], [20, 24]]


def test_the_transient_is_that_of_the_matrix():
    rng, seen = random.Random(0), set()
    for size, places in live_graphs(8, 500):
        G = mpl.EventGraph(places, transitions=range(size))
        start = [rng.choice([0, 0, 40, Fraction(-7, 5)]) for _ in range(size)]
        A, result = G.to_matrix(), mpl.transient(G, start)
        assert result == mpl.transient(A, for_all_states(A, start))
        seen.add(result.status)
        if result.status == "finite":
            steps = result.transient + result.cyclicity
            assert pickle.loads(pickle.dumps(result)).witness == tuple(start)
            assert mpl.transient(G, start, max_steps=steps) == result
            assert mpl.transient(G, start, max_steps=steps - 1).status == "limit_reached"
    assert seen == {"finite", "never_periodic"}


def test_sets_of_starts_and_other_methods_go_by_the_matrix():
    for size, places in live_graphs(9, 20, times=TIMES[:2]):
        G = mpl.EventGraph(places, transitions=range(size))
        assert mpl.transient(G) == mpl.transient(G.to_matrix())
        assert mpl.transient(G, [0] * size, method="power") == mpl.transient(G, [0] * size)


@pytest.mark.parametrize("scale", [1, 2**50, 10**40])
def test_the_transient_is_the_first_repeat_of_the_run(scale):
    places = random_places(150, 1).astype(object) * [1, 1, scale, 1]
    G = mpl.EventGraph(places)
    result = mpl.transient(G, [0] * 150)
    k, c = result.transient, result.cyclicity
    run = np.array(mpl.simulate(G, [0] * 150, k + c), dtype=object)
    repeats = [
        (early, late - early)
        for early, late in [(k - 1, k + c - 1), *((k, k + gap) for gap in range(1, c + 1))]
        if (run[late] - run[early] == (late - early) * result.eigenvalue).all()
    ]
    assert repeats == [(k, c)]


@pytest.mark.parametrize("leg", [2**20 + 1, 2**23 + 1])
@pytest.mark.parametrize("lead", [1, 2, 3, 7])
def test_small_times_that_add_up_past_float32_are_not_rounded(leg, lead):
    """Transition 1 loses 1 a round until 0 holds it, and a long chain hands that on."""
    places = [
        (0, 0, 0, 1),
        (1, 1, -1, 1),
        (0, 1, 0, 1),
        *((i, i + 1, leg, 1) for i in range(1, 40)),
    ]
    start = [0, lead] + [0] * 39
    run = firings(places, start, 60)
    result = mpl.transient(mpl.EventGraph(places), start)
    assert (result.transient, result.cyclicity) == (run.index(run[-1]), 1)


def slow_to_settle(gap, history):
    """b leads a by `gap` and loses 1 a round. The place to c gives the matrix many states."""
    G = mpl.EventGraph(
        [("a", "a", 1, 1), ("b", "b", 0, 1), ("a", "b", 0, 0), ("a", "c", 0, history)]
    )
    return G, {"b": gap}


def test_a_long_transient_is_found_with_or_without_a_matrix():
    assert mpl.transient(*slow_to_settle(10**15, 1)).transient == 10**15
    assert mpl.transient(*slow_to_settle(10**5, 30_000)).transient == 10**5


def test_what_needs_too_large_a_matrix_says_so():
    G, _ = slow_to_settle(1, 10**9)
    for question in (mpl.transient, mpl.eigenspace, mpl.EventGraph.to_matrix):
        with pytest.raises(mpl.InputError, match=r"1000000002 states.*need no matrix"):
            question(G)
    with pytest.raises(mpl.InputError, match="past the limit for a transient"):
        mpl.transient(G, [0, 0, 0])


def test_an_endless_run_meets_its_limits():
    G, start = slow_to_settle(10**15, 30_000)
    for limit in ({"timeout": 0.05}, {"timeout": 0}, {"max_steps": 1000}):
        result = mpl.transient(G, start, **limit)
        assert (result.status, result.transient, result.eigenvalue) == ("limit_reached", None, 1)
    with mpl.time_limit(0.05), pytest.raises(mpl.LimitReached):
        mpl.slack(mpl.EventGraph(random_places(100_000, 0)))


def test_ctrl_c_ends_an_endless_run():
    G, start = slow_to_settle(10**15, 30_000)
    mpl.eigenvalue(G), mpl.transient
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            mpl.transient(G, start, timeout=60)
    finally:
        signal.signal(signal.SIGINT, before)
