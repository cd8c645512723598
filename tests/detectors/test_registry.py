import json
import os
import subprocess
import sys
from pathlib import Path

from cascade_graphdb.detectors.registry import DETECTORS, SettingKeywords, all_settings
from cascade_graphdb.model.options import ReadingKeywords, declared

ROOT = Path(__file__).parents[2]


def with_islands(*arguments, environment=os.environ, status=0):
    command = [sys.executable, "-m", "tests.detectors.throwaway", *map(str, arguments)]
    done = subprocess.run(command, env={**environment, "PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def test_a_new_entry_is_in_the_help_and_is_checked():
    text = " ".join(with_islands("run", "--help").stdout.split())
    assert "islands (connected components)" in text
    assert "--least-nodes" in text
    assert "ISLANDS: the smallest island (2)." in text
    refused = with_islands("run", "edges.txt", "--detector", "islands", "--least-nodes", 1, status=2)
    assert "--least-nodes must be 2 or more, not 1." in refused.stderr


def test_a_new_entry_runs_through_neo4j_and_is_reported(environment, db, cypher, name, tmp_path):
    edges, page = tmp_path / "edges.txt", tmp_path / "page.html"
    edges.write_text("1 2\n2 3\n4 5\n5 6\n6 7\n8 9\n")
    try:
        flags = "--network", name, "--detector", "islands", "--least-nodes", 3, "--json"
        printed = json.loads(with_islands("run", edges, *flags, environment=environment).stdout)
        assert printed["settings"] == {
            "detector": "islands",
            "preset": "default",
            "least_nodes": 3,
            "min_size_cv": None,
        }
        assert [(each["communities"], each["remaining_edges"]) for each in printed["iterations"]] == [(2, 1)]
        stored = cypher("MATCH (a:CascadeAnalysis {network: $name}) RETURN a.detector, a.least_nodes", name=name)
        assert stored == [["islands", 3]]
        with_islands("report", name, "-o", page, environment=environment)
        assert "Analysis <b>islands</b>" in page.read_text("utf-8")
    finally:
        with_islands("drop", name, "--yes", environment=environment)
    assert name not in set(db.list()["network"])


def test_every_setting_is_a_typed_keyword():
    assert declared(SettingKeywords).keys() == all_settings().keys()
    assert all_settings().keys().isdisjoint(declared(ReadingKeywords))


def test_detectors_that_share_a_setting_agree_on_it():
    for detector in DETECTORS.values():
        for name, option in detector.options.items():
            shared = all_settings()[name]
            assert (option.default, option.check, option.kind) == (shared.default, shared.check, shared.kind)
        assert detector.resolution is None or detector.resolution.setting in detector.options
