import json
import multiprocessing
import os
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.main import get_command
from typer.testing import CliRunner

import cascade_graphdb as cg
from cascade_graphdb.cli import app
from cascade_graphdb.model.cover import Groups
from cascade_graphdb.studies import cells
from cascade_graphdb.studies.catalogue import STUDIES
from cascade_graphdb.studies.experiments import sweep
from tests.data import BOWTIE, LES_MISERABLES, ROOT, clustered, reference


@pytest.fixture(autouse=True)
def _small_and_without_data(monkeypatch):
    monkeypatch.delenv("CASCADE_GRAPHDB_DATA", raising=False)
    monkeypatch.setattr(sweep, "QUICK", sweep.Grid([0.5], [1.5], 1))


@pytest.fixture
def cascades(monkeypatch):
    """Counts the cascades of the cells, and raises what `failures` holds for a cascade's number or detector."""

    def spy(graph, **settings):
        spy.count += 1
        if failure := spy.failures.get(spy.count) or spy.failures.get(settings["detector"]):
            raise failure
        return cg.cascade(graph, **settings)

    spy.count, spy.failures = 0, {}
    monkeypatch.setattr(cells, "cascade", spy)
    return spy


def command(*arguments, status=0):
    outcome = CliRunner().invoke(app, list(map(str, arguments)))
    assert outcome.exit_code == status, outcome.output
    return outcome


def table(name, networks=(), **options):
    return cg.study(name, networks, **options)[name].table


@pytest.mark.slow
def test_all_runs_on_stand_ins_and_says_so(tmp_path):
    outcome = command("study", "all", "-o", tmp_path / "new" / "folder", "--repeats", 1, "--json")
    assert "stand-ins, not the paper's networks" in outcome.stderr
    printed = json.loads(outcome.stdout)
    assert list(printed) == list(STUDIES)
    for name, each in printed.items():
        saved = pd.read_csv(tmp_path / "new" / "folder" / f"{name}.csv")
        assert (len(saved), list(saved)) == (len(each["table"]), list(each["table"][0]))
        assert (tmp_path / "new" / "folder" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert all(map(os.path.exists, each["files"]))
        assert name == "sweep" or not saved.filter(like="paper").size


def test_the_papers_table_s2_is_reproduced(tmp_path):
    found = table("edges", output=tmp_path, data=reference("networks")).dropna(subset="paper_cascade")
    assert len(found) == 24
    exact = found[found["detector"] != "gce"]
    assert exact["iterations"].tolist() == exact["paper_iterations"].tolist()
    for name in ("first_pass", "cascade"):
        assert (exact[name] - exact[f"paper_{name}"]).abs().max() < 0.11
        assert (found[name] - found[f"paper_{name}"]).abs().max() < 7


def test_a_name_changes_nothing(tmp_path):
    networks = {"mine": reference("networks/Protein.txt.gz"), "Protein": nx.karate_club_graph()}
    found = table("structure", networks, output=tmp_path, detector="cpa").dropna(subset="paper_mixing")
    assert found[["network", "ratio", "paper_size_cv"]].to_numpy().tolist() == [["mine", "0.3/0.25", 0.83]]
    assert found["size_cv"].item() == pytest.approx(0.83, abs=0.01)
    assert "paper_mixing" not in table("structure", networks, output=tmp_path, detector="lca", preset="default")


def test_truth_has_the_scores_of_a_cascade(tmp_path):
    planted = cg.generate(600, output=tmp_path / "a")
    cg.generate(500, output=tmp_path / "b")
    found = table("truth", sorted(tmp_path.glob("*.txt")), output=tmp_path, detector="gce", repeats=1)
    assert found["network"].tolist() == ["a", "b"]
    result, row = cg.cascade(planted.graph, "gce", preset="paper"), found.iloc[0]
    covers = {"first": cg.cascade(planted.graph, "gce", iterations=1), "cascade": result}
    for part, cover in (covers | {"significant": result.significant()}).items():
        scores = cg.measures.compare(cover, planted.communities, range(600))
        assert (row[f"lfk_{part}"], row[f"max_{part}"]) == pytest.approx((scores["nmi_lfk"], scores["nmi_max"]), 1e-4)
    assert row["nmi_change"] == pytest.approx(row["lfk_cascade"] / row["lfk_first"] - 1, abs=1e-4)


def test_the_sweep_has_the_scores_of_a_cascade(tmp_path):
    summary = table("sweep", output=tmp_path, repeats=2).set_index(["mixing", "figure"])["value"]
    networks = pd.read_csv(tmp_path / "sweep-networks.csv")
    assert networks["seed"].nunique() == 4
    assert summary[0.6, "change_mean"] == pytest.approx(networks.query("mixing == 0.6")["nmi_change"].mean(), abs=1e-5)
    planted = cg.generate(overlap=0.5, seed=networks["seed"][0], **sweep.BOUNDS)
    scores = cg.cascade(planted.graph, preset="paper").score(planted.communities)["nmi_lfk"].iloc[[0, -2, -1]]
    assert networks.filter(like="lfk").iloc[0].tolist() == pytest.approx(scores.tolist(), abs=1e-5)


@given(st.lists(st.sets(st.integers(0, 15), min_size=1), max_size=10))
def test_neighbours_agree_with_a_plain_count(cover):
    plain = Counter(tuple(sorted([len(a), len(b)])) for a, b in combinations(cover, 2) if a & b)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cells, "_PAIRS_AT_ONCE", 40)
        counts = cells.neighbour_counts(Groups.of([list(each) for each in cover]), 16)
    assert {(smaller, larger): pairs for smaller, larger, pairs in counts} == plain


