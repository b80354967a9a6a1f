import pytest

import fastmpl as mpl
from fastmpl._models.leg_headings import leg_columns


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("source,target,time,tokens", (0, 1, 2, 3)),
        ("Trains,TO,Minutes,From", (3, 1, 2, 0)),
        ("Line,From station,To station,Travel time (min),No. of trains", (1, 2, 3, 4)),
        (",fromNode,to_node,duration_s", (1, 2, 3, None)),
        ("Train no,Origin,Destination,Departure time,Length [km],Time in minutes", (1, 2, 5, None)),
        ("from,to,departure,arrival,cost", (0, 1, 4, None)),
        ("from,time,tokens", None),
        ("Central,Harbour,Mill", None),
    ],
)
def test_columns_are_found_by_their_headings(headings, columns):
    assert leg_columns(headings.split(",")) == columns


@pytest.mark.parametrize(
    ("headings", "message"),
    [("from,to,time,weight", "both 'time' and 'weight'"), ("from,to,km", "no column of times")],
)
def test_doubt_is_refused(headings, message):
    with pytest.raises(mpl.InputError, match=message):
        leg_columns(headings.split(","))
