"""Pin a Neo4j release for the local server: `python scripts/pin_neo4j.py 5.26.30`.

Resolves the release's jars with jgo, and rewrites the manifest of its line in cascade_graphdb/server/manifests/.
"""

import argparse
import hashlib
import json
import tempfile
import tomllib
import zipfile
from pathlib import Path

import jgo

MANIFESTS = Path(__file__).resolve().parents[1] / "cascade_graphdb" / "server" / "manifests"
ENTRY_POINT = "META-INF/services/org.neo4j.server.startup.EntryPoint"


def describe(dependency: dict[str, str], files: dict[str, Path]) -> dict[str, str | int]:
    """Return the manifest's row for one entry of jgo's lock file."""
    artifact, version = dependency["artifactId"], dependency["version"]
    name = "-".join(filter(None, [artifact, version, dependency.get("classifier")])) + ".jar"
    content = files[name].read_bytes()
    return {
        "path": "/".join([*dependency["groupId"].split("."), artifact, version, name]),
        "sha256": hashlib.sha256(content).hexdigest(),
        "size": len(content),
    }


def main_class(jar: Path) -> str:
    with zipfile.ZipFile(jar) as archive:
        lines = archive.read(ENTRY_POINT).decode().splitlines()
    return next(line.strip() for line in lines if line.strip() and not line.startswith("#"))


def pin(version: str, cache: Path) -> Path:
    folder = jgo.build(f"org.neo4j:neo4j:{version}", cache_dir=cache).path
    files = {path.name: path for path in folder.glob("*/*.jar")}
    lock = tomllib.loads((folder / "jgo.lock.toml").read_text(encoding="utf-8"))
    rows = sorted({json.dumps(describe(entry, files)) for entry in lock["dependencies"] if entry["packaging"] == "jar"})
    if len(rows) != len(files):
        raise SystemExit(f"jgo fetched {len(files)} jars but its lock file lists {len(rows)}.")
    entry_point = main_class(files[f"neo4j-{version}.jar"])
    jars = ",\n".join(rows)
    target = MANIFESTS / f"{version.split('.')[0]}.json"
    target.write_text(f'{{"version": "{version}", "main_class": "{entry_point}", "jars": [\n{jars}\n]}}\n', "utf-8")
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="a release of org.neo4j:neo4j")
    parser.add_argument("--cache", type=Path, help="a jgo cache to reuse (default: a temporary one)")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(pin(arguments.version, arguments.cache or Path(scratch)))


if __name__ == "__main__":
    main()
