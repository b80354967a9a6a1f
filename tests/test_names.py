"""Every argument that carries names is matched by name, or refused.

Each case is a call with one argument left open. With its entries in any order, and their names on
them, it must give what it gives for plain entries in the system's order.
"""

import inspect
import re
from collections import namedtuple

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracle import EPS

import fastmpl as mpl
from fastmpl import plot

STATES = ("p", "q", "r")
ROWS = [[2, 8, EPS], [10, 5, 1], [3, EPS, 8]]
A = mpl.Matrix(ROWS, STATES)
FRAME = pd.DataFrame(ROWS, STATES, STATES)
LOW = mpl.Matrix(np.array(ROWS) - 10, STATES)
G = mpl.EventGraph([("p", "q", 3, 1), ("q", "r", 4, 1), ("r", "p", 5, 1), ("r", "r", 5, 1)])
X = [0, 7, 30]
LEGS = [("p", "q", 5), ("q", "r", 20), ("r", "p", 20)]
TIMETABLE = mpl.Timetable(LEGS, dict(zip(STATES, X, strict=True)), 60)
TALL = [[0, 1], [7, -4], [30, 2]]
SQUARE = [[1, 20, 3], [14, 5, 16], [7, 18, 9]]
ORDERS = [(1, 2, 0), (2, 0, 1)]  # Neither is its own inverse.


def vectors(entries, names):
    series = pd.Series(entries, names)
    yield from (series, mpl.Matrix(series), dict(series))
    yield namedtuple("Start", names)(*entries)


def starts(entries, names):
    """Also a single column and a single row, and a mapping that leaves out the state at 0."""
    column = pd.DataFrame({"time": entries}, names)
    yield from (*vectors(entries, names), column, column.T)
    yield {name: entry for name, entry in zip(names, entries, strict=True) if entry}


def by_rows(entries, names):
    frame = pd.DataFrame(entries, names)
    return frame, mpl.Matrix(frame), mpl.Matrix(entries, names)


def by_columns(entries, names):
    frame = pd.DataFrame(entries, names).T
    return frame, mpl.Matrix(frame), [row for _, row in frame.iterrows()]


def systems(entries, names):
    frame = pd.DataFrame(entries, names, names)
    graph = nx.from_pandas_adjacency(frame.T, nx.DiGraph)
    return frame, frame.iloc[:, ::-1], mpl.Matrix(entries, names), graph


def drawn(draw, *args, **options):
    """What a picture shows: its points, and its texts."""
    ax = draw(*args, ax=Figure().add_subplot(), **options)
    lines = [line.get_xydata().tolist() for line in ax.lines]
    marks = [part.get_offsets().tolist() for part in ax.collections]
    return lines, marks, ax.get_title(), [tick.get_text() for tick in ax.get_yticklabels()]


def run(result):
    return result.transient, result.cyclicity, result.witness


