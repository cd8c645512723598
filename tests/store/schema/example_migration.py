"""A migration for the tests. As a program, it loads a network and is killed halfway through raising the store."""

import os
import signal

import numpy as np

import cascade_graphdb as cg
from cascade_graphdb.store.schema import migrations, version

FORMAT = version.VERSION + 1
_TODO = "MATCH (n:CascadeNode) WHERE n.raised IS NULL RETURN elementId(n)"
_RAISE = """UNWIND $nodes AS handle MATCH (n) WHERE elementId(n) = handle
SET n.raised = coalesce(n.raised, 0) + 1 RETURN count(n) AS matched"""


def raising_nodes(halfway=lambda: None):
    """Return a migration's work: to count on each node how often it was raised, with a call between two batches."""

    def apply(writer):
        nodes = np.array([handle for (handle,) in writer.connection.read(_TODO)], object)
        first, second = np.array_split(nodes, 2)
        writer.write("Raising nodes", _RAISE, len(first), lambda rows: {"nodes": first[rows].tolist()})
        halfway()
        writer.write("Raising nodes", _RAISE, len(second), lambda rows: {"nodes": second[rows].tolist()})

    return apply


def add_migration(patch, apply):
    """Become the next release. `patch` is a `setattr`."""
    number = version.VERSION + 1
    patch(migrations, "MIGRATIONS", (*migrations.MIGRATIONS, migrations.Migration(number, "an example", apply)))
    patch(version, "VERSION", number)


if __name__ == "__main__":
    add_migration(setattr, raising_nodes(lambda: os.kill(os.getpid(), signal.SIGKILL)))
    cg.connect().load([(1, 2)], name="other")