def test_a_study_goes_on_after_an_interruption(tmp_path, cascades):
    networks, options = {f"g{seed}": clustered(seed) for seed in range(4)}, {"output": tmp_path, "detector": "lca"}
    cascades.failures[3] = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        table("edges", networks, **options)
    resumed = table("edges", networks, **options)
    assert cascades.count == 5
    pd.testing.assert_frame_equal(resumed, table("edges", networks, output=tmp_path / "fresh", detector="lca"))

    cascades.count, cascades.failures = 0, {}
    next((tmp_path / "cells").iterdir()).write_text('{"iterations": [')
    pd.testing.assert_frame_equal(resumed, table("edges", networks, **options))
    assert cascades.count == 1
    table("edges", {"renamed": clustered(0), "g1": clustered(9)}, **options)
    assert cascades.count == 2
    table("edges", {"g0": clustered(0)}, preset="default", **options)
    assert cascades.count == 3


def test_other_processes_give_the_same(tmp_path):
    networks, options = {"a": clustered(1), "b": clustered(2)}, {"detector": "lca"}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        there = table("edges", networks, output=tmp_path / "there", executor=executor, **options)
    pd.testing.assert_frame_equal(there, table("edges", networks, output=tmp_path / "here", **options))
    assert {*os.listdir(tmp_path / "there" / "cells")} == {*os.listdir(tmp_path / "here" / "cells")}


def test_a_cell_over_budget_is_reported(tmp_path, cascades):
    cascades.failures["cpa"] = cg.BudgetError("too many cliques")
    found = table("edges", LES_MISERABLES, output=tmp_path).set_index("detector")
    assert found["note"].dropna().to_dict() == {"cpa": "too many cliques"}
    assert found["iterations"].isna().tolist() == [True, False, False]


@pytest.mark.slow
@pytest.mark.parametrize("over_budget", [False, True])
def test_nothing_found_still_gives_tables_and_figures(tmp_path, cascades, over_budget):
    cascades.failures = {"cpa": cg.BudgetError("too many cliques")} if over_budget else {}
    name = r"=$\bad{$ 東京"
    outcomes = cg.study("all", {name: [(1, 2)]}, truth={name: [{1, 2}]}, output=tmp_path, detector="cpa", repeats=1)
    note = "too many cliques" if over_budget else "no community"
    assert [outcomes[each].table["note"][0] for each in list(STUDIES)[:-1]] == [note] * 7
    assert pd.read_csv(tmp_path / "edges.csv")["network"][0] == "'" + name


def test_the_commands(tmp_path):
    reached = json.loads(command("generate", "-o", tmp_path / "lf", "-n", 400, "--mu", 0.3, "--json").stdout)
    assert cg.read_graph(reached["files"][0]).to_pandas().equals(cg.generate(400, mixing=0.3).graph.to_pandas())
    assert reached["mixing"] == pytest.approx(0.3, abs=0.01)
    edges, communities = reached["files"]
    printed = command("study", "truth", edges, "--truth", communities, "-o", tmp_path, "--detector", "lca").stdout
    assert "lfk_significant" in printed
    assert pd.read_csv(tmp_path / "truth.csv")["detector"].tolist() == ["lca"]
    assert [line.split()[0] for line in command("study").stdout.splitlines()] == ["study", *STUDIES, "all"]


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("generate -o lf --nodes 20 --min-size 20 --max-size 20 --mu 0.5", 2, "no edge can leave"),
        ("generate -o absent/lf", 1, "folder does not exist"),
        ("generate -o ./", 2, "start of a file's name"),
        ("study edges", 2, "a name and a folder"),
        ("study edge -o out", 2, "no study 'edge'"),
        ("study edges absent.txt -o out", 1, "absent.txt"),
        ("study edges g.txt -o g.txt", 1, "a file is in the way"),
        ("study edges -o out --data absent", 1, "not a folder"),
        ("study edges -o out --data .", 1, "none of the paper's networks"),
        ("study edges g.txt -o out --data .", 2, "Leave one out"),
        ("study edges g.txt -o out --detector os:getcwd", 2, "can't use the detector"),
        ("study truth g.txt -o out", 2, "needs known communities"),
        ("study truth g.cmty.txt -o out", 2, "no network is left"),
        ("study truth g.txt g.txt --truth g.txt -o out", 2, "one for each"),
        ("study sweep g.txt -o out", 2, "generates its own"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, monkeypatch, line, status, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.txt").write_text("".join(f"{a} {b}\n" for a, b in BOWTIE))
    assert words in command(*line.split(), status=status).stderr.splitlines()[-1]
    assert os.listdir() == ["g.txt"]


@pytest.mark.parametrize("name", ["generate", "study"])
def test_every_flag_is_documented(name):
    section = (ROOT / "docs" / "commands.md").read_text("utf-8").split(f"\n## {name}\n")[1].split("\n## ")[0]
    flags = {flag for each in get_command(app).commands[name].params for flag in each.opts if flag.startswith("-")}
    assert {flag for flag in flags if not re.search(f"[` ]{flag}[` ]", section)} <= {"--json", "--debug"}


def test_the_command_line_starts_without_numpy():
    code = "import sys, cascade_graphdb.cli; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
