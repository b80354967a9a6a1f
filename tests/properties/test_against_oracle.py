"""Seeded random systems and properties, against the direct evaluator."""

import math
import random
from collections import Counter

import oracle
import pytest
from temporal_oracle import (
    Run,
    random_property,
    random_starts,
    random_system,
    random_terms,
    sum_text,
    text,
)

import fastmpl as mpl
from fastmpl._properties import rounds
from fastmpl._properties.search import Search


def cases(seed, count, periodic=True):
    rng = random.Random(seed)
    for _ in range(count):
        A = random_system(rng, periodic)
        initial, contains, members = random_starts(rng, len(A))
        yield rng, A, mpl.Cone(initial) if isinstance(initial, list) else initial, contains, members


def has_threshold(A, initial):
    return mpl.transient(A, initial).status == "finite"


@pytest.fixture
def short_patience(monkeypatch):
    """Where there is no threshold, give up soon."""
    monkeypatch.setattr(rounds, "STEPS_WITHOUT_THRESHOLD", 63)


def test_single_starts_agree():
    seen = Counter()
    for rng, A, _, _, members in cases(1, 150):
        run = Run(A, members[0])
        for depth in 1, 2, 4:
            formula = random_property(rng, len(A), depth)
            result = mpl.verify(A, text(formula), members[0])
            assert result.verdict == ("holds" if run.holds(formula) else "fails"), (A, formula)
            assert result.counterexample in (None, tuple(members[0]))
            assert result.solver_calls == 0
            seen[result.verdict] += 1
        seen["ε row"] += [oracle.EPS] * len(A) in A
        seen["cyclic"] += run.period > 1
        seen[mpl.classify(A)] += 1
    assert len(seen) == 6
    assert min(seen.values()) >= 10


def test_a_proof_survives_sampled_starts_and_a_counterexample_is_one(short_patience):
    seen = Counter()
    for rng, A, initial, contains, members in cases(2, 150):
        runs = [Run(A, start) for start in members]
        # Most random properties fail at once. Those that these runs satisfy are harder.
        formulas = [random_property(rng, len(A), rng.randint(1, 3)) for _ in range(8)]
        likely = [each for each in formulas if all(run.holds(each) for run in runs)]
        for formula in dict.fromkeys([*likely[:2], formulas[0]]):
            result = mpl.verify(A, text(formula), initial)
            seen[result.verdict] += 1
            if result.verdict == "holds":
                assert formula in likely, (A, initial, formula)
            elif result.verdict == "fails":
                assert contains(result.counterexample)
                assert not Run(A, result.counterexample).holds(formula), (A, initial, formula)
            else:
                assert not has_threshold(A, initial), (A, initial, formula)
    assert min(seen["holds"], seen["fails"]) > 80


def test_the_solver_alone_gives_the_same_verdicts(monkeypatch):
    seen = Counter()
    for rng, A, initial, _, members in cases(3, 120):
        if not has_threshold(A, initial):
            continue
        formula = random_property(rng, len(A), rng.randint(1, 3))
        formula = formula if Run(A, members[0]).holds(formula) else ("!", formula)
        initial = members[0] if rng.random() < 0.1 else initial
        expected = mpl.verify(A, text(formula), initial).verdict
        with monkeypatch.context() as patch:
            patch.setattr(Search, "shortcuts", False)
            alone = mpl.verify(A, text(formula), initial)
        assert alone.verdict == expected, (A, initial, formula)
        assert alone.solver_calls > 0
        seen[expected] += 1
    assert seen.keys() == {"holds", "fails"}
    assert min(seen.values()) > 20


@pytest.mark.parametrize("prefix", [1, 2])
def test_a_gap_before_the_loop_never_misleads(monkeypatch, prefix):
    """Small systems are made to leave most of their transient unseen, as vast ones must."""
    monkeypatch.setattr(rounds, "_FEW_STATES", 2)
    monkeypatch.setattr(rounds, "_longest_prefix", lambda *_: prefix)
    seen = Counter()
    for rng, A, initial, contains, members in cases(4 + prefix, 150):
        if rng.random() < 0.6:
            initial = members[0] = [5 * time for time in members[0]]
            members, contains = members[:1], bool
        formula = random_property(rng, len(A), rng.randint(1, 3))
        result = mpl.verify(A, text(formula), initial)
        seen[result.verdict] += 1
        if result.verdict == "holds":
            assert all(Run(A, start).holds(formula) for start in members), (A, initial, formula)
        elif result.verdict == "fails":
            assert contains(result.counterexample)
            assert not Run(A, result.counterexample).holds(formula), (A, initial, formula)
    assert min(seen["holds"], seen["fails"]) >= 40
    assert seen["limit_reached"]


