"""Commands on analyses."""

import os
import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

from ...cluster import open_cluster
from ...errors import InputError, NotFoundError, UsageError
from ...model.options import flag
from ..app import command
from ..options import (
    Analysis,
    Connecting,
    Detecting,
    Force,
    Level,
    NetworkName,
    NewName,
    Printing,
    Reading,
    Replace,
    Scheduler,
    Tag,
    Threads,
    given,
)
from .networks import read_file, selection_flags


@command()
def run(
    what: Annotated[str, Argument(metavar="FILE_OR_NETWORK", help="A file to load first, or a stored network.")],
    network: NewName = None,
    analysis: Annotated[str | None, Option(metavar="NAME", help="Its name. Default: the detector's.")] = None,
    iterations: Annotated[int | None, Option(metavar="N", min=1, help="Stop at N. A later run goes on.")] = None,
    restart: Annotated[bool, Option("--restart", help="Run it afresh, and then replace the old one.")] = False,
    replace: Replace = False,
    force: Force = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    tag: Tag = None,
    *,
    detecting: Detecting,
    reading: Reading,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Find a network's communities, or go on with an analysis. A file is loaded first.

    Settings that are left out are the stored ones.

    \b
    Examples:
      cascade-graphdb run edges.csv --detector $recommended
      cascade-graphdb run edges --detector $example --iterations 2
    """
    from ...detectors.choosing import check_given
    from ..views import print_result

    # The user's own detector may print, and standard output is for the result alone.
    with redirect_stdout(sys.stderr):
        check_given(given(detecting))
    with open_cluster(scheduler) as cluster:
        loading = read_file(what, network, reading) if is_file(what, connecting) else None
        if loading is None and network not in (None, what):
            raise InputError(f"{what}: there is no such file. Check the path; --network only names a file's copy.")
        if loading is None and given(reading).keys() & {"two_mode", "project"}:
            raise InputError(f"{what}: there is no such file. --two-mode and --project read one, so give its path.")
        if loading is None and (flags := given(reading)):
            raise UsageError(
                f"{flag(min(flags))} is for reading a file, and {what!r} is not one. Give the file's path."
            )
        with connecting.open() as database, redirect_stdout(sys.stderr):
            try:
                stored = (
                    database._load_with_run(*loading, replace=replace, force=force)
                    if loading
                    else database.network(what)
                )
            except NotFoundError as error:
                raise NotFoundError(f"{what!r} is not a file, and {error}") from error
            del loading
            options = {"analysis": analysis, "iterations": iterations, "restart": restart, "force": force, "tag": tag}
            result = stored.run(**options, threads=threads, scheduler=cluster, **given(detecting))  # type: ignore[arg-type]
            found, cypher = stored._after_run(result)
    named = "detector" in given(detecting)
    data = {**result.summary.to_dict(), "overview": asdict(found)}
    printing.print(data, lambda: print_result(result, found, cypher, connecting.words(), named=named))


@command()
def update(
    network: NetworkName,
    add: Annotated[str | None, Option(metavar="FILE", help="Edges to add to a loaded network.")] = None,
    remove: Annotated[str | None, Option(metavar="FILE", help="Edges to remove from a loaded network.")] = None,
    to: Annotated[str | None, Option(metavar="FILE", help="Make a loaded network equal to this file.")] = None,
    changed_where: Annotated[
        str | None, Option(metavar="EXPR", help="Cypher that is true of the attached nodes n whose edges changed.")
    ] = None,
    analysis: Annotated[str | None, Option(metavar="NAME", help="Update only this analysis.")] = None,
    detector: Annotated[str | None, Option(metavar="MODULE:FUNCTION", help="Your own detector, named again.")] = None,
    retune: Annotated[bool, Option("--retune", help="Choose the resolutions afresh, as a new run would.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would change, and write nothing.")] = False,
    force: Force = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    tag: Tag = None,
    *,
    reading: Reading,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Bring a network's analyses in line with its edges. Communities that stay keep their ids.

    With no file, it takes in the changes that were made in the database.

    \b
    Example:
      cascade-graphdb update edges --add new.csv --remove old.csv
    """
    from ...api.edge_changes import read_changes, refuse_both
    from ...formats import read_graph
    from ..views import print_changes

    refuse_both(to, add, remove)
    wanted = None if to is None else read_graph(to, **given(reading))
    added, removed = read_changes(add, remove, **given(reading)) if to is None else (None, None)
    with open_cluster(scheduler) as cluster, connecting.open() as database, redirect_stdout(sys.stderr):
        changes = database.network(network).update(
            added,
            removed,
            analysis=analysis,
            detector=detector,
            retune=retune,
            dry_run=dry_run,
            force=force,
            threads=threads,
            scheduler=cluster,
            changed_where=changed_where,
            to=wanted,
            tag=tag,
        )
    printing.print(changes.to_dict(), lambda: print_changes(changes))


@command()
def rewind(
    network: NetworkName,
    to: Annotated[int, Option(metavar="N", min=0, help="The last iteration to keep.")],
    analysis: Analysis = None,
    force: Force = False,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Undo the iterations after N. A later run goes on from there.

    \b
    Example:
      cascade-graphdb rewind edges --to 1
    """
    from ..views import print_summary

    with connecting.open() as database:
        summary = database.network(network).rewind(to, analysis=analysis, force=force)
    printing.print(summary.to_dict(), lambda: print_summary(summary))


@command()
def show(
    network: NetworkName, analysis: Analysis = None, level: Level = None, *, connecting: Connecting, printing: Printing
) -> None:
    """Show what an analysis found, what state it is in, and its iterations.

    \b
    Example:
      cascade-graphdb show edges --analysis $default
    """
    from ..terminal import say
    from ..views import print_answer, print_summary

    with connecting.open() as database:
        stored = database.network(network)
        info = stored.info()
        flags = selection_flags(info)
        # Stored Cypher can be read before anything has run it.
        summary = None if flags and analysis is None and not info["analyses"] else stored.show(analysis)
        readable = summary is not None and summary.status not in ("updating", "dropping")
        found = stored.overview(analysis, level=level) if readable else None

    def for_people() -> None:
        if summary is not None and found is not None:
            print_answer(summary, found)
        if flags:
            say(f"Network {network} was attached with:")
            for line in flags:
                say(f"  {line}")
        if summary is None:
            say("It has no analysis yet. `run` makes one.")
        else:
            print_summary(summary)

    data = {"network": network} if summary is None else {**summary.to_dict(), "overview": found and asdict(found)}
    printing.print({**data, "selection": info} if flags else data, for_people)


@command()
def export(
    network: NetworkName,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output.")],
    table: Annotated[
        str | None, Option(metavar="NAME", help="memberships (the default), communities, edges or iterations.")
    ] = None,
    format: Annotated[
        str | None,
        Option(metavar="NAME", help="csv, tsv, parquet, excel, graphml, gexf, json, jsonl, snap. Default: by suffix."),
    ] = None,
    significant: Annotated[bool, Option("--significant", help="Keep only the significant communities.")] = False,
    revision: Annotated[int | None, Option(metavar="N", help="The memberships as they were at this revision.")] = None,
    raw: Annotated[bool, Option("--raw", help="Keep text that a spreadsheet would run as a formula.")] = False,
    analysis: Analysis = None,
    level: Level = None,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Write an analysis to a file, whole or not at all.

    \b
    Examples:
      cascade-graphdb export edges -o communities.csv --table communities
      cascade-graphdb export edges -o edges.graphml --significant
    """
    from ...formats import export_target

    if output == "-" and printing.as_json:
        raise UsageError("-o - and --json both want standard output. Leave one out.")
    export_target(output, table=table, format=format)
    with connecting.open() as database:
        stored, choices = (
            database.network(network),
            {"table": table, "format": format, "raw": raw, "significant": significant},
        )
        if revision is not None:
            stored.export(output, analysis=analysis, level=level, revision=revision, **choices)  # type: ignore[arg-type]
            return None if output == "-" else printing.print({"network": network, "output": output}, f"Wrote {output}.")
        result = stored.result(analysis, level=level)
    result.export(output, table=table, format=format, raw=raw, significant=significant)
    printing.print_written(result, output, f"Wrote {output}.")


def is_file(what: str, connecting: Connecting) -> bool:
    """Say whether `run` was given a file, be it a missing one. No server is started just to find that out."""
    from ...formats import network_name
    from ...store.driver.credentials import is_configured

    if what == "-" or (os.path.exists(what) and not os.path.isdir(what)):
        return True
    name = os.path.basename(what)
    signs = name != what, network_name(name) != name
    return all(signs) or (any(signs) and not is_configured(connecting.uri, connecting.env_file))
