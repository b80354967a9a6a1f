"""Against a run of the timetable in absolute time, and against every cycle."""

import datetime
import itertools
import math
import random
from fractions import Fraction as F

import pandas as pd
import pytest

import fastmpl as mpl

SEEDS = range(60)


def random_timetable(seed):
    """Activities with the tokens that a search finds for them, the times, and the period."""
    rng = random.Random(seed)
    unit = rng.choice([1, 1, F(1, 3), 10**20])
    times = {event: unit * rng.randrange(6) for event in range(rng.randint(1, 5))}
    activities = []
    for _ in range(rng.randint(0, 8)):
        u, v, least = rng.choice(list(times)), rng.choice(list(times)), unit * rng.randint(1, 14)
        tokens = next(m for m in itertools.count() if times[v] + m * 6 * unit - times[u] >= least)
        activities.append((u, v, least, tokens))
    return activities, times, 6 * unit


def lateness(activities, times, period, delays, periods):
    """The late events of each period, if each waits for its time and for all its activities."""
    run = []
    for k in range(periods):
        run.append(
            {e: time + k * period + delays.get(e, 0) * (k == 0) for e, time in times.items()}
        )
        for _, (u, v, least, tokens) in itertools.product(times, activities):
            if tokens <= k:
                run[k][v] = max(run[k][v], run[k - tokens][u] + least)
    late = [{e: t - times[e] - k * period for e, t in row.items()} for k, row in enumerate(run)]
    return [{event: delay for event, delay in row.items() if delay} for row in late]


def cycles(activities):
    for length in range(1, 6):
        for cycle in itertools.permutations(activities, length):
            if all(a[1] == b[0] for a, b in zip(cycle, cycle[1:] + cycle[:1], strict=True)):
                yield cycle


@pytest.mark.parametrize("seed", SEEDS)
def test_tokens_buffers_and_margin(seed):
    activities, times, period = random_timetable(seed)
    T = mpl.Timetable([activity[:3] for activity in activities], times, period)
    assert T.graph.places == [(str(u), str(v), least, m) for u, v, least, m in activities]
    assert T.buffers == tuple(
        times[v] + m * period - times[u] - least for u, v, least, m in activities
    )
    spare = [F(sum(m * period - least for *_, least, m in c), len(c)) for c in cycles(activities)]
    assert T.margin == min(spare, default=math.inf)
    if spare:
        slower = [(u, v, least + T.margin, m) for u, v, least, m in activities]
        assert mpl.eigenvalue(mpl.EventGraph(slower)) == period >= mpl.eigenvalue(T.graph)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_recovery_time_does_not_arrive_and_any_more_does(seed):
    activities, times, period = random_timetable(seed)
    T = mpl.Timetable(activities, times, period)

    def arrives(event, delay, other):
        run = lateness(activities, times, period, {event: delay}, 20)
        return any(other in late for late in run[other == event :])

    for event, other in itertools.product(times, repeat=2):
        limit = T.recovery(event).get(other)
        if limit is None:
            assert not arrives(event, 100 * period, other)
        else:
            assert not arrives(event, limit, other)
            assert arrives(event, limit + F(1, 1000), other)


@pytest.mark.parametrize("seed", SEEDS)
def test_propagation_is_the_run(seed):
    activities, times, period = random_timetable(seed)
    rng = random.Random(seed)
    delays = {rng.choice(list(times)): period * F(rng.randint(0, 20), 14) for _ in range(2)}
    result = mpl.Timetable(activities, times, period).propagate(delays)
    run, followed = lateness(activities, times, period, delays, 200), len(result.delays)
    assert list(result.delays) == run[:followed]
    if any(run[150:]):
        worst = {e: max(late.get(e, 0) for late in run[150:]) for e in times}
        assert (result.status, result.ends_at) == ("never_ends", None)
        assert result.lasting == {event: delay for event, delay in worst.items() if delay}
    else:
        moments = [times[e] + k * period + d for k, late in enumerate(run) for e, d in late.items()]
        assert (result.status, result.ends_at, result.lasting) == (
            "ends",
            max(moments, default=None),
            {},
        )
        assert not any(run[followed:])
        assert not followed or result.delays[-1]


def test_a_limit_is_no_answer():
    T = mpl.Timetable([("a", "a", 59)], {"a": 0}, 60)
    assert len(T.propagate({"a": 5}, max_periods=5).delays) == 5
    for limit in {"max_periods": 4}, {"timeout": 0}:
        result = T.propagate({"a": 5}, **limit)
        assert (result.status, result.ends_at) == ("limit_reached", None)
        assert "limit" in result.reason


def test_times_beyond_one_period():
    T = mpl.Timetable([("a", "b", 3), ("b", "a", 50)], {"a": 5, "b": 130}, 60)
    assert (T.buffers, T.times, T.margin) == ((2, 5), {"a": 5, "b": 10}, F(7, 2))


def test_frames_series_and_durations_go_by_name():
    frame = pd.DataFrame({"Minutes": [20, 31], "To": ["b", "a"], "From": ["a", "b"]})
    times = pd.Series({"b": datetime.timedelta(minutes=25), "a": datetime.timedelta(0)})
    hour = datetime.timedelta(hours=1)
    assert mpl.Timetable(frame, times, hour).buffers == (5, 4)
    assert mpl.Timetable(frame.to_dict("records"), times, 60).buffers == (5, 4)
    assert mpl.Timetable(frame.assign(Trains=[0, 2]), times, 60).buffers == (5, 64)
    assert mpl.Timetable([("a", "b", "0:20")], {"a": "8:50", "b": "9:15"}, "1:00").buffers == (5,)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mpl.Timetable([("a", "c", 1)], {"a": 0}, 60), "activity 1: 'c' has no time"),
        (lambda: mpl.Timetable([("a", "a")], {"a": 0}, 60), "activity 1 must be"),
        (
            lambda: mpl.Timetable([("a", "a", 61, 1)], {"a": 0}, 60),
            "gives it 60, and it needs at least 61",
        ),
        (lambda: mpl.Timetable([("a", "a", 1, -1)], {"a": 0}, 60), "tokens of activity 1"),
        (lambda: mpl.Timetable([("a", "a", 0)], {"a": 0}, 60), "deadlock"),
        (lambda: mpl.Timetable([], {"a": math.nan}, 60), "the time of 'a' must be a finite"),
        (lambda: mpl.Timetable([], [0], 60), "times must map each event"),
        (lambda: mpl.Timetable([], {"a": 0}, 0), "period must be a number above 0"),
        (lambda: mpl.Timetable([], {"a": 0}, 60).recovery("b"), "no event 'b'"),
        (lambda: mpl.Timetable([], {"a": 0}, 60).propagate({"a": -1}), "0 or more"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(mpl.InputError, match=message):
        make()
