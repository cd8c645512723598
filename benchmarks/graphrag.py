"""How many summaries a GraphRAG index keeps when its graph grows a little.

A random 1% of the Christmas Carol's relationships is held back from the first call, and is there at the second.
"""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import pandas as pd

import cascade_graphdb as cg

from .harness import DATA, Figure, MissingDataError, benchmark, fresh_server

SEEDS = range(10)
MAX_SIZE = 10


def our_leaves(db: cg.Database, folder: Path, relationships: pd.DataFrame) -> tuple[set[Any], float]:
    """Return each leaf's id with its members, and the share of all communities that need a summary."""
    relationships.to_parquet(folder / "relationships.parquet")
    changes = db.graphrag(folder, MAX_SIZE)
    leaves = {(row.id, frozenset(row.entity_ids)) for row in changes.communities.itertuples() if not row.children}
    return leaves, len(changes.need_summary) / len(changes.communities)


def leiden_leaves(relationships: pd.DataFrame, titles: set[str]) -> set[Any]:
    """Return each leaf's members, by GraphRAG 3.3's settings and seed, but on all components as we do."""
    from graspologic_native import hierarchical_leiden

    weights = {(min(a, b), max(a, b)): w for a, b, w in relationships[["source", "target", "weight"]].to_numpy()}
    edges = sorted((*pair, weight) for pair, weight in weights.items())
    settings = {"resolution": 1.0, "randomness": 0.001, "use_modularity": True, "iterations": 1, "seed": 0xDEADBEEF}
    leaves = defaultdict(set)
    for each in hierarchical_leiden(edges, max_cluster_size=MAX_SIZE, **settings):
        if each.is_final_cluster and each.node in titles:
            leaves[each.cluster].add(each.node)
    return set(map(frozenset, leaves.values()))


@benchmark
def graphrag() -> Iterator[Figure]:
    entities, path = (DATA / "graphs" / f"christmas_carol_{name}.parquet" for name in ("entities", "relationships"))
    if not path.exists():
        raise MissingDataError(f"{path.name} is not under CASCADE_GRAPHDB_DATA")
    whole, titles = pd.read_parquet(path), set(pd.read_parquet(entities)["title"])
    ours, needed, leidens = [], [], []
    with fresh_server() as server, cg.connect((at := server.start()).uri, auth=(at.user, at.password)) as db:
        for seed in SEEDS:
            fewer = whole.drop(whole.sample(frac=0.01, random_state=seed).index)
            with tempfile.TemporaryDirectory() as folder:
                shutil.copyfile(entities, Path(folder, "entities.parquet"))
                (before, _), (after, share) = (our_leaves(db, Path(folder), each) for each in (fewer, whole))
            ours.append(len(before & after) / len(before))
            needed.append(share)
            before, after = leiden_leaves(fewer, titles), leiden_leaves(whole, titles)
            leidens.append(len(before & after) / len(before))
    for what, shares, least in [
        ("leaves that keep their id and members", ours, 0.85),
        ("leaves that keep their members when Leiden runs again", leidens, None),
        ("communities of all levels that need a new summary", needed, None),
    ]:
        yield Figure(what, fmean(shares), f"{min(shares):.2f} to {max(shares):.2f}", at_least=least)
