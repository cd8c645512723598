import tempfile

import numpy as np
import pytest

from cascade_graphdb.model import machine


@pytest.mark.parametrize("kind", [np.int32, np.float64, "S7", [("name", "<u8"), ("degree", "<u4")]])
def test_a_parked_array_keeps_its_values_and_its_changes(kind):
    array = np.arange(3_000_000).astype(kind).reshape(-1, 3)[::2]
    waiting = machine.parked(array)
    assert not np.shares_memory(waiting, array)
    waiting[5] = array[5] = array[0]
    machine.release_memory()
    assert np.array_equal(waiting, array)


def test_an_array_stays_where_there_is_no_room_for_a_file(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    array = np.arange(1_000_000)
    assert machine.parked(array) is array
