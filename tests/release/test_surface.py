"""Programs written against a release keep working. A record may be added to, and never taken from."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

import cascade_graphdb as cg

from . import surface

FILES = sorted((Path(__file__).parent / "recorded").glob("*.json"))
SETTINGS_OF_0_1_0 = (
    b"ccopy_reg\n_reconstructor\np0\n(ccascade_graphdb.settings\nSettings\np1\nc__builtin__\nobjec"
    b"t\np2\nNtp3\nRp4\n(dp5\nVstages\np6\n(g0\n(ccascade_graphdb.settings\nStage\np7\ng2\nNtp8\nRp9\n(dp"
    b"10\nVname\np11\nVgce\np12\nsVcap\np13\nNsVfunction\np14\nNsbtp15\nsVpreset\np16\nVdefault\np17\nsVt"
    b"hreshold\np18\nNsVmin_density\np19\nF0.001\nsVk\np20\nI5\nsVextensive_ratio\np21\nF0.5\nsValpha\n"
    b"p22\nF1.2\nsVphi\np23\nF0.75\nsVepsilon\np24\nF0.6\nsVmin_size_cv\np25\nNsb."
)


@pytest.fixture(params=FILES, ids=lambda path: path.stem)
def recorded(request):
    return json.loads(request.param.read_text("utf-8"))


def test_every_module_imports(recorded):
    for name in recorded["modules"]:
        assert find_spec(name) if name.endswith("__main__") else import_module(name)


def test_every_name_is_there_and_takes_the_same_calls(recorded):
    now = surface.names()
    assert recorded["names"].keys() - now.keys() == set()
    for name, old in recorded["names"].items():
        if old is not None:
            new = now[name]
            named = [each for each in new["positional"] if each != "*"][: len(old["positional"])]
            assert named == old["positional"][: len(named) if "*" in new["positional"] else None], name
            assert new["open"] or (not old["open"] and set(old["keywords"]) <= set(new["keywords"])), name
            assert set(new["required"]) <= set(old["required"]), name
            assert {key: new["defaults"].get(key, value) for key, value in old["defaults"].items()} == old["defaults"]


def test_every_command_and_flag_is_there(recorded):
    now = surface.commands()
    for name, old in recorded["commands"].items():
        assert old["flags"].items() <= now[name]["flags"].items(), name
        before, after = old["required_arguments"], now[name]["required_arguments"]
        assert len(after) >= len(before), name
        assert sum(after) <= sum(before), name


def test_the_results_are_the_same(recorded):
    for run in recorded["results"]:
        assert surface.outcome(run["settings"]) == run["communities"], run["settings"]


def test_an_old_path_gives_the_moved_module_itself():
    assert import_module("cascade_graphdb.store.batches") is import_module("cascade_graphdb.store.driver.batches")
    assert cg.graph.Graph is cg.Graph
    assert pickle.loads(b"ccascade_graphdb.result\nResult\n.") is cg.Result
    with pytest.raises(ModuleNotFoundError):
        import_module("cascade_graphdb.store.never_there")


def test_a_subpackage_is_there_after_importing_the_package_alone():
    program = "import cascade_graphdb as cg; assert cg.server.LocalServer is cg.LocalServer; cg.formats.read_graph"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_settings_are_made_changed_and_unpickled_as_they_were():
    module = import_module("cascade_graphdb.settings")
    settings = cg.cascade([(1, 2)], "gce", k=5, alpha=1.2).summary.settings
    stages = (module.Stage("gce"),)
    assert isinstance(settings, module.Settings)
    assert settings == module.Settings(stages, "default", None, 0.001, 5, 0.5, 1.2)
    assert settings == module.Settings().changed(detector="gce", k=5, alpha=1.2)
    assert settings == module.Settings.from_dict(settings.to_dict()) == pickle.loads(pickle.dumps(settings))
    assert settings == replace(module.Settings(k=5), stages=stages, alpha=1.2)
    assert settings == pickle.loads(SETTINGS_OF_0_1_0)


@pytest.mark.parametrize(
    ("old", "name", "new"),
    [
        ("store.running", "run", "store.commands.run"),
        ("store.running", "drop", "store.commands.remove"),
        ("store.writer", "writing", "store.schema.upgrade"),
        ("store.schema", "check_version", "store.schema.version"),
        ("formats.nodes", "add_nodes", "formats.nodes.joining"),
    ],
)
def test_the_names_of_a_split_module_are_found(old, name, new):
    before, after = (import_module(f"cascade_graphdb.{module}") for module in (old, new))
    assert getattr(before, name) is getattr(after, name)
