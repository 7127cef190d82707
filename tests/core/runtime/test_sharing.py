import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from ced_core.runtime import Shared


def test_two_threads_each_take_an_item_and_both_get_all():
    shared, both_at_work, taken = Shared("ab"), threading.Barrier(2), []

    def task(item):
        taken.append(item)
        both_at_work.wait(timeout=60)
        return item.upper()

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(shared.results, [task, task])) == [["A", "B"]] * 2
    assert sorted(taken) == ["a", "b"]


def test_an_item_that_failed_is_tried_again_and_a_finished_one_is_not():
    shared = Shared([1, 0])
    with pytest.raises(ZeroDivisionError):
        shared.results(lambda item: 1 / item)
    assert shared.results(str) == [1, "0"]
