"""No number and no name changes on its way in, whatever holds it."""

import datetime as dt
import random
import warnings
from collections import deque, namedtuple
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import oracle
import pandas as pd
import pyarrow as pa
import pytest
from oracle import EPS
from scipy import sparse

import fastmpl as mpl


def holders(rows, names, rng):
    """Each container that can hold these rows, with whether it keeps the names."""
    size = len(rows)
    arcs = [(i, j) for i in range(size) for j in range(size) if rows[i][j] != EPS]
    rng.shuffle(arcs)

    def each(convert, epsilon=EPS):
        return [[epsilon if w == EPS else convert(w) for w in row] for row in rows]

    def frame(entries, **options):
        return pd.DataFrame(entries, names, names, **options)[rng.sample(names, size)]

    def graph(convert):
        held = nx.empty_graph(names, nx.MultiDiGraph)
        held.add_weighted_edges_from((names[j], names[i], convert(rows[i][j])) for i, j in arcs)
        return held

    forms = [Fraction, str]
    if all(w == EPS or (w * 60).denominator == 1 for row in rows for w in row):
        forms += [lambda w: np.timedelta64(int(w * 60), "s")] * fits(rows, 10**9)
        forms += [lambda w: dt.timedelta(seconds=int(w * 60))] * fits(rows, 10**9)
    if all(w == EPS or w.denominator == 1 for row in rows for w in row):
        forms += [int, np.int64, lambda w: Decimal(int(w))]
        whole = np.array(each(int, 0))
        yield np.ma.masked_array(whole, np.array(each(lambda w: False, True))), False
        yield frame(each(int, None), dtype=object).astype("Int64"), True
        yield pa.table(dict(zip(names, zip(*each(int, None), strict=True), strict=True))), True
    for kind in (float, np.float64, np.float32) * fits(rows, 100):
        forms.append(lambda w, kind=kind: kind(float(w)))
        array = np.array(each(float), dtype=kind)
        coo = sparse.coo_array(([array[arc] for arc in arcs], np.transpose(arcs)), array.shape)
        yield from ((held, False) for held in (array, np.asfortranarray(array), list(array)))
        yield array.astype(array.dtype.newbyteorder()), False
        yield from ((coo.asformat(layout), False) for layout in ("coo", "csr", "csc", "lil", "dok"))
        yield frame(array), True
        yield frame(array).astype(pd.SparseDtype(array.dtype, EPS)), True
        yield frame(array).replace(EPS, np.nan).astype(pd.SparseDtype(array.dtype)), True
        yield (
            [
                pd.Series(row, names)[rng.sample(names, size) if i else names]
                for i, row in enumerate(array)
            ],
            True,
        )
    for convert in forms:
        yield each(convert), False
        yield deque(map(tuple, each(convert))), False
        yield frame(each(convert), dtype=object), True
        yield graph(convert), True


def fits(rows, bound):
    return all(w == EPS or abs(w) < bound for row in rows for w in row)


@pytest.mark.parametrize("seed", range(24))
def test_one_model_is_the_same_in_every_container(seed):
    rng = random.Random(seed)
    size = rng.randint(1, 5)
    spread, denominators = [(9, (1,)), (2**62, (1,)), (9, (1, 4, 10)), (9, (3, 7))][seed % 4]
    rows = oracle.random_matrix(rng, size, spread=spread, denominators=denominators)
    rows[0][0] = Fraction(0)  # The weight that is most easily lost.
    names = rng.sample(["Mill", "Quarry", "7", "Old Town", "Öst", "x2"], size)
    for held, is_named in holders(rows, names, rng):
        matrix = mpl.Matrix(held)
        assert matrix.tolist() == rows, held
        assert matrix.labels == (tuple(names) if is_named else None), held
        assert mpl.eigenvalue(held) == oracle.eigenvalue(rows), held


@pytest.mark.parametrize(
    "entry",
    [2**53 + 1, -(2**53) - 1, 2**64 + 1, 10**400, np.int64(2**53 + 1), Fraction(1, 3), True],
)
@pytest.mark.parametrize("depth", [1, 2, 3])
def test_one_odd_entry_among_plain_numbers_is_not_rounded(entry, depth):
    given, expected = [0.5, EPS, 3, entry], [Fraction(1, 2), EPS, 3, entry]
    for _ in range(depth - 1):
        filler = np.zeros(np.shape(given)).tolist()
        given, expected = [filler, given], [filler, expected]
    assert mpl.Matrix(given).tolist() == expected


