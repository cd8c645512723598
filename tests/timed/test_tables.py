"""The column of times beside the readers' other columns and flags."""

import networkx as nx
import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.timed.support import windows_of

TWO_BOOKS = {"1": [[7, 8, 2]], "2": [[8, 9, 1]]}


@pytest.fixture
def read(tmp_path):
    def read(text, time="book", **options):
        (tmp_path / "log.csv").write_text(text.replace(" / ", "\n"), "utf-8")
        return windows_of(tmp_path / "log.csv", time, every=1, **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("book,source,target / 2,8,9 / 1,7,8 / 1,8,7 / 3,9,9", {}),
        ("source,target,value / 7,8,1 / 7,8,1 / 8,9,2", {"time": "value"}),
        ("source;target;weight;Book / 7;8;0,5;1 / 7;8;1,5;1 / 8;9;1;2", {}),
        ("source,target,weight,book / 7,8,2,1 / 7,8,1,1 / 8,9,1,2", {"combine": "max"}),
        ("source,target,weight,book / 7,8,5,1 / 7,8,,1 / 8,9,5,2", {"combine": "count"}),
        ("1 7 8 / 1 7 8 / 2 8 9", {"time": 1}),
        ("7 8 1 / 7 8 1 / 8 9 2", {"time": "3"}),
        ("7 8 2 1 / 8 9 1 2", {"time": 4}),
        ("2 1 7 8 / 1 2 8 9", {"time": 2, "source": 3, "target": 4, "weight": 1}),
        ("book,source,target / 1,7,8;8 / 2,8,9", {"split": ";"}),
        ("book,who,inn / 1,7,x / 1,8,x / 1,7,y / 1,8,y / 2,8,x / 2,9,x", {"project": "who"}),
    ],
)
def test_the_time_is_never_an_end_or_a_weight(read, text, options):
    assert read(text, **options) == (TWO_BOOKS, [])


def test_a_bad_time_names_its_line_or_is_skipped(read):
    text = "# a comment / book,source,target / 1,7,8 /  / soon,7,9 / 1,,9 / 1,7,8 / 2,8,9"
    with pytest.raises(cg.InputError, match=r"log\.csv, line 5: the time 'soon'"):
        read(text.replace("1,,9", "1,7,9"))
    windows, notices = read(text, skip_bad_lines=True)
    assert windows == TWO_BOOKS
    assert ["line 6" in notices[0], "line 5" in notices[1]] == [True, True]


def test_two_kinds_of_node_are_kept_apart_in_every_window(read):
    windows, _ = read("book,user,item / 1,1,2 / 2,2,3", two_mode=True)
    assert windows == {"1": [["item:2", "user:1", 1]], "2": [["item:3", "user:2", 1]]}


@pytest.mark.parametrize("suffix", ["parquet", "xlsx", "json", "csv.gz"])
def test_other_tables(tmp_path, suffix):
    frame = pd.DataFrame({"when": pd.to_datetime(["2024-03-01 00:00", "2024-03-02 10:00"]), "source": 1, "target": 2})
    file = tmp_path / f"log.{suffix}"
    if suffix == "json":
        frame.to_json(file, orient="records", date_format="iso")
    else:
        getattr(frame, {"parquet": "to_parquet", "xlsx": "to_excel"}.get(suffix, "to_csv"))(file, index=False)
    expected = {"2024-03-01": [[1, 2, 1]], "2024-03-02": [[1, 2, 1]]}, []
    assert windows_of(file) == windows_of(frame.set_index("when")) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,source,target / 1,7,8", {}, "no column 'book'. Give --time one of 'day'"),
        ("book,source,target / 1,7,8", {"weight": "book"}, "--weight and --time are the same column"),
        ("book,source,target / 1,7,7", {}, "no edge between two nodes"),
        ("book,source,target,weight / 1,7,8,1 / 1,7,9,-1", {}, "line 3: the weight is missing or below 0"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(cg.CascadeError, match=message):
        read(text, **options)


def test_what_has_no_columns_is_refused():
    with pytest.raises(cg.InputError, match="is not a table"):
        windows_of(nx.path_graph(3))
