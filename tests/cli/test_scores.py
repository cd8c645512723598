import json

import pandas as pd
import pytest

import cascade_graphdb as cg
from tests.data import LES_MISERABLES
from tests.database.support import error_line


@pytest.fixture(scope="module")
def scored(db):
    network = db.load(LES_MISERABLES, name="scored")
    network.run("lca")
    network.run("gce", iterations=1)
    network.run("gce")
    return network


@pytest.fixture
def truth(tmp_path):
    cg.cascade(LES_MISERABLES, "gce").export(tmp_path / "truth.csv", significant=True)
    return tmp_path / "truth.csv"


@pytest.mark.parametrize("analysis", ["lca", "gce"])
@pytest.mark.parametrize("flags", [[], ["--significant"]])
def test_the_database_scores_as_memory_does(cli, scored, truth, analysis, flags):
    expected = cg.cascade(LES_MISERABLES, analysis).score(truth, bool(flags))
    printed = cli("score", "scored", "--analysis", analysis, "--truth", truth, "--json", *flags).stdout
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(printed)), expected)
    pd.testing.assert_frame_equal(scored.score(truth, bool(flags), analysis=analysis), expected)


def test_the_tables_for_people(cli, scored, truth):
    alone = cli("score", "scored", "--analysis", "gce").stdout
    assert "mean_membership" in alone
    assert "nmi_lfk" not in alone
    lines = cli("score", "scored", "--analysis", "gce", "--truth", truth).stdout.splitlines()
    assert lines[-1].split() == ["significant", "1", "1", "1", "1"]
    assert max(map(len, lines)) <= 80


def test_errors_name_the_way_on(cli, scored, tmp_path):
    (tmp_path / "other.txt").write_text("1 2 3\n")
    assert "--analysis" in error_line(cli("score", "scored", status=2))
    for file, message in [("other.txt", "names no node of the network"), ("absent.txt", "no such file")]:
        assert message in error_line(cli("score", "scored", "--analysis", "lca", "--truth", tmp_path / file, status=1))
