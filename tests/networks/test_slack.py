import math
from fractions import Fraction

import numpy as np
import pytest
from event_graphs import EPS, cycles, greatest_ratio, live_graphs, random_places, total

import fastmpl as mpl
from fastmpl._spectrum.slack import least_slack

RAILWAY = mpl.EventGraph([("a", "b", 5, 1), ("b", "a", 7, 1), ("b", "b", 2, 1), ("b", "c", 9, 0)])


def slowed(places, index, extra):
    source, target, time, tokens = places[index]
    return [*places[:index], (source, target, time + extra, tokens), *places[index + 1 :]]


@pytest.mark.parametrize("margin", [None, 0, Fraction(5, 11), 10**30])
def test_adding_it_keeps_the_rate_and_any_more_raises_it(margin):
    for size, places in live_graphs(4, 150, tokens=(0, 1, 1, 2, 10**20)):
        rate = greatest_ratio(places)
        period = None if margin is None else margin + (0 if rate == EPS else rate)
        found = mpl.slack(mpl.EventGraph(places, transitions=range(size)), period)
        assert len(found) == len(places)
        for index, room in enumerate(found):
            assert (room == math.inf) == all(index not in cycle for cycle in cycles(places))
            if room != math.inf:
                limit = rate if period is None else period
                assert greatest_ratio(slowed(places, index, room)) == limit
                assert greatest_ratio(slowed(places, index, room + Fraction(1, 10**9))) > limit


def test_a_matrix_has_it_for_each_arc_on_a_cycle():
    for size, places in live_graphs(5, 150, tokens=(1,)):
        places = list({place[:2]: place for place in places}.values())
        rows, expected = ([[EPS] * size for _ in range(size)] for _ in range(2))
        rate = greatest_ratio(places)
        for index, (source, target, time, _) in enumerate(places):
            rows[target][source] = time
            through = [cycle for cycle in cycles(places) if index in cycle]
            rooms = [rate * len(cycle) - total(places, cycle, 2) for cycle in through]
            expected[target][source] = min(rooms, default=EPS)
        assert mpl.slack(rows).tolist() == expected
    A = mpl.Matrix([[EPS, 7], [5, 2]], labels=["a", "b"])
    assert (mpl.slack(A, "6.5").tolist(), mpl.slack(A).labels) == ([[EPS, 1], [1, 4.5]], ("a", "b"))


@pytest.mark.parametrize("seed", range(4))
def test_searches_from_both_ends_agree_with_the_star(seed):
    places = random_places(120, seed)[: 130 + 70 * seed]
    places = places[np.unique(places[:, :2], axis=0, return_index=True)[1]]
    G = mpl.EventGraph(places, transitions=range(120))
    dense = mpl.slack(G.to_matrix()).tolist()
    assert list(mpl.slack(G)) == [dense[target][source] for source, target, *_ in places]


def test_the_least_are_found_without_the_rest():
    graphs = [mpl.EventGraph(p, transitions=range(size)) for size, p in live_graphs(6, 100)]
    for G in [*graphs, mpl.EventGraph(random_places(300, 0, tokens=3))]:
        ranked = sorted((room, at) for at, room in enumerate(mpl.slack(G)) if 0 < room < math.inf)
        for count in (0, 1, 4, 40):
            assert least_slack(G, count) == [(at, room) for room, at in ranked[:count]]


def test_some_places_only():
    assert mpl.slack(RAILWAY) == (0, 0, 4, math.inf)
    assert mpl.slack(RAILWAY, places=[2, -1, 2]) == (4, math.inf, 4)
    assert mpl.slack(RAILWAY, 6.1, places=np.arange(4) < 1) == (Fraction(1, 5),)
    assert mpl.slack(RAILWAY, places=[]) == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 5}, "below the least cycle time, 6"),
        ({"period": EPS}, "one finite number"),
        ({"period": [7]}, "one finite number"),
        ({"period": "soon"}, "not a number"),
        ({"places": [4]}, "0 to 3"),
        ({"places": [0.5]}, "indices"),
        ({"places": [("a", "b"), 1]}, "indices"),
        ({"places": 1}, "indices"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.slack(RAILWAY, **options)
