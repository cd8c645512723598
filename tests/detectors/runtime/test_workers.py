import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb import progress
from cascade_graphdb.detectors.runtime.workers import Workers
from cascade_graphdb.errors import UsageError
from cascade_graphdb.model.cover import offsets_of

RANGES = [(start, start + 1) for start in range(100)]


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(UsageError, match="threads must be"):
        Workers(threads)


@given(st.lists(st.integers(0, 50), max_size=40), st.integers(1, 4), st.integers(1, 200))
def test_ranges_cover_each_item_once_and_stay_short(costs, threads, most):
    ranges = Workers(threads).split(offsets_of(np.array(costs, np.int64)), least=1, most=most)
    assert [item for start, stop in ranges for item in range(start, stop)] == list(range(len(costs)))
    assert all(start < stop and sum(costs[start : stop - 1]) <= most for start, stop in ranges)


@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order_and_move_the_bar(threads):
    steps = []

    class Bar(progress.Reporter):
        @contextmanager
        def task(self, description, total):
            steps.append((description, total))
            yield steps.append

    with progress.reporting(Bar()), Workers(threads) as workers:
        assert workers.run(lambda start, stop: (start, stop), RANGES, description="Counting") == RANGES
    assert steps == [("Counting", 100), *[1] * 100]


def test_an_interruption_drops_the_waiting_ranges_and_ends_the_threads():
    started, before = [], set(threading.enumerate())

    def interrupt(start, stop):
        started.append(start)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Workers(2) as workers:
        workers.run(interrupt, RANGES)
    assert len(started) < 20
    assert set(threading.enumerate()) <= before


def test_workers_do_not_import_numba():
    code = "import sys, cascade_graphdb.detectors.workers; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@given(st.integers(0, 200), st.integers(1, 4), st.integers(1, 50))
def test_even_ranges_cover_each_item_once_and_stay_short(count, threads, most):
    ranges = Workers(threads).split_evenly(count, least=3, most=most)
    assert [item for start, stop in ranges for item in range(start, stop)] == list(range(count))
    assert all(0 < stop - start <= most for start, stop in ranges)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_no_more_threads_work_than_were_asked_for(threads):
    def name(start, stop):
        time.sleep(0.001)
        return threading.get_ident()

    with Workers(threads) as workers:
        aside = workers.meanwhile(workers.run, name, RANGES)
        names = workers.run(name, RANGES) + aside()
    assert len(names) == 2 * len(RANGES)
    assert len(set(names)) <= threads


def test_an_interruption_also_stops_what_runs_meanwhile():
    started, running, before = [], threading.Event(), set(threading.enumerate())

    def slow(start, stop):
        started.append(start)
        running.set()
        time.sleep(0.2)

    def interrupted():
        with Workers(2) as workers:
            workers.meanwhile(workers.run, slow, RANGES)
            running.wait()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert len(started) < len(RANGES) // 2
    assert set(threading.enumerate()) <= before


def test_the_first_error_in_order_is_the_one_raised():
    def fail(start, stop):
        time.sleep(0.02 if start == 0 else 0)
        raise ValueError(f"range {start}")

    with Workers(3) as workers:
        with pytest.raises(ValueError, match="range 0"):
            workers.run(fail, RANGES)
        with pytest.raises(ValueError, match="range 7"):
            workers.meanwhile(fail, 7, 8)()
