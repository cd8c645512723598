"""How analyses and advice are shown to people."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING, Any

from ..detectors.registry import DEFAULT, RECOMMENDED
from ..model.summary import counted_apart
from .terminal import print_frame, print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from ..analysis.changes import Changes
    from ..analysis.result import Result
    from ..model.summary import Overview, Summary
    from ..store.queries.advice import Advice

_IDS_SHOWN = 10
_COUNTS_SHOWN = 12
_NEXT_STEP = {
    "running": "It is being written, or was cut off: `run` goes on.",
    "paused": "`run` goes on.",
    "updating": "If that was cut off, the same `update` finishes it.",
    "dropping": "If that was cut off, the same `drop` finishes it.",
}


def print_summary(summary: Summary) -> None:
    say(f"Network {summary.network}: {summary.nodes:,} nodes, {summary.edges:,} edges")
    state = f"Analysis {summary.analysis} ({summary.settings.preset} preset): {summary.status}"
    say(f"{state}, marks in {summary.edge_property}. {_NEXT_STEP.get(summary.status, '')}".strip())
    if not summary.history:
        return
    say()
    headings = ["iter", "detector", "resolution", "communities", "assigned", "left", "of all", "assignable", "size cv"]
    rows = [
        [
            *(row[name] for name in ("iteration", "detector", "resolution")),
            *(f"{row[name]:,}" for name in ("communities", "assigned_edges", "remaining_edges")),
            *(f"{row[name]:.1%}" for name in ("remaining_share", "remaining_assignable_share")),
            f"{row['size_cv']:.2f}",
        ]
        for row in summary.to_dict()["iterations"]
    ]
    print_table([heading.replace(" ", "_") for heading in headings], rows, numeric=range(2, len(headings)))


def print_answer(summary: Summary, found: Overview) -> None:
    """Show how many communities there are, what they cover, why that is poor if it is, and the largest."""
    count, so_far = found.communities, "" if summary.status == "complete" else " so far"
    if count:
        covered = (
            f"{found.covered_nodes:,} of {summary.nodes:,} nodes ({found.covered_nodes / max(summary.nodes, 1):.1%})"
        )
        subject = counted_apart(count, found.within) + (
            ", cover" if found.within else " covers" if count == 1 else " cover"
        )
        verb = "is" if found.significant == 1 else "are"
        say(f"{subject} {covered}{so_far}. {found.significant:,} {verb} significant.")
    else:
        say(f"No community was found{so_far}.")
    if found.advice:
        say(found.advice)
    if found.top:
        _print_tree(found)
    elif found.largest:
        say()
        rows = [
            [each.community, each.iteration, each.size, "yes" if each.significant else "no", each.caption or ""]
            for each in found.largest
        ]
        print_table(["community", "iter", "size", "significant", "caption"], rows)
    if count > len(found.largest) and not found.top:
        say(f"These are the {len(found.largest)} largest. `query largest --param limit={count}` lists all.")
    say()


def _print_tree(found: Overview) -> None:
    counts = ", ".join(f"{count:,} at level {level}" for level, count in found.levels.items())
    say(f"With levels, there are {counts}. The top of the tree:")
    say()
    rows = [
        [
            *(each.community, each.level, each.size, each.children, "yes" if each.significant else "no"),
            "- " * (each.parent is not None) + (each.caption or ""),
        ]
        for each in found.top
    ]
    print_table(["community", "level", "size", "children", "significant", "caption"], rows)
    say("`query tree` lists more, and `show --level N` one level.")


def print_result(result: Result, found: Overview, cypher: str, connection: list[str], *, named: bool) -> None:
    """Show the answer, the iterations, and `cypher` to try by these `connection` flags. `named`: a detector was."""
    summary = result.summary
    print_answer(summary, found)
    print_summary(summary)
    if not found.advice and not named and summary.settings.name == DEFAULT:
        say()
        say(f"This is the default detector, {DEFAULT}. --detector {RECOMMENDED} usually gives a better answer.")
    if not found.largest:
        return
    steps = [["community-core", "--param", f"community={found.largest[0].community}"]]
    if (shadowed := _shadowed(result)) is not None:
        steps.append(["shadowed-by", "--param", f"community={shadowed}"])
    where = ["--network", str(summary.network), "--analysis", summary.analysis, *connection]
    say()
    say("Try next, a query of the cookbook or your own Cypher:")
    for step in [*([*each, *where] for each in steps), [*where, "--cypher", cypher]]:
        say(f"  {shlex.join(['cascade-graphdb', 'query', *step])}")


def print_listing(frame: pd.DataFrame) -> None:
    """Show what is stored. The warnings have gone to standard error."""
    status = frame["status"].mask(frame["out_of_date"], frame["status"].astype(str) + ", out of date")
    print_frame(frame.assign(status=status).drop(columns=["out_of_date", "warnings"]))


def print_changes(changes: Changes) -> None:
    if changes.dry_run:
        say("This is a dry run: nothing was written.")
    if changes.added_edges or changes.removed_edges:
        say(f"Network {changes.network}: {changes.added_edges:,} edges added, {changes.removed_edges:,} removed.")
    if changes.reweighted_edges:
        say(f"Network {changes.network}: {changes.reweighted_edges:,} edges took another weight.")
    if not changes.analyses and not changes.skipped:
        say(f"Network {changes.network} has no analysis yet. `run` makes one.")
    for name, each in changes.analyses.items():
        say(f"Analysis {name}: {each.unchanged:,} communities stayed as they were, and {each.marks:,} marks changed.")
        for fate, ids in [("born", each.born), ("changed", each.changed), ("dissolved", each.dissolved)]:
            listed = ", ".join(map(str, ids[:_IDS_SHOWN])) + (", ..." if len(ids) > _IDS_SHOWN else "")
            say(f"  {len(ids):,} {fate}" + (f": {listed}" if ids else ""))
        if each.events:
            say(f"Revision {each.revision}:")
            _print_events([vars(event) for event in each.events[:_IDS_SHOWN]], [])
        if len(each.events) > _IDS_SHOWN:
            say(f"`history` lists all {len(each.events):,} events.")


def print_history(events: pd.DataFrame) -> None:
    if len(events):
        _print_events(
            events.assign(at=events["at"].dt.strftime("%Y-%m-%d %H:%M")).to_dict("records"), ["revision", "tag", "at"]
        )
    else:
        say("There is no such event. Each `update` records what became of the communities.")


def _print_events(events: list[dict[Any, Any]], first: list[str]) -> None:
    rows = [
        [
            *(event[name] for name in [*first, "kind", "level"]),
            *(", ".join(map(str, event[name])) for name in ("before", "after")),
            *(event[name] for name in ("joined_count", "left_count", "caption")),
        ]
        for event in events
    ]
    print_table([*first, "kind", "level", "before", "after", "joined", "left", "caption"], rows)


def print_advice(advice: Advice, commands: list[str]) -> None:
    """Show what the database holds, and each suggestion with its command."""
    if not advice.labels:
        say("The database holds no labelled nodes of yours. Check --database, or start from a file with `run FILE`.")
        return
    for title, counts in [("Nodes", advice.labels), ("Relationships", advice.types)]:
        listed = [f"{name} {count:,}" for name, count in counts.items()]
        more = f" and {len(listed) - _COUNTS_SHOWN:,} more" if len(listed) > _COUNTS_SHOWN else ""
        say(f"{title}: {', '.join(listed[:_COUNTS_SHOWN]) or 'none'}{more}")
    say()
    if not commands:
        say("A sample shows no nodes that are linked or share a neighbour. --edges makes links from any query.")
        return
    say("Nothing was attached. Pick a network, then `run` it. Adding --dry-run shows its size first.")
    for suggestion, command in zip(advice.suggestions, commands, strict=True):
        say()
        say(f"{suggestion.description}:")
        say(f"  {command}")


def _shadowed(result: Result) -> int | None:
    """Return the largest later community that shares a member with the first iteration, a significant one if any is."""
    import numpy as np

    from ..analysis.detecting.sharding import shard_count

    if shard_count(result.summary.settings) > 1:
        return None  # Its tables would have to be read.
    found = result.findings
    nodes, owners = found.cover.members.items, found.cover.members.owners()
    later = found.iterations[owners] > 1
    early = np.bincount(nodes[found.iterations[owners] == 1], minlength=found.graph.node_count) > 0
    table = found.table.iloc[np.unique(owners[later & early[nodes]])]
    ranked = table.sort_values(["significant", "size"], ascending=False, kind="stable")
    return int(ranked["community"].iloc[0]) if len(ranked) else None
