import pickle
from collections import namedtuple
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
from event_graphs import EPS, random_places

import fastmpl as mpl
from fastmpl._networks import arcs

LEGS = pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "trains": [1, 2], "minutes": [20, 31]})
PLACES = [("a", "b", 20, 1), ("b", "a", 31, 2)]


def test_it_is_a_value():
    G = mpl.EventGraph([("b", "a", "7/2", 0), ("a", "b", 0.1, 3)], transitions=["a", "b", "c"])
    assert G.transitions == ("a", "b", "c")
    assert G.places == [("b", "a", Fraction(7, 2), 0), ("a", "b", Fraction(1, 10), 3)]
    assert (G.places[-1].tokens, G.places[:1]) == (3, (G.places[0],))
    assert repr(G) == "<EventGraph of 3 transitions and 2 places>"
    twins = {G, pickle.loads(pickle.dumps(G)), mpl.EventGraph(G.places, transitions=G.transitions)}
    assert len(twins) == 1
    assert G != mpl.EventGraph(G.places)
    with pytest.raises(AttributeError, match="immutable"):
        G.transitions = ()
    with pytest.raises(IndexError):
        G.places[2]


@pytest.mark.parametrize("order", "CF")
def test_it_does_not_follow_the_array_that_it_came_from(order):
    places = np.array([(0, 1, 5, 1), (1, 0, 7, 1)], order=order)
    G = mpl.EventGraph(places)
    places[:] = 3
    assert G.places == [("0", "1", 5, 1), ("1", "0", 7, 1)]


@pytest.mark.parametrize(
    "ids", [[3, 1, 2], [-5, 0, 7], [10**15, -(2**63), 2**63 - 1], [2**63 - 1, 2**63 - 2, 2**63 - 3]]
)
def test_an_array_is_read_as_its_rows_are(ids):
    a, b, c = ids
    rows = [[a, b, 4, 1], [c, c, 1, 2], [b, a, 2, 0]]
    for transitions in (None, [c, 99, b, a]):
        G = mpl.EventGraph(np.array(rows), transitions=transitions)
        assert G == mpl.EventGraph(rows, transitions=transitions)
        assert G.transitions == tuple(map(str, transitions or ids))


@pytest.mark.parametrize(
    "table",
    [
        LEGS,
        LEGS.assign(line=[7, 8]).rename(columns=str.title),
        LEGS.astype({"trains": "Int64", "minutes": "category", "from": "category"}),
        LEGS.assign(minutes=pd.to_timedelta([20, 31], "min")),
        LEGS.assign(minutes=["0:20", "0:31"]),
        LEGS.to_dict("records"),
        LEGS.to_records(),
        [row for _, row in LEGS.iterrows()],
        pa.Table.from_pandas(LEGS),
        [namedtuple("Leg", "tokens time target source")(*place[::-1]) for place in PLACES],
        pd.DataFrame(PLACES),
    ],
)
@pytest.mark.filterwarnings("error")
def test_columns_are_matched_by_name(table):
    assert mpl.EventGraph(table).places == PLACES
    assert mpl.eigenvalue(mpl.from_event_graph(table)) == 17


def test_columns_that_are_missing_or_unknown():
    assert mpl.eigenvalue(mpl.EventGraph(LEGS.drop(columns="trains"))) == Fraction(51, 2)
    for table in (LEGS.rename(columns={"minutes": "span"}), LEGS.itertuples(index=False)):
        with pytest.raises(mpl.InputError, match=r"has no (time|source)"):
            mpl.EventGraph(table)
    with pytest.warns(mpl.InputWarning, match="are taken for"):
        assert mpl.EventGraph(pd.DataFrame(PLACES, columns=list("pqrs"))).places == PLACES


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]"])
def test_a_float32_time_is_read_as_it_was_meant(dtype):
    rows = [("a", "a", 0.15), ("a", "b", 0.1), ("b", "c", 0.1), ("c", "b", 0.2), ("b", "a", 0.1)]
    frame = pd.DataFrame(rows, columns=["source", "target", "time"]).astype({"time": dtype})
    assert mpl.transient(mpl.from_event_graph(frame.assign(tokens=1))).transient == 4