ON_VECTORS = {
    "matmul(B)": lambda x: mpl.matmul(A, x),
    "matmul(B), floats": lambda x: mpl.matmul(FRAME, x),
    "matmul(B), two vectors": lambda x: mpl.matmul(pd.Series([40, 9, 0], STATES), x),
    "add(B)": lambda x: mpl.add(pd.Series([9, 8, 9], STATES), x),
    "add(A), to each row": lambda x: mpl.add(x, FRAME),
    "residuate(b)": lambda x: mpl.residuate(A, x),
    "residuate(b), floats": lambda x: mpl.residuate(FRAME, x),
    "least_solution(b)": lambda x: mpl.least_solution(LOW, x),
    "simulate(B), one input": lambda x: mpl.simulate(A, [0] * 3, 1, B=x, u=[20]),
    "simulate(C), one output": lambda x: mpl.simulate(A, [9, 0, 4], 1, C=x),
    "Region.__contains__(point)": lambda x: x in mpl.Region("p < q and q < r", STATES),
    "Region.box(upper)": lambda x: str(mpl.Region.box(pd.Series([0] * 3, STATES), x)),
    "Region.box(lower)": lambda x: run(mpl.transient(A, mpl.Region.box(x, x))),
}
ON_STARTS = {
    "simulate(x0)": lambda x: mpl.simulate(A, x, 2),
    "simulate(x0), floats": lambda x: mpl.simulate(FRAME, x, 2),
    "simulate(x0), graph": lambda x: mpl.simulate(G, x, 2),
    "transient(initial)": lambda x: run(mpl.transient(A, x)),
    "transient(initial), frame": lambda x: run(mpl.transient(FRAME, x)),
    "transient(initial), graph": lambda x: run(mpl.transient(G, x)),
    "transients(initial)": lambda x: run(mpl.transients([A, A], x)[1]),
    "verify(initial)": lambda x: mpl.verify(A, "G (p > q + 99)", x).counterexample,
    "verify(initial), graph": lambda x: mpl.verify(G, "G (p > q + 99)", x).counterexample,
    "reach(initial)": lambda x: mpl.reach(A, x, "p >= 20").start,
    "separation(initial)": lambda x: spread(mpl.separation(A, "p - q", x)),
    "plot.trajectory(x0)": lambda x: drawn(plot.trajectory, A, x, 3),
    "plot.partition(at)": lambda x: drawn(plot.partition, A, at=x, max_transient=1),
}
ON_ROWS = {
    "matmul(B)": lambda V: mpl.matmul(A, V),
    "add(B)": lambda V: mpl.add(pd.DataFrame(np.full((3, 2), 1), STATES), V),
    "residuate(b)": lambda V: mpl.residuate(FRAME, V),
    "least_solution(b)": lambda V: mpl.least_solution(LOW, V),
    "simulate(B)": lambda V: mpl.simulate(A, [0] * 3, 1, B=V, u=[[20, 30]]),
    "simulate(D)": lambda V: mpl.simulate(A, [0] * 3, 0, C=FRAME, D=V, u=[[20, 30]]),
    "Cone(V)": lambda V: run(mpl.transient(A, mpl.Cone(V))),
    "Cone(V), graph": lambda V: run(mpl.transient(G, mpl.Cone(V))),
    "Cone(V), stack": lambda V: run(mpl.transients([A, A], mpl.Cone(V))[0]),
    "Cone(V), separation": lambda V: spread(mpl.separation(A, "p - q", mpl.Cone(V))),
}
ON_COLUMNS = {
    "matmul(A)": lambda W: mpl.matmul(W, pd.Series(X, STATES)),
    "simulate(C)": lambda W: mpl.simulate(A, [9, 0, 4], 1, C=W),
    "simulate(u)": lambda W: mpl.simulate(A, [-50] * 3, 2, B=mpl.identity(3), u=W),
    "simulate(u), floats": lambda W: mpl.simulate(FRAME, [-50] * 3, 2, B=mpl.identity(3), u=W),
    "simulate(u), named inputs": lambda W: mpl.simulate(
        [[0]], [0], 2, B=pd.DataFrame([X], columns=STATES), u=W
    ),
    "simulate(D), named inputs": lambda W: mpl.simulate(
        [[0]],
        [0],
        0,
        C=[[0], [0]],
        D=W if not isinstance(W, np.ndarray) else pd.DataFrame(W, columns=STATES),
        u=pd.DataFrame([X], columns=STATES),
    ),
    "transients(initial), a start each": lambda W: list(map(run, mpl.transients([A, A], W))),
    "plot.timeline(times)": lambda W: drawn(plot.timeline, W, STATES),
}
ON_SYSTEMS = {
    "matmul(B)": lambda B: mpl.matmul(FRAME, B),
    "Matrix.__matmul__(other)": lambda B: A @ B,
    "add(B)": lambda B: mpl.add(A, B),
    "add(B), floats": lambda B: mpl.add(FRAME, B),
    "Matrix(rows)": lambda B: mpl.Matrix(B, STATES),
    "Matrix(rows), in a stack": lambda B: mpl.Matrix([A, B]),
}
KINDS = [
    (ON_VECTORS, vectors, X, lambda order: np.take(X, order)),
    (ON_STARTS, starts, X, lambda order: np.take(X, order)),
    (ON_ROWS, by_rows, TALL, lambda order: np.take(TALL, order, 0)),
    (ON_COLUMNS, by_columns, np.transpose(TALL), lambda order: np.take(TALL, order, 0)),
    (ON_SYSTEMS, systems, SQUARE, lambda order: np.array(SQUARE)[np.ix_(order, order)]),
]
CASES = [
    pytest.param(call, *rest, id=f"{name}: {rest[0].__name__}")
    for calls, *rest in KINDS
    for name, call in calls.items()
]


def spread(result):
    return result.least, result.greatest


def plain(result):
    """Exact and float results alike, and a single column as a vector."""
    if isinstance(result, mpl.Matrix | np.ndarray):
        return np.asarray(result).squeeze().tolist()
    return result


@pytest.mark.filterwarnings("error::fastmpl.InputWarning")
@pytest.mark.parametrize(("call", "holders", "entries", "permuted"), CASES)
def test_the_order_of_named_entries_does_not_matter(call, holders, entries, permuted):
    expected = plain(call(np.array(entries)))
    for order in ORDERS:
        for held in holders(permuted(order).tolist(), [STATES[place] for place in order]):
            assert plain(call(held)) == expected, held


