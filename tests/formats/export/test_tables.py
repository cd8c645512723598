import pandas as pd
import pytest

from cascade_graphdb.errors import OutputError, UsageError
from cascade_graphdb.formats import write_table
from tests.formats.support import refused

NAMES = ["=1+1", "@x", "+1", "-a", " =2", "-5", "<script>", "a`b'c\"{d}", "東京", "a;=1", "a\rb", "NA"]


def read_back(path, delimiter=","):
    return pd.read_csv(path, sep=delimiter, dtype=str, keep_default_na=False)


def test_formulas_are_escaped_with_a_notice(tmp_path, said):
    write_table(pd.DataFrame({"=node": NAMES, "score": -1.5}), tmp_path / "out.csv")
    table = read_back(tmp_path / "out.csv")
    assert table["'=node"].tolist() == ["'" + name for name in NAMES[:5]] + NAMES[5:]
    assert set(table["score"]) == {"-1.5"}
    assert "6 cells" in said.notices[0]
    assert "--raw" in said.notices[0]


@pytest.mark.parametrize(
    ("name", "format", "delimiter"), [("a.CSV", None, ","), ("a.tsv", None, "\t"), ("a", "tsv", "\t")]
)
def test_raw_keeps_every_name(tmp_path, said, name, format, delimiter):
    write_table(pd.DataFrame({"node": NAMES}), tmp_path / name, format=format, raw=True)
    assert (read_back(tmp_path / name, delimiter)["node"].tolist(), said.notices) == (NAMES, [])


def test_integers_are_exact_beside_gaps(capsys):
    frame = pd.DataFrame({"a": pd.array([2**53 + 1, None]), "b": [-3, 4], "c": [0.1, None], "d": [-7, "x"]})
    write_table(frame, "-")
    assert capsys.readouterr().out == "a,b,c,d\n9007199254740993,-3,0.1,-7\n,4,,x\n"


def test_a_failed_export_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with refused("not valid text", OutputError):
        write_table(pd.DataFrame({"node": pd.Series(["a", "\ud800"], dtype=object)}), path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.touch(0o600)
    link.symlink_to(real)
    write_table(pd.DataFrame({"node": []}), link)
    assert (real.read_text(), real.stat().st_mode & 0o777, link.is_symlink()) == ("node\n", 0o600, True)


def test_paths_that_cannot_be_written(tmp_path):
    frame = pd.DataFrame({"node": [1]})
    with refused(r"Use \.csv, \.tsv", UsageError):
        write_table(frame, tmp_path / "out.doc")
    with refused("--format 'doc'", UsageError):
        write_table(frame, tmp_path / "out.csv", format="doc")
    with refused("folder does not exist", OutputError):
        write_table(frame, tmp_path / "absent" / "out.csv")
    with refused("can't be written", OutputError):
        write_table(frame, tmp_path, format="csv")
    assert list(tmp_path.iterdir()) == []
