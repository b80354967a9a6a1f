"""Whatever carries names is matched by name: bounds, points, and the fixed states of a plane."""

import pandas as pd
import pytest

import fastmpl as mpl
from fastmpl import InputError, Region
from fastmpl._logic.section import Section

# From a start with b - a = k, b falls behind by 1 a step, so the transient is k.
LEAK = mpl.Matrix([[0, mpl.EPS], [0, -1]], labels=["a", "b"])
BOX = Region("0 <= a <= 1 and 2 <= b <= 9", labels=["a", "b"])


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        (pd.Series({"b": 2, "a": 0}), pd.Series({"a": 1, "b": 9})),
        (pd.Series({"b": 2, "a": 0}), [9, 1]),
        ([2, 0], pd.DataFrame({"b": [9], "a": [1]})),
        ({"a": 0, "b": 2}, pd.Series({"b": 9, "a": 1})),
        ({"b": 2, "a": 0}, {"a": 1, "b": 9}),
        (mpl.Matrix([2, 0], labels=["b", "a"]), mpl.Matrix([1, 9], labels=["a", "b"])),
    ],
)
def test_named_bounds(lower, upper):
    assert Region.box(lower, upper) == BOX
    assert mpl.transient(LEAK, Region.box(lower, upper)).transient == 9


def test_a_mapping_leaves_other_states_free():
    assert Region.box({"a": 0}, None) == Region.box({"a": 0}, {"b": None}) == Region("a >= 0")
    with pytest.raises(InputError, match="upper must carry names"):
        Region.box({"a": 0}, [1, 9])
    with pytest.raises(InputError, match="'c'"):
        Region.box(pd.Series({"a": 0, "b": 2}), pd.Series({"a": 1, "c": 9}))


def test_named_bounds_and_a_matrix_without_labels():
    plain = LEAK.tolist()
    for index in ["x2", "x1"], [1, 0]:
        box = Region.box(pd.Series([2, 0], index), pd.Series([9, 1], index))
        assert mpl.transient(plain, box).transient == 9
    with pytest.warns(mpl.InputWarning, match="taken in its own order"):
        assert mpl.transient(plain, BOX).transient == 9


@pytest.mark.parametrize(
    "named",
    [
        dict,
        pd.Series,
        lambda x: pd.DataFrame([x]),
        lambda x: mpl.Matrix([*x.values()], labels=[*x]),
    ],
)
def test_named_points(named):
    for region in BOX, Region("a <= 1 and b >= 2"):
        assert named({"b": 5, "a": 0}) in region
        assert named({"b": 0, "a": 5}) not in region
        with pytest.raises(InputError):
            assert named({"b": 5, "c": 0}) in region
    assert named({"x2": 5, "x1": 0}) in Region("x1 < x2")


def test_a_plane_fixes_states_by_name():
    for at in {"c": 7}, pd.Series({"c": 7, "a": 0, "b": 0}):
        assert Section(("a", "b", "c"), ("b", "a"), at, None).fixed == {"c": 7}
