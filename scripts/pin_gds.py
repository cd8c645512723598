"""Pin the release of Neo4j's GDS that the benchmarks run: `python scripts/pin_gds.py 2.13.9`.

Rewrites benchmarks/gds.json with the jars that GDS needs and that Neo4j 5 does not bring in a version of its own.
"""

import argparse
import json
from pathlib import Path

import jgo
from pin_neo4j import MANIFESTS, describe

TARGET = Path(__file__).resolve().parents[1] / "benchmarks" / "gds.json"
PARTS = ("proc", "opengds-extension", "open-write-services")


def library(jar: dict) -> str:
    """Return a jar's path without its version and file name."""
    return jar["path"].rsplit("/", 2)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="a release of org.neo4j.gds:proc that fits the pinned Neo4j 5")
    version = parser.parse_args().version
    artifacts = [each for part in PARTS for each in jgo.resolve(f"org.neo4j.gds:{part}:{version}")]
    jars = {library(jar): jar for jar in (describe(each) for each in artifacts if each.packaging == "jar")}
    brought = set(map(library, json.loads((MANIFESTS / "5.json").read_bytes())["jars"]))
    rows = sorted(json.dumps(jar) for name, jar in jars.items() if name not in brought)
    TARGET.write_text(f'{{"version": "{version}", "jars": [\n' + ",\n".join(rows) + "\n]}\n", "utf-8")
    print(TARGET)


if __name__ == "__main__":
    main()
