import pickle
import random
from collections import deque
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from oracle import EPS

import fastmpl as mpl


def token_game(places, transitions, past, rounds):
    """Fire what is enabled, `rounds` times at most. A token carries the time it is ready at."""
    queues = [
        deque(past[source][lag] + time for lag in reversed(range(tokens)))
        for source, _, time, tokens in places
    ]
    firings = {transition: [] for transition in transitions}
    for transition in transitions * (rounds * len(transitions)):
        inputs = [q for q, place in zip(queues, places, strict=True) if place[1] == transition]
        if all(inputs) and len(firings[transition]) < rounds:
            firings[transition].append(max((q.popleft() for q in inputs), default=EPS))
            for queue, (source, _, time, _) in zip(queues, places, strict=True):
                if source == transition:
                    queue.append(firings[transition][-1] + time)
    return firings


def test_the_matrix_plays_the_token_game():
    rng, outcomes = random.Random(0), set()
    for _ in range(150):
        names = list("abcde"[: rng.randint(1, 5)])
        places = [
            (
                *rng.choices(names, k=2),
                Fraction(rng.randint(-2, 20), 3),
                rng.choice([0, 1, 1, 2, 4]),
            )
            for _ in range(rng.randint(1, 10))
        ]
        past = {name: [rng.randint(-9, 9) for _ in range(4)] for name in names}
        firings = token_game(places, names, past, 8)
        is_live = all(len(times) == 8 for times in firings.values())
        outcomes.add(is_live)
        if is_live:
            A = mpl.from_event_graph(places, transitions=names)
            start = [past[label[0]][int(label[3:-1] or 0)] for label in A.labels]
            run = mpl.simulate(A, start, 8)[1:, : len(names)]
            assert run.T.tolist() == list(firings.values())
            continue
        with pytest.raises(mpl.DeadlockError) as caught:
            mpl.from_event_graph(places, transitions=names)
        cycle, empty = caught.value.cycle, {place[:2] for place in places if not place[3]}
        assert set(zip(cycle, cycle[1:] + cycle[:1], strict=True)) <= empty
    assert outcomes == {True, False}


def test_the_cycle_time_is_time_over_tokens():
    A = mpl.from_event_graph([("out", "back", 0.1, 0), ("back", "out", "0.6", 3)])
    assert A.labels == ("out", "back", "back[-1]", "back[-2]")
    assert mpl.eigenvalue(A) == Fraction(7, 30)


def test_a_deadlock_is_named_and_pickles():
    with pytest.raises(mpl.InputError, match="load → cut → ship → load") as caught:
        mpl.from_event_graph([("load", "cut", 0, 0), ("cut", "ship", 0, 0), ("ship", "load", 0, 0)])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cycle, str(error)) == (("load", "cut", "ship"), str(caught.value))


def test_tables_of_places():
    rows = [(1, 2, 2.5, 1), (2, 1, 3, 1)]
    frame = pd.DataFrame(rows, columns=["source", "target", "time", "tokens"])
    shuffled = frame[["tokens", "time", "target", "source"]]
    as_text = [list(map(str, row)) for row in rows]
    for places in (iter(rows), np.array(rows), frame, shuffled, frame.to_dict("records"), as_text):
        A = mpl.from_event_graph(places)
        assert (A.tolist(), A.labels) == ([[EPS, 3], [2.5, EPS]], ("1", "2"))


def test_a_long_chain_without_tokens():
    places = [(t, t + 1, 1, 0) for t in range(1500)] + [(1500, 0, 1, 1)]
    assert mpl.from_event_graph(places)[1500, 1500] == 1501


@pytest.mark.parametrize(
    ("places", "transitions", "message"),
    [
        ([], None, "empty"),
        ("abcd", None, "places must be"),
        (["abcd"], None, "place 1 must be"),
        ([("a", "a", 1)], None, "place 1 must be"),
        ([(["a"], "a", 1, 1)], None, "cannot name"),
        ([(np.nan, "a", 1, 1)], None, "cannot name"),
        ([("a", "a", 1, 1), ("a", "a", "soon", 1)], None, "time of place 2"),
        ([("a", "a", np.nan, 1)], None, "time of place 1"),
        ([("a", "a", EPS, 1)], None, "time of place 1"),
        ([("a", "a", [1, 2], 1)], None, "time of place 1"),
        ([("a", "a", 1, -1)], None, "tokens of place 1"),
        ([("a", "a", 1, 1.5)], None, "tokens of place 1"),
        ([("a", "a", 1, None)], None, "tokens of place 1"),
        ([("a", "a", 1, 10**5000)], None, "limit"),
        ([("a", "b", 1, 15_000), ("b", "a", 1, 15_000)], None, "30000 states"),
        ([("a", "a[-1]", 1, 2)], None, "two states"),
        ([(1, "1", 1, 1)], None, "two states"),
        ([("a", "b", 1, 1)], ["a"], "'b' is not in transitions"),
        ([("a", "a", 1, 1)], ["a", "a"], "twice"),
    ],
)
def test_bad_input(places, transitions, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.from_event_graph(places, transitions=transitions)
