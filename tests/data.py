"""Reference data that is not part of the repository."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CASCADE_GRAPHDB_DATA", ROOT.parent / "shared")).resolve()


def reference(relative):
    """Return the path of a reference file, or skip the test where it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in CASCADE_GRAPHDB_DATA ({DATA})")
    return path


def expected_iterations(network, detector, preset):
    with reference("expected/iterations.csv").open() as file:
        wanted = (network, detector, preset)
        return [row for row in csv.DictReader(file) if (row["network"], row["detector"], row["preset"]) == wanted]


PAPER_NETWORKS = ["arXiv", "Email", "Gnutella", "Internet", "PGP", "Power", "Protein", "Words"]