def test_systems_that_are_never_periodic(short_patience):
    """The weights are so small that by step 150 every difference has settled or run far away."""
    seen = Counter()
    for rng, A, initial, _, members in cases(7, 60, periodic=False):
        terms = random_terms(rng, len(A))
        formula = "G", ("atom", terms, rng.choice(["<", "<="]), rng.randint(0, 9))
        formula = rng.choice([formula, ("X", formula), ("F", formula[1])])
        result = mpl.verify(A, text(formula), initial)
        seen[result.verdict] += 1
        if result.verdict == "holds":
            assert all(Run(A, x, 150).holds(formula) for x in members[:2]), (A, initial, formula)
        elif result.verdict == "fails":
            assert not Run(A, result.counterexample, 150).holds(formula), (A, initial, formula)
        else:
            assert "never periodic" in result.reason or "no bound" in result.reason
    assert min(seen["holds"], seen["fails"]) >= 10


def test_reach_gives_the_least_step(short_patience):
    seen = Counter()
    for rng, A, initial, contains, members in cases(8, 100):
        sides = [random_property(rng, len(A), 0, absolute=rng.random() < 0.3) for _ in range(2)]
        target = "&", *sides
        initial, members = (members[0], members[:1]) if rng.random() < 0.3 else (initial, members)
        result = mpl.reach(A, initial, text(target))
        seen[result.verdict, bool(result.step)] += 1
        runs = [Run(A, start) for start in members]
        if result.verdict == "reachable":
            assert contains(result.start)
            assert Run(A, result.start).holds(target, result.step)
            assert not any(run.holds(target, k) for run in runs for k in range(result.step))
        elif result.verdict == "unreachable":
            assert not any(run.holds(target, k) for run in runs for k in range(60))
    assert min(seen["reachable", True], seen["reachable", False], seen["unreachable", False]) >= 5


def test_the_separation_of_one_run_is_its_least_and_greatest_value():
    for rng, A, _, _, members in cases(9, 100):
        terms = random_terms(rng, len(A))
        values = Run(A, members[0]).values(terms)
        counted = [value for value in values if value is not None]
        result = mpl.separation(A, sum_text(terms), members[0])
        assert result.least == min(counted, default=math.inf), (A, members[0], terms)
        assert result.greatest == max(counted, default=-math.inf)
        if math.isfinite(result.least):
            assert (result.least_attained, result.least_step) == (True, values.index(result.least))


def test_separations_over_sets_are_tight(short_patience, monkeypatch):
    seen = Counter()
    for rng, A, initial, contains, members in cases(10, 70):
        terms = random_terms(rng, len(A))
        result = mpl.separation(A, sum_text(terms), initial)
        if result.greatest is None:
            assert not has_threshold(A, initial)
            continue
        values = [v for x in members for v in Run(A, x).values(terms) if v is not None]
        assert all(value <= result.greatest for value in values), (A, initial, terms)
        seen[math.isfinite(result.greatest), result.greatest_attained] += 1
        if result.greatest_attained:
            assert contains(result.greatest_start)
            plus, minus = Run(A, result.greatest_start).sides(terms, result.greatest_step)
            assert plus - minus == result.greatest
        elif result.greatest_step is not None:  # Some run comes as near as is asked.
            near = f"{result.greatest} - 1/1000" if math.isfinite(result.greatest) else 1000
            step = result.greatest_step
            start = mpl.verify(A, f"G[{step},{step}] {sum_text(terms)} <= {near}", initial)
            plus, minus = Run(A, start.counterexample, 1).sides(terms, step)
            assert plus - minus > min(result.greatest - 0.001, 1000)
            assert plus - minus < result.greatest or minus == oracle.EPS
        if has_threshold(A, initial) and rng.random() < 0.3:
            with monkeypatch.context() as patch:
                patch.setattr(Search, "shortcuts", False)
                alone = mpl.separation(A, sum_text(terms), initial)
            assert (alone.greatest, alone.greatest_attained) == (
                result.greatest,
                result.greatest_attained,
            )
    assert min(seen[True, True], seen[True, False], seen[False, False]) >= 3
