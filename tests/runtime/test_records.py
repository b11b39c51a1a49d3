"""Records behave alike in a kernel and in plain Python."""

import numpy as np
import pytest

from contribgames.runtime.records import Int32, Record, columns, new_records


class Point(Record):
    weight: float
    place: Int32


def test_an_entry_is_a_view_with_the_declared_types():
    points = new_records(Point, 2, weight=[1.5, 2.5])
    point = points[1]
    point.place = 7
    assert columns(points).tolist() == [(1.5, 0), (2.5, 7)]
    assert [Point.dtype[name] for name in ("weight", "place")] == [np.float64, np.int32]


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(TypeError, match="round"):

        class Hidden(Record):
            round: int
