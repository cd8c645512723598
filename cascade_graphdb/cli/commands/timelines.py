"""The command that replays timed edges."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..app import command
from ..options import Connecting, Force, Printing, Reading, Threads, given
from .analyses import is_file

if TYPE_CHECKING:
    import pandas as pd

_KINDS = "born", "dissolved", "merged", "split", "changed"
_MOST_WINDOWS = 30
_MOST_EVENTS = 20


@command()
def timeline(
    what: Annotated[str, Argument(metavar="FILE_OR_NETWORK", help="A table of timed edges, or an attached network.")],
    time: Annotated[str, Option(metavar="COLUMN", help="The column of times, or the relationships' property.")],
    every: Annotated[str, Option(metavar="LENGTH", help="Start a window this often: 6h, 1d, 2w, 1mo, or a number.")],
    window: Annotated[str | None, Option(metavar="LENGTH", help="How long each window is. Default: --every.")] = None,
    time_format: Annotated[
        str | None, Option(metavar="FORM", help="day-first, month-first, s, ms, us, ns, excel, or a pattern: %d%m%Y.")
    ] = None,
    time_zone: Annotated[str | None, Option(metavar="NAME", help="Whose clock cuts the windows. Default: UTC.")] = None,
    network: Annotated[
        str | None, Option(metavar="NAME", help="Default: the file's name, or NETWORK-timeline.")
    ] = None,
    levels: Annotated[bool, Option("--levels", help="Add the coarser and finer levels of each window.")] = False,
    replace: Annotated[bool, Option("--replace", help="Start over if the name has other data or settings.")] = False,
    force: Force = False,
    threads: Threads = None,
    *,
    reading: Reading,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Replay timed edges window by window, and record what was born, merged and split.

    Repeats within a window add up to a weight. A timeline that was cut off goes on, as does one whose data has grown.

    \b
    Examples:
      cascade-graphdb timeline calls.csv --time date --every 1d --window 7d
      cascade-graphdb timeline staff --time sent_at --every 1mo
    """
    from ...api.timeline import ANALYSIS, plan_of_table
    from ...timed.settings import TimelineSettings

    options: Any = given(reading)
    times: Any = {"time": time, "every": every, "window": window, "time_format": time_format, "time_zone": time_zone}
    settings = TimelineSettings.of(**times, combine=options.get("combine"), levels=levels)
    planned = plan_of_table(what, network, settings, options) if is_file(what, connecting) else None
    writing: Any = {"replace": replace, "force": force, "threads": threads}
    with connecting.open() as database:
        if planned:
            stored = database._replay(*planned, **writing)
        else:
            stored = database.timeline(what, **times, network=network, levels=levels, **writing, **options)
        revisions, events = stored.revisions(ANALYSIS), stored.history(ANALYSIS)
        first = stored.memberships_at(int(revisions["revision"].iloc[0]), analysis=ANALYSIS)
    revisions = _with_counts(revisions, events, set(first["community"].tolist()))
    data = {"network": stored.name, "analysis": ANALYSIS, "revisions": revisions}
    printing.print(data, lambda: _print_account(stored.name, revisions, events, connecting.words()))


def _with_counts(revisions: "pd.DataFrame", events: "pd.DataFrame", ids: set[int]) -> "pd.DataFrame":
    """Add each revision's number of communities, and of events by kind. `ids` are those of the first."""
    counts = {name: [0] * len(revisions) for name in ("communities", *_KINDS)}
    by_revision = dict(list(events.groupby("revision")))
    for row, number in enumerate(revisions["revision"]):
        for event in by_revision[number].to_dict("records") if number in by_revision else ():
            ids.difference_update(event["before"])
            ids.update(event["after"])
            counts[event["kind"]][row] += 1
        counts["communities"][row] = len(ids)
    return revisions.assign(**counts)


def _print_account(name: str, revisions: "pd.DataFrame", events: "pd.DataFrame", flags: list[str]) -> None:
    """Print the last windows' counts, and the events of the largest communities."""
    from ...formats.cells import counted
    from ..terminal import print_frame, say

    tags = revisions["tag"].dropna().unique()
    say(f"Timeline {name}: {counted(len(tags), 'window')}, from {tags[0]} to {tags[-1]}.")
    say()
    if len(revisions) > _MOST_WINDOWS:
        say(f"The last {_MOST_WINDOWS} of {len(revisions):,} revisions:")
    print_frame(revisions.drop(columns="at").tail(_MOST_WINDOWS))
    say()
    events = events[events["kind"] != "changed"]
    if len(events) > _MOST_EVENTS:
        say(f"The {_MOST_EVENTS} largest of {len(events):,} births, ends, merges and splits:")
        sizes = (events["sizes_before"] + events["sizes_after"]).map(sum)
        events = events.loc[sizes.nlargest(_MOST_EVENTS).index].sort_index()
    if len(events):
        columns = ["tag", "kind", "level", "sizes_before", "sizes_after", "caption"]
        print_frame(events[columns].rename(columns=lambda name: name.replace("_", " ")))
        say()
    say(f"Every event: {shlex.join(['cascade-graphdb', 'history', name, *flags])}")
