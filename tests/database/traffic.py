"""Which tests another Neo4j needs to see, so that it gets every kind of statement without all the repeats.

`--record-traffic` notes what the package sends in each database test. `--distinct-traffic` then keeps a set of tests
that together send all of it, each test in which the server refused something, and those marked `every_server`.
A test with no record is kept, and a record counts only for the very sources that made it.
"""

import hashlib
import re
from pathlib import Path

import neo4j
import pytest
from neo4j.exceptions import Neo4jError

ROOT = Path(__file__).parents[2]
KEY = "cascade-graphdb/traffic"
# Quoted names, strings, numbers, and the `name` fixture's names.
_PARTICULARS = re.compile(r"`(?:[^`]|``)*`|'(?:[^'\\]|\\.)*'|\b\d+\b|\bN\d+\w*")


def pytest_addoption(parser):
    parser.addoption("--record-traffic", action="store_true", help="note what each database test sends")
    parser.addoption("--distinct-traffic", action="store_true", help="leave out tests that send nothing new")


def pytest_configure(config):
    if config.getoption("record_traffic"):
        config.pluginmanager.register(Recorder(config))


@pytest.hookimpl(trylast=True)  # after `-m` has chosen, so that nothing is left to a test that does not run
def pytest_collection_modifyitems(config, items):
    record = config.getoption("distinct_traffic") and config.cache.get(KEY, None)
    if not record or record["sources"] != digest_of_sources():
        return
    ids = {item: plain_id(item.nodeid) for item in items}
    selected = {test: set(record["tests"][test]) for test in ids.values() if test in record["tests"]}
    # The manual's own Cypher is sent by its tests, not by the package.
    always = {test for item, test in ids.items() if item.get_closest_marker("every_server") or "manual/" in test}
    repeats = selected.keys() - covering(selected, always)
    config.hook.pytest_deselected(items=[item for item in items if ids[item] in repeats])
    items[:] = [item for item in items if ids[item] not in repeats]


def covering(sent, always):
    """Return few tests, with `always` among them, that send all that any test sends."""
    chosen = sent.keys() & always
    missing = set().union(*sent.values()).difference(*(sent[test] for test in chosen))
    while missing:
        best = max(sorted(sent), key=lambda test: len(sent[test] & missing))
        chosen.add(best)
        missing -= sent[best]
    return chosen


def kinds_of(text, parameters):
    """Return a statement without its particulars, and the same with each type that a parameter of it holds."""
    shape = _PARTICULARS.sub("_", text)
    return {shape} | {f"{shape} ${name} {kind}" for name, value in parameters.items() for kind in _types_in(value)}


def _types_in(value):
    if not isinstance(value, list | dict):
        return {type(value).__name__}
    values = list(value.values()) if isinstance(value, dict) else value[:100]
    return {f"[{kind}]" for each in values for kind in _types_in(each)}


def plain_id(nodeid):
    """Take off the group that `--dist loadgroup` adds."""
    return re.sub(r"@[\w/.]+$", "", nodeid)


def digest_of_sources():
    patterns = "cascade_graphdb/**/*.py", "cypher/**/*.cypher", "tests/**/*.py", "conftest.py"
    files = sorted(file for pattern in patterns for file in ROOT.glob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class Recorder:
    """Listens in the process that runs a test, and keeps the record in the one that gets all reports."""

    def __init__(self, config):
        self.config, self.sources = config, digest_of_sources()
        self.sent, self.refused, self.tests = set(), False, {}
        patch = pytest.MonkeyPatch()
        config.add_cleanup(patch.undo)
        # The tests' own Cypher goes through `execute_query`, which calls neither.
        for owner in (neo4j.Session, neo4j.Transaction):
            patch.setattr(owner, "run", self._noting_statements(owner.run))
        patch.setattr(Neo4jError, "_basic_hydrate", staticmethod(self._noting_refusals(Neo4jError._basic_hydrate)))

    def _noting_statements(self, run):
        def noted(owner, /, query, parameters=None, **more):
            self.sent.update(kinds_of(getattr(query, "text", query), {**(parameters or {}), **more}))
            return run(owner, query, parameters, **more)

        return noted

    def _noting_refusals(self, make_error):
        def noted(**fields):
            self.refused = True
            return make_error(**fields)

        return noted

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        report = yield
        if call.when == "setup":  # What its fixtures sent counts for a test. A teardown may be another's.
            return report
        sent, refused, self.sent, self.refused = self.sent, self.refused, set(), False
        if call.when == "call" and report.passed and item.get_closest_marker("database"):
            kinds = [*sent, *[f"a refusal in {item.nodeid}"] * refused]
            report.traffic = [hashlib.sha256(kind.encode(errors="replace")).hexdigest()[:12] for kind in kinds]
        return report

    def pytest_runtest_logreport(self, report):
        if hasattr(report, "traffic"):
            self.tests[plain_id(report.nodeid)] = report.traffic

    def pytest_sessionfinish(self):
        if not hasattr(self.config, "workerinput"):
            self.config.cache.set(KEY, {"sources": self.sources, "tests": self.tests})