def test_rows_of_different_float_types_keep_their_own_readings():
    tenths = [[Fraction(1, 10)]] * 2
    assert mpl.Matrix([np.float32([0.1]), np.float64([0.1])]).tolist() == tenths
    assert mpl.Matrix([[np.float32(0.1)], [0.1]]).tolist() == tenths


@pytest.mark.parametrize("rows", [[[1, 2], [3]], [[1], 2], [1, [2]], [[1, 2, 3], [4], [5, 6]]])
def test_ragged_lists_are_refused(rows):
    with pytest.raises(mpl.InputError, match="ragged"):
        mpl.Matrix(rows)


def test_a_list_that_holds_itself_is_refused():
    rows = []
    rows.append(rows)
    with pytest.raises(mpl.InputError, match="too deeply"):
        mpl.Matrix(rows)


@pytest.mark.parametrize(
    ("given", "minutes"),
    [
        ([np.timedelta64(1, "h"), np.timedelta64(90, "s")], [60, Fraction(3, 2)]),
        ([np.timedelta64(1, "W"), np.timedelta64(3, "15m")], [10080, 45]),
        (np.array([2, 1, 2], "m8[D]"), [2880, 1440, 2880]),
        ([dt.timedelta(minutes=-2), dt.time(1, 2, 30), EPS], [-2, Fraction(125, 2), EPS]),
        (["8:50", "-0:01:30", "0:00"], [530, Fraction(-3, 2), 0]),
        ([pd.Timedelta(1, "ns")], [Fraction(1, 60 * 10**9)]),
        (pd.Series(pd.to_timedelta(["1h", "30s"])), [60, Fraction(1, 2)]),
        (np.ma.masked_array(np.array([5, 6], "m8[m]"), [False, True]), [5, EPS]),
    ],
)
def test_durations_are_minutes(given, minutes):
    assert mpl.Matrix(given).tolist() == minutes
    assert mpl.add(given, given).tolist() == minutes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[np.timedelta64(1, "Y"), np.timedelta64(6, "M")]], "row 1, column 1.* no fixed length"),
        (np.array([1], "m8[M]"), "no fixed length"),
        ([np.timedelta64(1)], "no fixed length"),
        (np.array([1, "NaT"], "m8[s]"), "entry 2: NaT"),
        (["1:60"], "not a number"),
        ([pd.NaT], "not a real number"),
        ([np.datetime64("2020-01-01")], "real numbers"),
        ([[np.inf, 5], [4, np.inf]], "min-plus, negate it"),
        ([["Inf", 5], [4, "Inf"]], "min-plus, negate it"),
        (nx.DiGraph([(0, 0, {"weight": np.inf})]), "min-plus, negate it"),
        (pd.DataFrame([[1, 0], [0, 2]]).astype(pd.SparseDtype(int, 0)), "could be ε or arcs"),
        ([pd.Series({"a": 1}), pd.Series({"b": 1})], "different names"),
        ([{"a": 1}], "mapping"),
    ],
)
def test_what_has_no_one_reading_is_refused(given, message):
    with pytest.raises(mpl.InputError, match=message):
        mpl.Matrix(given)


def test_the_gaps_of_a_sparse_frame_are_never_arcs():
    frame = pd.DataFrame.sparse.from_spmatrix(sparse.csr_array([[1.0, 0], [0, 2]]))
    if frame.dtypes[0].fill_value == 0:  # It depends on the version of pandas.
        frame = frame.sparse.to_coo()
    assert mpl.Matrix(frame).tolist() == [[1, EPS], [EPS, 2]]


@pytest.mark.parametrize(
    ("to", "frm"),
    [([0, 1, 1], [1, 2, 1]), ([1, 2, 1], [0, 1, 1]), ([0, 1, 1], [2, 3, 2]), ("abb", "cdc")],
)
def test_a_pivot_that_lacks_a_state_is_no_system(to, frm):
    arcs = pd.DataFrame({"to": list(to), "frm": list(frm), "w": [5, 6, 7]})
    table = arcs.pivot(index="to", columns="frm", values="w").fillna(EPS)
    for analyse in (mpl.eigenvalue, mpl.transient, lambda A: mpl.cyclicity(mpl.Matrix(A))):
        with pytest.raises(mpl.InputError, match="no such row"):
            analyse(table)
    states = sorted({*to, *frm})
    whole = table.reindex(index=states, columns=states, fill_value=EPS)
    assert mpl.eigenvalue(whole) == (7 if to[2] == frm[2] else EPS)


