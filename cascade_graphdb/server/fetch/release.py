"""The Neo4j releases that we run, one for each line, as `scripts/pin_neo4j.py` pinned them."""

import json
from pathlib import Path
from typing import NamedTuple

LINES = ("5", "2026")
DEFAULT_LINE = "5"


class Jar(NamedTuple):
    path: str  # within a Maven repository
    sha256: str
    size: int

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Release(NamedTuple):
    version: str
    main_class: str
    jars: tuple[Jar, ...]


def release_of(line: str) -> Release:
    manifest = json.loads((Path(__file__).parent / "manifests" / f"{line}.json").read_bytes())
    return Release(manifest["version"], manifest["main_class"], tuple(Jar(**jar) for jar in manifest["jars"]))
