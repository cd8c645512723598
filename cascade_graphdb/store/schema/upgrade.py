"""The door for every write: an older store is first raised to our format, under a lease on all of it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ... import progress
from ...model.statements import statements
from ..driver.connection import Connection
from ..locking.writer import Writer, holding
from . import migrations, version


@contextmanager
def writing(connection: Connection, network: str, analysis: str | None = None) -> Iterator[Writer]:
    """Take the lease on an analysis, or on a whole network, in a store of our format, and yield its writer."""
    if version.prepare(connection) < version.VERSION:
        _migrate(connection)
    with holding(connection, network, analysis) as writer:
        # A later release may have raised the store while we waited.
        version.check_version(connection)
        yield writer


def _migrate(connection: Connection) -> None:
    """Apply the migrations that have not ended, from the start of one that was cut off.

    The store takes a migration's number before its first write, so that from then on older releases refuse it.
    """
    texts = statements("schema/schema")
    with holding(connection, None) as writer:
        whole = version.check_version(connection) or migrations.FIRST_FORMAT
        for migration in [each for each in migrations.MIGRATIONS if each.number > whole]:
            progress.info(f"Raising the database to format {migration.number}: {migration.description}.")
            writer.run(texts["begin_migration"], {"version": migration.number})
            writer.turn_away_latecomers()
            migration.apply(writer)
            writer.run(texts["end_migration"], {})
