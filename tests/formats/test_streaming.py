"""A long edge list, which is read in pieces, gives what it would give whole."""

import gzip
import io
import sys
import tracemalloc
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cascade_graphdb import progress
from cascade_graphdb.errors import InputError
from cascade_graphdb.formats import read_graph, sources
from cascade_graphdb.formats.decoding import decode_pieces
from cascade_graphdb.formats.edges import delimited, splitting

from .support import Listener
from .test_sources import PACKERS

ROWS = [(row * 7 % 311, row * 13 % 499 + 1, row % 9 + 1) for row in range(3000)]


def lines(pattern, end="\n"):
    return "".join(pattern.format(*row) + end for row in ROWS)


@contextmanager
def in_pieces(size=333):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "HEAD_BYTES", 8000)
        patch.setattr(sources, "PIECE_BYTES", size)
        patch.setattr(delimited, "BLOCK_SIZE", 200)
        for module in splitting, delimited:
            patch.setattr(module, "LOOK_AHEAD", 4000)
        yield


def outcome(path, **options):
    with progress.reporting(said := Listener()):
        try:
            graph = read_graph(path, **options)
        except InputError as error:
            return str(error)
    return graph.to_pandas().to_csv(), graph.reading, said.notices


CASES = {
    "numbers": (lines("{} {}").encode(), {}),
    "large numbers late": ((lines("{} {}") + f"{2**40} {-(2**31)}\n").encode(), {}),
    "no last line end": (lines("{},{},{}", "\r\n")[:-2].encode(), {}),
    "old Mac": (lines("a{};a{}", "\r").encode(), {}),
    "UTF-16": (("source\ttarget\n" + lines("東{}\t東{}", "\r\n")).encode("utf-16"), {}),
    "Western late": ((lines("a{},a{}") + "Köln,a1\n").encode("cp1252"), {}),
    "cells of two lines": (("source,target,note\n" + lines('{},{},"one\ntwo {}"')).encode(), {}),
    "gap words": (
        ('"from","to","note"\n' + lines('"a{}","a{}","x,\nNA,{}"') + '"b",NA,""\n').encode(),
        {"skip_bad_lines": True},
    ),
    "dictionaries": (lines("{} {} {{'weight': {}}}").encode(), {}),
    "many skipped": (lines("{} {}").encode(), {"skip_rows": 2500}),
    "matrix": (
        "".join(",".join("01"[abs(a - b) == 1] for a in range(99)) + "\n" for b in range(99)).encode(),
        {"format": "matrix"},
    ),
    "another format": (("graph {\n" + lines("{} -- {}") + "}").encode(), {}),
    **{pack.__module__: (pack(lines("{} {} {}").encode()), {}) for pack in PACKERS},
}
FAULTS = {
    "line 3001: the target is missing": ((lines("{} {}") + "7\n").encode(), {}),
    "line 3001: binary data": (lines("{} {}").encode() + bytes(3), {}),
    "line 3001: the text is not UTF-8": (lines("é{} é{}").encode() + "é a\n".encode("cp1252"), {}),
    "line 3001: not valid ascii": ((lines("{} {}") + "é 1\n").encode(), {"encoding": "ascii"}),
    "nothing after line 3000": (lines("{} {}").encode(), {"skip_rows": 3000}),
    "ends early": (gzip.compress((lines("{} {}") + "7\n" + lines("{} {}")).encode())[:-9], {}),
}


@pytest.mark.parametrize("case", [*CASES, *FAULTS])
def test_pieces_give_what_the_whole_gives(tmp_path, case):
    content, options = (CASES | FAULTS)[case]
    (path := tmp_path / "edges").write_bytes(content)
    whole = outcome(path, **options)
    assert case in whole if case in FAULTS else whole[0].count("\n") > 90
    with in_pieces():
        assert outcome(path, **options) == whole


def test_packed_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(lines("{} {}").encode(), 0))))
    with in_pieces():
        assert read_graph("-").edge_count == len({frozenset(row[:2]) for row in ROWS if row[0] != row[1]})


def test_columns_that_are_not_used_are_not_held(tmp_path):
    (path := tmp_path / "wide.csv").write_text("source,target,note\n" + lines("{},{}," + "x" * 4000))
    with in_pieces(10_000):
        read_graph(path)
        tracemalloc.start()
        read_graph(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < path.stat().st_size / 4


@given(st.text("a\r\né東😀"), st.sampled_from(["utf-8", "utf-16", "utf-32-be"]), st.integers(1, 5))
def test_text_may_be_cut_anywhere(text, encoding, step):
    raw = f"ab{text}".encode(encoding)
    rest = (raw[start : start + step] for start in range(4, len(raw), step))
    plain = f"ab{text}".replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    assert "".join(decode_pieces(raw[:4], rest, "text", encoding)) == plain