def test_xarray_and_polars_keep_their_names():
    xarray, polars = pytest.importorskip("xarray"), pytest.importorskip("polars")
    array = xarray.DataArray([[1, 2], [3, 4]], coords={"to": ["p", "q"], "from": ["q", "p"]})
    assert mpl.Matrix(array) == [[2, 1], [4, 3]]
    assert mpl.Matrix(xarray.concat([array, array], "copy"))[1, "q", "p"] == 4
    table = polars.DataFrame({"p": [1, None], "q": np.float32([0.1, 2])})
    assert mpl.Matrix(table)[:, ["q", "p"]] == [["1/10", 1], [2, EPS]]


def test_a_header_of_numbers_over_a_default_index_names_the_states():
    assert mpl.Matrix(pd.DataFrame([[1, 2], [3, 4]], columns=[1, 2])).labels == ("1", "2")


def test_a_named_tuple_and_a_stack_of_frames_keep_their_names():
    assert mpl.Matrix(namedtuple("Start", "q p")(1, 2)).labels == ("q", "p")
    frame = pd.DataFrame([[1, 2], [3, 4]], ["p", "q"], ["p", "q"])
    assert mpl.Matrix([frame, frame.iloc[::-1, ::-1]]) == [[[1, 2], [3, 4]]] * 2


@pytest.mark.parametrize(
    "twins", [("B ", "B"), ("a b", "a\u00a0b"), ("é", "e\u0301"), ("B", "\ufeffB")]
)
def test_names_that_look_alike_draw_a_warning(twins):
    rows = [[1, 2], [3, 4]]
    for make in (
        lambda: mpl.Matrix(rows, twins),
        lambda: mpl.Matrix(pd.DataFrame(rows, twins, twins)),
        lambda: mpl.Matrix(nx.DiGraph([(*twins, {"weight": 1})])),
    ):
        with pytest.warns(mpl.InputWarning, match="look alike") as caught:
            assert make().labels == twins
        assert caught[0].filename == __file__


def test_labels_index_a_matrix():
    A = mpl.Matrix([[1, 2], [3, 4]], ["Central", "Harbour"])
    assert (A["Central", "Harbour"], A["Harbour", 0], A[0, "x2"]) == (2, 3, 2)
    assert (A["Harbour"], A[:, "Harbour"], A[..., "Central"]) == ([3, 4], [2, 4], [1, 3])
    assert A[["Harbour", "Central"]] == [[3, 4], [1, 2]]
    assert mpl.Matrix([A, A.T])[1, "Central", "Harbour"] == 3
    assert mpl.Matrix(pd.DataFrame([[1, 2]], ["p"], ["u", "v"]))["p", "v"] == 2
    with pytest.raises(mpl.InputError, match="Did you mean 'Harbour'"):
        A["Harbor"]
    with pytest.raises(mpl.InputError, match="no rows or columns"):
        A[0, 0, "Central"]


@pytest.mark.parametrize("hold", [list, np.array, pd.DataFrame])
@pytest.mark.parametrize(
    "operation",
    [
        lambda big: mpl.residuate([[0]], big),
        lambda big: mpl.matmul(big, np.zeros((1, 1))),
        lambda big: mpl.add(big, big),
        lambda big: mpl.matrix_power(big, 1),
        mpl.plus,
        lambda big: mpl.least_solution([[-1]], big),
        lambda big: mpl.simulate(big, [0], 1)[1:],
        lambda big: mpl.simulate(np.zeros((1, 1)), big, 0),
    ],
)
def test_integers_that_floats_would_round_draw_a_warning(hold, operation):
    exact = -(2**53) - 3
    with pytest.warns(mpl.InputWarning, match="53 bits.*Matrix"):
        assert operation(hold([[exact]])).tolist() == [[float(exact)]]
    with warnings.catch_warnings(action="error"):
        assert operation(mpl.Matrix([[exact]])).tolist() == [[exact]]
        assert operation(hold([[-(2**53)]])).tolist() == [[-(2**53)]]
