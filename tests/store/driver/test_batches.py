"""Bulk reads in slices, and how their lists reach the driver."""

import logging

import numpy as np
import pytest

from cascade_graphdb.store.driver import batches
from cascade_graphdb.store.driver.connection import Connection


@pytest.fixture
def connection(driver):
    return Connection(driver, None)


@pytest.mark.parametrize("count", [0, 1, 2, 20, 301])
def test_answers_keep_their_order_however_long_each_slice_takes(connection, monkeypatch, count):
    monkeypatch.setattr(batches, "BATCH_ROWS", 7)
    text = "UNWIND range(0, 20000 * ($rows[0] % 3)) AS turn RETURN $rows AS rows, count(*)"
    answers = batches.read_slices(connection, "Reading", text, {}, "rows", np.arange(count))
    slices = [record["rows"] for (record,) in answers]
    assert [row for rows in slices for row in rows] == list(range(count))
    assert all(0 < len(rows) <= 7 for rows in slices)


def test_lists_arrive_whole_but_are_not_spelt_out_for_the_drivers_log(connection, caplog):
    text, parameters = "RETURN $ids", {"ids": ["first-id", None, 2.5, [1]]}
    with caplog.at_level(logging.DEBUG, "neo4j"):
        answers = [connection.read(text, parameters), connection.transact(lambda each: each.run(text, parameters), {})]
    assert [record[0] for (record,) in answers] == [parameters["ids"]] * 2
    assert caplog.text.count("<4 values>") == 2
    assert "first-id" not in caplog.text