@pytest.mark.parametrize(
    ("one", "other"), [("B", "B "), ("Zürich", "Zu\u0308rich"), ("B", "B\xa0")]
)
def test_names_that_look_alike_are_one_transition(one, other):
    with pytest.warns(mpl.InputWarning, match="one transition"):
        G = mpl.EventGraph([("A", other, 3, 1), (one, "A", 5, 1)])
    assert (G.transitions, mpl.eigenvalue(G)) == (("A", one), 4)


def test_too_many_places_are_refused_before_they_are_read():
    places = np.broadcast_to(np.ones(4, dtype=np.int64), (arcs.MAX_PLACES + 1, 4))
    with pytest.raises(mpl.InputError, match="places are past the limit"):
        mpl.EventGraph(places)


def sparse_and_graph(size, seed, dtype=np.float64):
    places = random_places(size, seed)[seed % 2 * size // 2 :]
    sources, targets, times, _ = places[np.unique(places[:, :2], axis=0, return_index=True)[1]].T
    weights = ((times - 1) // 10 / 10).astype(dtype)
    graph = nx.empty_graph(size, nx.DiGraph)
    graph.add_weighted_edges_from(zip(sources.tolist(), targets.tolist(), weights, strict=True))
    return scipy.sparse.coo_array((weights, (targets, sources)), (size, size)), graph


@pytest.mark.parametrize(("seed", "dtype"), [(0, np.float64), (1, np.float64), (2, np.float32)])
def test_sparse_matrices_and_graphs_give_the_answers_of_the_dense(seed, dtype):
    sparse, graph = sparse_and_graph(140, seed, dtype)
    dense, start = np.full(sparse.shape, EPS, dtype), np.arange(140, dtype=dtype) / 4
    dense[sparse.coords] = sparse.data
    questions = [mpl.eigenvalue, mpl.cycle_time, mpl.cyclicity, mpl.classify, mpl.critical_graph]
    questions += [mpl.is_regular, mpl.is_irreducible, lambda A: mpl.transient(A, start)]
    for A in (sparse.tocsr(), graph):
        assert [ask(A) for ask in questions] == [ask(dense) for ask in questions]
        run, expected = (mpl.simulate(system, start, 9) for system in (A, dense))
        assert (run.dtype, run.tolist()) == (expected.dtype, expected.tolist())
        assert mpl.simulate(A, mpl.Matrix(start), 9) == mpl.simulate(mpl.Matrix(dense), start, 9)
    assert mpl.EventGraph(sparse).to_matrix() == mpl.Matrix(dense)


def test_they_need_no_dense_matrix():
    size = 20_001
    ring = nx.cycle_graph(size, nx.DiGraph)
    nx.set_edge_attributes(ring, 2, "weight")
    assert mpl.eigenvalue(ring) == 2
    A = scipy.sparse.csr_array(([2] * size, (np.roll(range(size), -1), range(size))))
    assert (mpl.eigenvalue(A), mpl.cyclicity(A)) == (2, size)
    assert mpl.transient(A, np.zeros(size)).transient == 0
    assert mpl.simulate(A, {1: 5}, 2)[2, :5].tolist() == [4, 4, 4, 9, 4]
    with pytest.raises(mpl.InputError, match="limit"):
        mpl.transient(A)


def test_a_bad_entry_is_named_by_row_and_column():
    sparse = scipy.sparse.coo_array(([1, np.nan], ([0, 150], [0, 7])), (200, 200))
    with pytest.raises(mpl.InputError, match="row 151, column 8: NaN"):
        mpl.eigenvalue(sparse)


def test_the_edges_of_a_graph_may_hold_tokens():
    graph = nx.MultiDiGraph([("a", "b", {"time": 20}), ("b", "a", {"time": 31, "tokens": 2})])
    assert mpl.EventGraph(graph).places == PLACES
    both_ways = mpl.EventGraph(nx.Graph([("a", "b", {"weight": 3})]))
    assert both_ways.places == [("a", "b", 3, 1), ("b", "a", 3, 1)]
    with pytest.raises(mpl.InputError, match="'a' → 'b' has no 'time'"):
        mpl.EventGraph(nx.DiGraph([("a", "b")]))
