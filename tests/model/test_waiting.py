"""Waits that Ctrl-C can end."""

import threading
from concurrent.futures import Future

import numpy as np
import pytest

from cascade_graphdb.detectors.runtime.thread_pool import ThreadPool
from cascade_graphdb.model.waiting import as_they_end, result_of
from cascade_graphdb.store.driver import batches, connection


def in_a_pool(work):
    begun = threading.Event()
    wait = ThreadPool(2).start_aside(lambda: begun.set() or work())
    begun.wait()
    wait()


@pytest.mark.parametrize("wait_for", [connection._interruptible, in_a_pool])
def test_ctrl_c_ends_a_wait_before_the_work_ends(wait_for, ctrl_c):
    released, ended = threading.Event(), threading.Event()

    def work():
        threading.Timer(0.2, ctrl_c).start()
        released.wait(20)
        ended.set()

    with pytest.raises(KeyboardInterrupt):
        wait_for(work)
    assert not ended.is_set()
    released.set()


def test_ctrl_c_stops_the_lanes(ctrl_c):
    run, stopped = batches.Batches(), []

    def work(lane, rows):
        threading.Timer(0.2, ctrl_c).start()
        stopped.append(run._failed.wait(20))

    with pytest.raises(KeyboardInterrupt):
        run.run([np.arange(3 * batches.BATCH_ROWS)], work, lambda done: None)
    assert stopped == [True]


def test_futures_come_as_they_end_and_keep_their_own_timeouts():
    late, early = Future(), Future()
    early.set_result(1)
    threading.Timer(0.2, late.set_exception, [TimeoutError("its own")]).start()
    assert list(as_they_end([late, early])) == [early, late]
    with pytest.raises(TimeoutError, match="its own"):
        result_of(late)
