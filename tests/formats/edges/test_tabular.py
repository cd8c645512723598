import csv
import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cascade_graphdb.errors import InputError, UsageError
from cascade_graphdb.formats import extras, read_graph
from tests.formats.support import pairs, refused
from tests.formats.test_sources import zipped

ABC = {("a", "b"), ("b", "c")}
EDGES = [["source", "target"], ["a", "b"], ["b", "c"]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def parquet(table, **options):
    pq.write_table(pa.table(table), content := io.BytesIO(), **options)
    return content.getvalue()


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return result.getvalue()


TABLE = [
    ["source", "target", "weight"],
    ["Köln", "Acme, Inc", 0.5],
    ["Acme, Inc", "New York", 2],
    ["007", "Köln", 1.25],
]
SAVED_AS = {
    "plain": lambda rows: rows,
    "header case": lambda rows: [["SOURCE", "Target", "Weight"], *rows[1:]],
    "stray spaces": lambda rows: [[cell if "," in str(cell) else f" {cell} " for cell in row] for row in rows],
    "empty rows": lambda rows: [[], rows[0], ["", "", ""], *rows[1:3], [], rows[3], ["", "", ""]],
    "title": lambda rows: [["Trade in 2024", "", ""], [], *rows],
    "empty first column": lambda rows: [["", *row] for row in rows],
    "other order": lambda rows: [row[::-1] for row in rows],
    "decimal commas": lambda rows: [[*row[:2], str(row[2]).replace(".", ",")] for row in rows],
}


def assert_is_the_table(graph):
    assert graph.to_pandas().to_numpy().tolist() == [
        ["007", "Köln", 1.25],
        ["Acme, Inc", "Köln", 0.5],
        ["Acme, Inc", "New York", 2.0],
    ]


@pytest.mark.parametrize("way", SAVED_AS)
def test_the_same_edges_saved_in_other_ways(read, way):
    rows = SAVED_AS[way](TABLE)
    assert_is_the_table(read(workbook(Sheet=rows), "edges.xlsx"))
    for delimiter in ",;\t":
        for line_end in "\n", "\r\n":
            csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end).writerows(rows)
            for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252":
                assert_is_the_table(read(text.getvalue().encode(encoding), "edges.csv"))


def test_quotes_keep_spaces_and_line_breaks_with_a_notice(read, said):
    assert pairs(read('source,target,weight / " a",a," 2" / a,"b / c",1')) == {(" a", "a"), ("a", "b\nc")}
    assert ["several lines" in said.notices[0], "keeps the spaces" in said.notices[1]] == [True, True]


@pytest.mark.filterwarnings("error")
def test_pairs_of_mixed_length():
    assert read_graph([(1, 2), (2, 3, 0.5)]).to_pandas()["weight"].fillna(0).tolist() == [0, 0.5]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_packed_and_misnamed(read, pack):
    assert pairs(read(pack(workbook(Sheet=EDGES)))) == ABC
    assert pairs(read(pack(parquet({"from": ["a", "b"], "to": ["b", "c"]})))) == ABC


def test_numbers_and_dates_in_cells(read, said):
    assert pairs(read(workbook(Sheet=[[1.0, "2"], [2, "9007199254740993"]]))) == {(1, 2), (2, 2**53 + 1)}
    assert pairs(read(workbook(Sheet=[EDGES[0], [date(2024, 9, 2), "TP53"]]))) == {("2024-09-02", "TP53")}
    assert "SEPT2" in said.notices[-1]
    with refused("line 2: the id .* too long to be exact"):
        read(workbook(Sheet=[[1, 2], [2, 2.0**60]]))
    with refused("line 5: the target is empty"):
        read(workbook(Sheet=[[], *EDGES, ["c"]]))


def test_choosing_a_sheet(read, said):
    assert (pairs(read(workbook(Empty=[], Data=EDGES, Hidden=EDGES))), said.notices) == (ABC, [])
    assert pairs(read(workbook(People=[["id", "age"], ["a", 3]], Data=EDGES))) == ABC
    assert "'Data' was read" in said.notices[0]
    years = workbook(**{"2023": EDGES, "2024": [EDGES[0], ["x", "y"]]})
    with refused("several sheets: '2023', '2024'. Pass --sheet"):
        read(years)
    assert [pairs(read(years, sheet=sheet)) for sheet in ("2023", "2", 2)] == [ABC, {("x", "y")}, {("x", "y")}]
    with refused("no sheet '2025'.*'2023', '2024'"):
        read(years, sheet="2025")
    with refused("not a spreadsheet", UsageError):
        read("a,b", sheet="2023")
    with refused("only empty sheets"):
        read(workbook(Sheet=[]))


