import math
import random
from fractions import Fraction

import numpy as np
import pytest
from event_graphs import EPS, cycle_times, cycles, greatest_ratio, live_graphs, random_places, ratio

import fastmpl as mpl

MANY_TOKENS = (0, 1, 5, 10**6, 2**61, 10**40)


def graph(size, places):
    return mpl.EventGraph(places, transitions=range(size))


@pytest.mark.parametrize("tokens", [(0, 1, 1, 1, 2, 3), MANY_TOKENS])
def test_rates_and_circuits_are_those_of_all_cycles(tokens):
    for size, places in live_graphs(1, 400, tokens):
        G, rate = graph(size, places), greatest_ratio(places)
        assert mpl.eigenvalue(G) == rate
        assert mpl.cycle_time(G) == cycle_times(size, places)
        best = [cycle for cycle in cycles(places) if ratio(places, cycle) == rate]
        critical = mpl.critical_graph(G)
        assert critical.places == tuple(sorted({index for cycle in best for index in cycle}))
        assert critical.arcs == tuple(sorted({places[index][:2] for index in critical.places}))
        assert critical.nodes == tuple(sorted(sum(critical.components, ())))
        periods = []
        for nodes, circuit, legs in zip(
            critical.components, critical.circuits, critical.circuit_places, strict=True
        ):
            assert circuit[0] == nodes[0]
            assert [places[leg][:2] for leg in legs] == list(
                zip(circuit, circuit[1:] + circuit[:1], strict=True)
            )
            own = [cycle for cycle in best if places[cycle[0]][0] in nodes]
            counts = {cycle: sum(places[leg][3] for leg in cycle) for cycle in own}
            assert counts[legs] == min(n for c, n in counts.items() if places[c[0]][0] == nodes[0])
            periods.append(math.gcd(*counts.values()))
        assert mpl.cyclicity(G) == math.lcm(*periods)


@pytest.mark.parametrize("tokens", [(0, 1, 1, 1, 2, 3), MANY_TOKENS])
def test_the_eigenmode_is_a_run(tokens):
    for size, places in live_graphs(2, 300, tokens):
        rates, bias = mpl.eigenmode(graph(size, places))
        assert rates == cycle_times(size, places)
        assert [value == EPS for value in bias] == [rate == EPS for rate in rates]
        for k in (0, 1, 10**60):
            earliest = [EPS] * size
            for source, target, time, count in places:
                if rates[source] != EPS:
                    ready = bias[source] + (k - count) * rates[source] + time
                    earliest[target] = max(earliest[target], ready)
            assert earliest == [
                v if v == EPS else v + k * r for v, r in zip(bias, rates, strict=True)
            ]


def test_the_answers_are_those_of_the_matrix():
    classes = set()
    for size, places in live_graphs(3, 300):
        G = graph(size, places)
        A = G.to_matrix()
        for question in (mpl.eigenvalue, mpl.cyclicity, mpl.classify):
            assert question(G) == question(A)
        assert mpl.cycle_time(G) == mpl.cycle_time(A)[:size]
        assert mpl.eigenspace(G) == mpl.eigenspace(A)
        classes.add(mpl.classify(G))
    assert classes == set(mpl.Classification)


def has_positive_cycle(places, rate):
    """Bellman and Ford's method on whole arrays: without one, the paths stop growing."""
    sources, targets, times, tokens = places.T
    weights = times * rate.denominator - tokens * rate.numerator
    paths = np.zeros(places[:, :2].max() + 1, dtype=np.int64)
    for _ in range(len(paths) + 1):
        before = paths.copy()
        np.maximum.at(paths, targets, before[sources] + weights)
        if (paths == before).all():
            return False
    return True


@pytest.mark.parametrize("seed", range(12))
def test_a_circuit_has_the_ratio_and_none_has_more(seed):
    places = random_places(3000, seed, tokens=1 + seed % 4 * 3)[seed % 3 * 2000 :]
    G = mpl.EventGraph(places)
    rate, (legs, *_) = mpl.eigenvalue(G), mpl.critical_graph(G).circuit_places
    circuit = places[list(legs)]
    assert (circuit[:, 1] == np.roll(circuit[:, 0], -1)).all()
    assert rate == Fraction(*circuit[:, 2:].sum(axis=0).tolist())
    assert not has_positive_cycle(places, rate)
    for scale in (2**40, 10**40):
        scaled = places.astype(object) * [1, 1, scale, 1]
        assert mpl.eigenvalue(mpl.EventGraph(scaled)) == rate * scale


def test_a_long_ring_in_any_order():
    rng, size = random.Random(0), 30_000
    stops = rng.sample(range(size), size)
    places = [(stops[i - 1], stops[i], rng.randint(1, 99), i % 2) for i in range(size)]
    rng.shuffle(places)
    G = mpl.EventGraph(places)
    assert mpl.eigenvalue(G) == Fraction(sum(place[2] for place in places), size // 2)
    assert mpl.cyclicity(G) == size // 2
    assert len(mpl.critical_graph(G).circuits[0]) == size
    assert mpl.is_irreducible(G)
    assert mpl.is_regular(G)


def test_a_circuit_keeps_its_stations_and_gains_none():
    G = mpl.EventGraph(
        [("Central", "Mill", 20, 0), ("Mill", "Quarry", 9, 1), ("Quarry", "Central", 31, 2)]
    )
    (circuit,) = mpl.critical_graph(G).circuits
    assert [G.transitions[stop] for stop in circuit] == ["Central", "Mill", "Quarry"]


@pytest.mark.parametrize("seed", range(6))
def test_a_deep_graph_with_short_cuts(seed):
    """Label correction alone is quadratic here. All cycles close through the last place."""
    size, rng = 5000, np.random.default_rng(seed)
    places = random_places(size, seed)
    places[:, :2].sort(axis=1)
    places = places[places[:, 0] < places[:, 1]] * [1, 1, 1, 0] - [0, 0, 100 * seed, 0]
    longest = [0] + [EPS] * (size - 1)
    for source, target, time, _ in sorted(places.tolist()):
        longest[target] = max(longest[target], longest[source] + time)
    G = mpl.EventGraph(rng.permutation([*places, (size - 1, 0, 5, 7)]))
    assert mpl.eigenvalue(G) == Fraction(longest[-1] + 5, 7)