@pytest.mark.parametrize(
    ("call", "holders", "entries", "permuted"),
    [case for case in CASES if not case.id.startswith("Matrix(rows)")],
)
def test_a_name_that_is_no_state_is_refused(call, holders, entries, permuted):
    """But other labels rename a Matrix, and a stack may hold different systems."""
    for held in holders(permuted((0, 1, 2)).tolist(), ["p", "q", "s"]):
        # Inputs may be called anything where B gives them no names.
        free = call in (ON_COLUMNS["simulate(u)"], ON_COLUMNS["simulate(u), floats"])
        with pytest.warns(mpl.InputWarning) if free else pytest.raises(mpl.InputError):
            call(held)


@pytest.mark.parametrize("hold", [dict, pd.Series])
def test_a_timetable_takes_times_and_delays_by_event(hold):
    timetable = mpl.Timetable(LEGS, hold({"r": 30, "p": 0, "q": 7}), 60)
    assert list(timetable.buffers) == [2, 3, 10]
    assert timetable.propagate(hold({"r": 1, "p": 4})).delays[0] == {"p": 4, "q": 2, "r": 1}


def test_each_matrix_of_a_stack_meets_the_start_in_its_own_order():
    start = dict(zip(STATES, X, strict=True))
    expected = oracle.start_transient(oracle.exact(ROWS), X)
    results = mpl.transients([FRAME, FRAME.iloc[[1, 2, 0], [1, 2, 0]]], start)
    assert [(each.transient, each.cyclicity) for each in results] == [expected] * 2


def test_states_without_labels_have_positions_for_names():
    expected = oracle.apply(ROWS, X)
    for x in ({"x3": 30, "x1": 0, "x2": 7}, {2: 30, 0: 0, 1: 7}, pd.Series([30, 0, 7], [2, 0, 1])):
        assert mpl.matmul(ROWS, x).tolist() == mpl.simulate(ROWS, x, 1)[1].tolist() == expected
    with pytest.raises(mpl.InputError, match="no labels to match"):
        mpl.transient(ROWS, {"p": 1})
    with pytest.raises(mpl.InputError, match="one state twice"):
        mpl.transient(ROWS, {"x1": 1, 0: 2})
    with pytest.raises(mpl.InputError, match="no value for 'x2'"):
        mpl.matmul(ROWS, {"x1": 1})
    with pytest.warns(mpl.InputWarning, match="taken in its own order"):
        assert mpl.simulate(ROWS, pd.Series(X, STATES), 1)[1].tolist() == expected


def test_a_default_index_names_states_that_are_numbers():
    graph = nx.DiGraph([(1, 0, {"weight": 5}), (0, 1, {"weight": 2})])  # Its first node is 1.
    assert mpl.matmul(graph, pd.Series([100, 0])).tolist() == [102, 5]


def test_a_square_frame_that_cannot_be_matched_is_refused():
    for operation in (mpl.add, mpl.matmul, mpl.residuate):
        with pytest.raises(mpl.InputError, match="name the columns too"):
            operation(A, pd.DataFrame(SQUARE, ["q", "r", "p"]))
    strangers = pd.DataFrame(np.array(ROWS) - 10, STATES, list("uvw"))
    for operation in (mpl.star, mpl.eigenvalue, lambda A: mpl.matrix_power(A, 2)):
        with pytest.raises(mpl.InputError, match="no such row"):
            operation(strangers)


def test_column_names_that_a_file_loses_draw_a_warning(tmp_path):
    with pytest.warns(mpl.InputWarning, match="'u', which are not written"):
        mpl.write_matrix(tmp_path / "B.csv", pd.DataFrame(ROWS, STATES, list("uvw")))
    assert mpl.read_matrix(tmp_path / "B.csv") == ROWS


def test_no_argument_that_may_carry_names_is_left_out():
    """The first argument of a function is the system, whose order the others take."""
    tried = {case.id.split(")")[0] + ")" for case in CASES}
    functions = {name: getattr(mpl, name) for name in mpl.__all__}
    functions |= {f"plot.{name}": getattr(plot, name) for name in plot.__all__}
    found = {
        f"{name}({parameter.name})"
        for name, function in functions.items()
        if inspect.isfunction(function)
        for parameter in list(inspect.signature(function).parameters.values())[1:]
        if re.search(
            "MatrixLike|StartLike|VectorLike|Initial|ArraySource", str(parameter.annotation)
        )
    }
    assert len(found) > 10
    assert found - tried == {"write_matrix(A)", "plot.partition(window)"}  # They meet no states.
