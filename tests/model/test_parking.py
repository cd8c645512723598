import subprocess
import sys
import tempfile

import numpy as np
import pytest

from cascade_graphdb.model import machine
from cascade_graphdb.model.cover import Cover, Groups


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


def test_the_arrays_of_a_nested_value_are_parked_once_each(monkeypatch):
    monkeypatch.setattr(machine, "_LARGE_BYTES", 1)
    members = Groups.of([[1, 2], [3]])
    cover = machine.parked(Cover(members, members))
    assert cover.members.to_lists() == [[1, 2], [3]]
    assert cover.members.items is cover.claims.items is not members.items


@pytest.mark.parametrize(("start", "settings"), [("", 0), ("machine.take_over_allocator()", 2)])
def test_only_a_program_that_owns_its_process_changes_the_allocator(start, settings):
    program = f"""
import ctypes, unittest.mock, cascade_graphdb.api, cascade_graphdb.cli
from cascade_graphdb.model import machine
ctypes.CDLL = unittest.mock.Mock()
{start}
machine.release_memory()
print(ctypes.CDLL().malloc_trim.call_count, ctypes.CDLL().mallopt.call_count)"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert printed.split() == ["1", str(settings)]
