import math
import threading

import pytest

from fastmpl import InputError
from fastmpl._clock import Deadline, LimitReached, check_time, seconds_left, time_limit


def test_the_earliest_of_nested_limits_holds_and_each_ends_with_its_block():
    with time_limit(1000):
        with time_limit(5000), time_limit(None), time_limit(math.inf):
            assert 900 < seconds_left() <= 1000
        with pytest.raises(LimitReached, match="limit of 0 s"), time_limit(0), time_limit(50):
            check_time()
        assert 900 < seconds_left() <= 1000
    assert seconds_left() is None


def test_a_deadline_can_be_entered_again_and_sees_the_one_in_force():
    deadline = Deadline(1000)
    with deadline:
        with deadline:
            check_time()
        assert seconds_left() <= 1000
    assert seconds_left() is None
    with pytest.raises(LimitReached), time_limit(0):
        deadline.check_time()


def test_a_limit_does_not_reach_other_threads():
    seen = []
    with time_limit(0):
        thread = threading.Thread(target=lambda: seen.append(seconds_left()))
        thread.start()
        thread.join()
    assert seen == [None]


@pytest.mark.parametrize("timeout", [-1, math.nan, True, "1"])
def test_a_limit_is_a_number_of_seconds(timeout):
    with pytest.raises(InputError, match="number of seconds"):
        time_limit(timeout)
