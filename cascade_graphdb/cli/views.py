"""How analyses and advice are shown to people."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING, Any

from ..detectors.registry import DEFAULT, RECOMMENDED
from .terminal import print_table, say

if TYPE_CHECKING:
    from ..analysis.changes import Changes
    from ..analysis.result import Result
    from ..model.summary import Summary
    from ..store.queries.advice import Advice

_COMMUNITIES_SHOWN = 3
_NAMES_SHOWN = 6
_IDS_SHOWN = 10
_COUNTS_SHOWN = 12
_NEXT_STEP = {
    "running": "It is being written, or was cut off: `run` goes on.",
    "paused": "`run` goes on.",
    "updating": "If that was cut off, the same `update` finishes it.",
}


def print_summary(summary: Summary) -> None:
    say(f"Network {summary.network}: {summary.nodes:,} nodes, {summary.edges:,} edges")
    state = f"Analysis {summary.analysis} ({summary.settings.preset} preset): {summary.status}"
    say(f"{state}, marks in {summary.edge_property}. {_NEXT_STEP.get(summary.status, '')}".strip())
    say()
    if not summary.history:
        say("No community was found." if summary.status == "complete" else "No iteration is finished.")
        return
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


def print_result(result: Result, cypher: str, *, named: bool) -> None:
    """Show the iterations, a few communities by name, and `cypher` to try. `named`: the user chose the detector."""
    from ..analysis.advice import advice

    print_summary(result.summary)
    if hint := advice(result):
        say()
        say(hint)
    elif not named and result.summary.settings.name == DEFAULT:
        say()
        say(f"This is the default detector, {DEFAULT}. --detector {RECOMMENDED} usually gives a better answer.")
    found = result.findings
    table = found.table.sort_values(["significant", "size"], ascending=False, kind="stable")
    if table.empty:
        return
    first, degrees = table["iteration"] == 1, found.graph.edges.degrees()
    rows: list[list[Any]] = []
    for row in [*table.index[first][:_COMMUNITIES_SHOWN], *table.index[~first][:_COMMUNITIES_SHOWN]]:
        members = found.cover.members[row]
        members = members[(-degrees[members]).argsort(kind="stable")]
        more = f" and {len(members) - _NAMES_SHOWN:,} more" if len(members) > _NAMES_SHOWN else ""
        figures = [table.at[row, name] for name in ("community", "iteration", "size")]
        verdict = "yes" if table.at[row, "significant"] else "no"
        rows.append([*figures, verdict, ", ".join(found.graph.names(members[:_NAMES_SHOWN])) + more])
    say()
    say(f"{len(table):,} communities, {int(table['significant'].sum()):,} of them significant. Some of them:")
    print_table(["community", "iter", "size", "significant", "members"], rows)
    say()
    say("Try next, a query of the cookbook or your own Cypher:")
    community, iteration, *_ = next((row for row in rows if row[1] > 1), rows[0])
    for step in _next_steps(result.summary, cypher, community, iteration > 1):
        say(f"  {step}")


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


def _next_steps(summary: Summary, cypher: str, community: int, shadowed: bool) -> list[str]:
    where = ["--network", str(summary.network), "--analysis", summary.analysis]
    commands = [
        ["query", "shadowed-by" if shadowed else "community-members", *where, "--param", f"community={community}"],
        ["query", *where, "--cypher", cypher],
    ]
    return [shlex.join(["cascade-graphdb", *command]) for command in commands]
