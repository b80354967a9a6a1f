import graphlib
import itertools
import math
import random
from fractions import Fraction as F

import pytest

import fastmpl as mpl


def sdf3(times, channels):
    """`channels` has (source, target, production, consumption, tokens); rates may be lists."""

    def listed(values):
        return ",".join(map(str, values)) if isinstance(values, list) else values

    ports = dict.fromkeys(times, "")
    links = ""
    for at, (source, target, made, taken, tokens) in enumerate(channels):
        ports[source] += f'<port name="o{at}" type="out" rate="{listed(made)}"/>'
        ports[target] += f'<port name="i{at}" type="in" rate="{listed(taken)}"/>'
        links += (
            f'<channel name="c{at}" srcActor="{source}" srcPort="o{at}" dstActor="{target}" '
            f'dstPort="i{at}" initialTokens="{tokens}"/>\n'
        )
    actors = "".join(f'<actor name="{name}">{own}</actor>\n' for name, own in ports.items())
    properties = "".join(
        f'<actorProperties actor="{name}"><processor type="p" default="true">'
        f'<executionTime time="{listed(time)}"/></processor></actorProperties>\n'
        for name, time in times.items()
    )
    return (
        f'<?xml version="1.0"?>\n<sdf3 type="csdf"><applicationGraph><csdf>\n{actors}{links}</csdf>'
        f"<csdfProperties>\n{properties}</csdfProperties></applicationGraph></sdf3>"
    )


PAIR = sdf3({"a": 3, "b": 5}, [("a", "b", 2, 1, 0), ("b", "a", 1, 2, 2)])


def test_an_iteration_has_a_transition_for_each_firing(graph):
    found = graph(PAIR, "a.xml")
    assert found.transitions == ("a", "b#1", "b#2")
    assert found.places == [
        ("a", "b#1", 3, 0),
        ("a", "b#2", 3, 0),
        ("b#1", "a", 5, 1),
        ("b#2", "a", 5, 1),
    ]
    assert mpl.eigenvalue(found) == 8  # With no self-loop, b's two firings overlap.


def self_timed(times, channels, firings):
    """When each of so many firings begins, by following single tokens. None on deadlock."""
    awaited = {(actor, k): set() for actor in times for k in range(firings[actor])}
    for source, target, made, taken, tokens in channels:
        makers = [(source, k) for k in range(firings[source]) for _ in range(made[k % len(made)])]
        takers = [(target, k) for k in range(firings[target]) for _ in range(taken[k % len(taken)])]
        for maker, taker in zip(makers, takers[tokens:], strict=False):
            awaited[taker].add(maker)
    begun = {actor: [0] * firings[actor] for actor in times}
    try:
        for actor, k in graphlib.TopologicalSorter(awaited).static_order():
            ends = (begun[a][j] + times[a][j % len(times[a])] for a, j in awaited[actor, k])
            begun[actor][k] = max(ends, default=0)
    except graphlib.CycleError:
        return None
    return begun


@pytest.mark.parametrize("seed", range(40))
def test_the_period_is_that_of_a_run_token_by_token(tmp_path, seed):
    rng = random.Random(seed)
    actors = "abc"[: rng.randint(1, 3)]
    times = {actor: [rng.randint(0, 9) for _ in range(rng.randint(1, 3))] for actor in actors}
    rounds = {actor: rng.randint(1, 3) for actor in actors}
    rounds = {actor: count // math.gcd(*rounds.values()) for actor, count in rounds.items()}

    def rates(actor, total):
        cuts = sorted(rng.randint(0, total // rounds[actor]) for _ in times[actor][1:])
        return [b - a for a, b in itertools.pairwise([0, *cuts, total // rounds[actor]])]

    pairs = [*itertools.pairwise(actors + actors[0]), (rng.choice(actors), rng.choice(actors))]
    channels = [(s, t, rates(s, 6), rates(t, 6), rng.randint(0, 9)) for s, t in pairs]
    (path := tmp_path / "a.xml").write_text(sdf3(times, channels))
    each = {actor: rounds[actor] * len(times[actor]) for actor in actors}
    run = self_timed(times, channels, {actor: 240 * count for actor, count in each.items()})
    if run is None:
        with pytest.raises(mpl.DeadlockError):
            mpl.read_graph(path)
        return
    found = mpl.read_graph(path)
    assert len(found.transitions) == sum(each.values())
    spans = [
        run[a][-1 - k] - run[a][-1 - k - 120 * each[a]] for a in actors for k in range(each[a])
    ]
    assert max(mpl.eigenvalue(found), 0) == F(max(spans), 120)


def test_repeats_and_the_last_default_processor(graph):
    text = sdf3({"a": "2*4,1"}, [("a", "a", "3*1", 1, 1)])
    other = '<processor type="q"{}><executionTime time="100"/></processor>'
    text = text.replace("<processor", other.format(' default="true"') + "<processor")
    text = text.replace("</actorProperties>", other.format("") + "</actorProperties>")
    assert mpl.eigenvalue(graph(text, "a.xml")) == 4 + 4 + 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            sdf3({"a": 1, "b": 1}, [("a", "b", 2, 1, 0), ("b", "a", 1, 3, 9)]),
            "inconsistent at the channel 'c1', from 'b' to 'a'.*ratio 1:3.*need 1:2",
        ),
        (sdf3({"a": 1}, [("a", "a", 2, 1, 5)]), "inconsistent at the channel 'c0'"),
        (
            PAIR.replace('initialTokens="2"', 'initialTokens="1"'),
            "deadlock: the cycle a → b#[12] → a",
        ),
        (PAIR.replace('initialTokens="2"', 'initialTokens="-2"'), "line 6: initialTokens must"),
        (PAIR.replace('dstActor="b"', 'dstActor="z"'), "line 5: .*actor 'z', which is not there"),
        (PAIR.replace('dstPort="i0"', 'dstPort="o1"'), "line 5: .*has no input port 'o1'"),
        (PAIR.replace('<executionTime time="5"/>', ""), "line 4: the actor 'b' has no execution"),
        (PAIR.replace("<sdf3", '<!DOCTYPE s [<!ENTITY e "e">]><sdf3'), "line 2: a document type"),
        (PAIR[:-3], "line 10.*damaged"),
        ('<sdf3 type="sadf"><sadf/></sdf3>', "type 'sadf' are not read"),
        (sdf3({"a": 1, "b": 1}, [("a", "b", 10**12, 1, 0)]), "past the limit of 30,000,000.*'b'"),
        (sdf3({"a": "999999999*1"}, []), "past the limit"),
    ],
)
def test_refusals_name_the_cause(graph, text, message):
    with pytest.raises(mpl.InputError, match=message):
        graph(text, "a.xml")
