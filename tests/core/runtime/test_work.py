import pytest

from ced_core.runtime import Work


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_nested_maps_keep_their_order_and_only_the_outer_one_reports(threads):
    reports = []

    def row(i, work):
        return work.map(lambda j, _: (i, j), range(7), "Inner")

    with Work(threads, lambda *report: reports.append(report)) as work:
        found = work.map(row, range(6), "Outer")
    assert found == [[(i, j) for j in range(7)] for i in range(6)]
    assert reports == [("Outer", done, 6) for done in range(7)]


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_in_a_nested_task_reaches_the_caller(threads):
    def row(i, work):
        return work.map(lambda j, _: 1 / (i + j - 5), range(4))

    with pytest.raises(ZeroDivisionError), Work(threads) as work:
        work.map(row, range(4))


def test_counted_maps_make_one_stage_that_only_ends_with_the_last():
    reports = []
    with (
        Work(2, lambda *report: reports.append(report)) as pool,
        pool.count_stage("All", 4) as work,
    ):
        for stage in ("One", None, "Two", "Three"):
            work.map(lambda item, _: item, range(3), stage)
    assert {stage for stage, *_ in reports} == {"All"}
    assert all(done < total for _, done, total in reports[:-1])
    assert reports[-1] == ("All", 9, 9)