def test_open_document(read):
    cells = "".join(
        "<table:table-row>"
        + "".join(f'<table:table-cell office:value-type="string"><text:p>{x}</text:p></table:table-cell>' for x in row)
        + "</table:table-row>"
        for row in EDGES
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="A">{cells}</table:table></office:body>')
    assert pairs(read(content.getvalue(), "edges.ods")) == ABC


def test_workbooks_that_would_fill_the_memory(read):
    plain = workbook(Sheet=EDGES)
    with refused("unpacks to over 250 times"):
        read(repacked(plain, lambda name, part: part + b" " * (40 << 20) * ("sheet1" in name)))
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with refused("stray cells"):
        read(repacked(plain, lambda name, part: part.replace(b"</sheetData>", far)))


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (pa.array([2**63 - 1]), pa.array([2**53 + 1], pa.uint64()), (2**53 + 1, 2**63 - 1)),
        (pa.array([1]), pa.array([2**64 - 1], pa.uint64()), ("1", str(2**64 - 1))),
        (pa.array(["a"]).dictionary_encode(), pa.array([b"b"]), ("a", "b")),
        (pa.array([Decimal(2**53 + 1)]), pa.array([2.0]), (2, 2**53 + 1)),
        (pa.array([1], pa.int8()), pa.array(["2"]), (1, 2)),
        (pa.array([7]), pa.array(["007"]), ("007", "7")),
    ],
)
def test_parquet_types(read, source, target, expected):
    assert pairs(read(parquet({"source": source, "target": target}))) == {expected}


def test_parquet_nulls(read):
    content = parquet({"source": [2**53 + 1, None], "target": [2**53, 1], "weight": [None, 1.0]})
    with refused("row 2: the source is empty"):
        read(content)
    assert pairs(read(content, skip_bad_lines=True)) == {(2**53, 2**53 + 1)}
    with refused("no edges"):
        read(parquet({"source": [], "target": []}))


@pytest.mark.parametrize(
    "indexed",
    [
        lambda frame: frame.set_axis([7, 3]),
        lambda frame: frame.set_axis(pd.Index([7, 3], name="serial")),
        lambda frame: frame.set_index("u"),
        lambda frame: frame.assign(weight=1).set_index(["u", "v"]),
        lambda frame: frame.assign(weight=1).set_index(["u", "v"]).rename_axis([None, None]),
    ],
)
def test_a_pandas_index(read, indexed):
    frame = indexed(pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}))
    assert pairs(read(frame.to_parquet())) == pairs(read_graph(frame)) == ABC


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda module: None)
    with refused(r"pip install .*\[excel\]"):
        read(workbook(Sheet=EDGES))
    with refused(r"pip install .*\[parquet\]"):
        read(parquet({"a": [1], "b": [2]}))


edits = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 2), st.binary(max_size=2)), min_size=1, max_size=3)


def mangled(content, edits):
    content = bytearray(content)
    for place, length, replacement in edits:
        start = place % len(content)
        content[start : start + len(replacement) + (length == 2)] = replacement
    return bytes(content)


def assert_graph_or_one_line(folder, content):
    (folder / "mangled").write_bytes(content)
    try:
        assert read_graph(folder / "mangled").node_count
    except InputError as error:
        message = str(error)
    else:
        return
    assert "\n" not in message


@settings(max_examples=60)
@given(edits, st.sampled_from([None, "sheet1.xml", "workbook.xml", "sharedStrings.xml", "styles.xml"]))
def test_mangled_workbooks(tmp_path_factory, edits, member):
    plain = workbook(Sheet=TABLE)
    inside = repacked(plain, lambda name, part: mangled(part, edits) if member and name.endswith(member) else part)
    assert_graph_or_one_line(tmp_path_factory.getbasetemp(), inside if member else mangled(plain, edits))


@settings(max_examples=400)
@given(edits, st.booleans())
def test_mangled_parquet(tmp_path_factory, edits, from_pandas):
    frame = pd.DataFrame(TABLE[1:], columns=TABLE[0])
    plain = (
        frame.set_index("source").to_parquet() if from_pandas else parquet(frame.to_dict("list"), store_schema=False)
    )
    assert_graph_or_one_line(tmp_path_factory.getbasetemp(), mangled(plain, edits))
