"""Pin a Neo4j release for the local server: `python scripts/pin_neo4j.py 5.26.30`.

Resolves the release's jars with jgo, and rewrites the manifest of its line in cascade_graphdb/server/fetch/manifests/.
"""

import argparse
import hashlib
import json
import zipfile
from pathlib import Path

import jgo
from jgo.maven import Artifact

MANIFESTS = Path(__file__).resolve().parents[1] / "cascade_graphdb" / "server" / "fetch" / "manifests"
ENTRY_POINT = "META-INF/services/org.neo4j.server.startup.EntryPoint"


def describe(jar: Artifact) -> dict[str, str | int]:
    content = jar.resolve().read_bytes()
    return {
        "path": "/".join([*jar.groupId.split("."), jar.artifactId, jar.version, jar.filename]),
        "sha256": hashlib.sha256(content).hexdigest(),
        "size": len(content),
    }


def main_class(jar: Artifact) -> str:
    with zipfile.ZipFile(jar.resolve()) as archive:
        lines = archive.read(ENTRY_POINT).decode().splitlines()
    return next(line.strip() for line in lines if line.strip() and not line.startswith("#"))


def pin(version: str, without: list[str]) -> Path:
    artifacts = jgo.resolve(f"org.neo4j:neo4j:{version}")
    jars = [each for each in artifacts if each.packaging == "jar" and each.artifactId not in without]
    rows = sorted({json.dumps(describe(jar)) for jar in jars})
    if len(rows) != len({jar.filename for jar in jars}):
        raise SystemExit("Two jars have the same file name, and the cache keeps them in one folder.")
    head = f'"version": "{version}", "main_class": "{main_class(jars[0])}", "without": {json.dumps(without)}'
    target = MANIFESTS / f"{version.split('.')[0]}.json"
    target.write_text("{" + head + ', "jars": [\n' + ",\n".join(rows) + "\n]}\n", "utf-8")
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="a release of org.neo4j:neo4j")
    parser.add_argument("--without", action="append", default=[], metavar="ARTIFACT", help="leave this jar out")
    arguments = parser.parse_args()
    print(pin(arguments.version, arguments.without))


if __name__ == "__main__":
    main()
