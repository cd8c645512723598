"""A release's number says which stores it can open."""

import re
from pathlib import Path

import pytest

import cascade_graphdb as cg
from cascade_graphdb.store.schema.version import VERSION
from tests.data import ROOT

RELEASED_FORMATS = {"0.1.0": 1, "0.2.0": 2}
"""The store format that each release writes. A release gets its line here when it gets its record in `recorded/`."""


def numbers(version):
    return tuple(map(int, version.split(".")))


@pytest.mark.parametrize(("release", "format"), RELEASED_FORMATS.items())
def test_a_new_format_has_a_new_version(release, format):
    assert format <= VERSION
    assert numbers(release) <= numbers(cg.__version__)
    assert format == VERSION or release != cg.__version__, f"{release} writes format {format}: raise __version__"


def test_every_recorded_release_has_its_format():
    assert {path.stem for path in (Path(__file__).parent / "recorded").glob("*.json")} == RELEASED_FORMATS.keys()


def test_the_changelog_starts_with_this_version_and_has_every_release():
    listed = re.findall(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert listed == sorted({cg.__version__, *RELEASED_FORMATS}, key=numbers, reverse=True)
