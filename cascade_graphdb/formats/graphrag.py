"""GraphRAG's output folder: its entities and relationships in, and its table of communities out."""

from __future__ import annotations

import filecmp
import hashlib
import json
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import progress
from ..errors import InputError
from ..model.graph import FloatArray, Graph
from .export.targets import export_target, whole_file
from .extras import require

COMMUNITIES = "communities.parquet"

Versions = dict[int, tuple[str, str]]
"""For each community's number, a digest of all that its summary is made from, and the day when that last changed."""

_NEEDED = {"entities.parquet": ("id", "title"), "relationships.parquet": ("id", "source", "target")}
_OPTIONAL = "description", "weight", "text_unit_ids"
_STAMP = b"cascade_graphdb"
_NAMESPACE = uuid.UUID("5c1f7a52-0b0e-4c56-9f3d-6a1de3b7c841")


class Index(NamedTuple):
    """What GraphRAG drew from its documents. Nodes go by title, since it gives new ids whenever it indexes."""

    entities: pd.DataFrame
    relationships: pd.DataFrame
    graph: Graph


class Stamp(NamedTuple):
    """What we note in the metadata of a table that we write, for the next call."""

    network: str
    folder: str
    max_size: int
    versions: Versions


def check_folder(given: str | PathLike[str]) -> Path:
    """Return the folder's full path, or refuse one whose tables can't be read or written. No rows are read."""
    folder = Path(given).expanduser()
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give GraphRAG's output folder, which holds entities.parquet.")
    for name in _NEEDED:
        if not (folder / name).is_file():
            way_on = "Give GraphRAG's output folder, once `graphrag index` has filled it"
            if (folder / "output" / name).is_file():
                way_on = f"Give {folder / 'output'}"
            raise InputError(f"{folder} has no {name}. {way_on}.")
    require("pyarrow", "parquet", "reading GraphRAG's tables", InputError)
    for name, needed in _NEEDED.items():
        with _opened(folder / name) as file:
            present = file.schema_arrow.names
        if missing := [column for column in needed if column not in present]:
            raise InputError(
                f"{folder / name} has no column {missing[0]!r}. It needs {', '.join(needed)}, as GraphRAG 3 writes."
            )
    export_target(folder / COMMUNITIES)
    return folder.resolve()


def read_index(folder: Path) -> Index:
    entities, relationships = (_read_table(folder / name) for name in _NEEDED)
    if repeated := int(entities["title"].duplicated().sum()):
        progress.notice(f"{repeated:,} of the entities repeat a title. As in GraphRAG, the last of each counts.")
    entities = entities.drop_duplicates("title", keep="last")
    relationships["weight"] = weights = _weights(relationships["weight"])
    ends = relationships[["source", "target"]]
    graph = Graph.from_ends(ends["source"].tolist(), ends["target"].tolist(), weights=weights)
    if not graph.edge_count:
        raise InputError(f"{folder / 'relationships.parquet'} links no two entities. Run `graphrag index` first.")
    known = ends.isin(set(entities["title"]))
    if not known.to_numpy()[(ends["source"] != ends["target"]).to_numpy()].any():
        raise InputError(f"{folder}: no relationship names an entity by its title. Give two tables of one index.")
    if unknown := sorted(set(ends.to_numpy()[~known.to_numpy()])):
        progress.notice(
            f"entities.parquet lacks {len(unknown):,} of the entities that relationships name, such as "
            f"{unknown[0]!r:.60}. They help to form the communities, but are not listed in them."
        )
    return Index(entities, relationships[known.all(axis=1)], graph)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            yield file
    except (pa.ArrowException, OSError) as error:
        cause = str(error).partition("\n")[0].rstrip(".")
        raise InputError(f"{path} can't be read: {cause}. Have `graphrag index` write it again.") from error


def _read_table(path: Path) -> pd.DataFrame:
    """Return the columns that we use. One that GraphRAG may leave out holds None."""
    needed = _NEEDED[path.name]
    with _opened(path) as file:
        table = file.read([name for name in (*needed, *_OPTIONAL) if name in file.schema_arrow.names]).to_pydict()
    for name in needed:
        if None in table[name]:
            raise InputError(f"{path}, row {table[name].index(None) + 1}: {name!r} is empty. Fill it, or drop the row.")
        table[name] = list(map(str, table[name]))
    if not all(isinstance(each, list | None) for each in table.get("text_unit_ids", ())):
        raise InputError(f"{path}: the column 'text_unit_ids' does not hold lists. Make it so, or leave it out.")
    return pd.DataFrame({**dict.fromkeys(_OPTIONAL), **table}, dtype=object)


def _weights(column: pd.Series) -> FloatArray:
    """Return positive weights, so that every relationship is an edge."""
    weights = pd.to_numeric(column, errors="coerce").to_numpy(np.float64)
    usable = np.isfinite(weights) & (weights > 0)
    if column.notna().any() and not usable.all():
        progress.notice(
            f"{np.count_nonzero(~usable):,} of the weights are not above 0, and count as the least that is."
        )
    return np.where(usable, weights, weights[usable].min() if usable.any() else 1.0)


def community_table(
    index: Index, network: str, communities: pd.DataFrame, memberships: pd.DataFrame, earlier: Versions
) -> tuple[pd.DataFrame, Versions]:
    """Return a result as GraphRAG's table, and each row's version. A community without an entity is left out."""
    entities = {each.title: each for each in index.entities.itertuples(index=False)}
    outgoing = defaultdict(list)
    for each in index.relationships.itertuples(index=False):
        outgoing[each.source].append(each)
    members = defaultdict(list)
    ranked = memberships.sort_values(["community", "importance", "node"], ascending=[True, False, True])
    for number, title in zip(ranked["community"].tolist(), ranked["node"].tolist(), strict=True):
        if title in entities:
            members[number].append(title)
    parents = communities.set_index("community")["parent"].fillna(-1).astype(int).to_dict()
    children = defaultdict(list)
    for number in members:
        children[parents[number]].append(number)

    def depth(number: int) -> int:
        return 0 if parents[number] == -1 else depth(parents[number]) + 1

    rows, versions, today = [], {}, datetime.now(UTC).date().isoformat()
    for number, titles in members.items():
        inside = set(titles)
        links = [each for title in titles for each in outgoing[title] if each.target in inside]
        digest = _digest(
            [(title, entities[title].description) for title in titles]
            + [(each.source, each.target, each.weight, each.description) for each in links]
        )
        versions[number] = earlier[number] if number in earlier and earlier[number][0] == digest else (digest, today)
        rows.append(
            {
                "id": str(uuid.uuid5(_NAMESPACE, f"{network}/{number}")),
                "human_readable_id": number,
                "community": number,
                "level": depth(number),
                "parent": parents[number],
                "children": children[number],
                "title": f"Community {number}: {', '.join(titles[:3])}",
                "entity_ids": [entities[title].id for title in titles],
                "relationship_ids": sorted({each.id for each in links}),
                "text_unit_ids": sorted({str(unit) for each in links for unit in each.text_unit_ids or ()}),
                "period": versions[number][1],
                "size": len(titles),
            }
        )
    return pd.DataFrame(rows).sort_values(["level", "community"], ignore_index=True), versions


def _digest(facts: list[Any]) -> str:
    return hashlib.blake2b("\n".join(sorted(map(ascii, facts))).encode(), digest_size=12).hexdigest()


def read_stamp(folder: Path) -> Stamp | None:
    """Return None unless the folder has a table of communities that we wrote."""
    try:
        with _opened(folder / COMMUNITIES) as file:
            stamp = Stamp(**json.loads(file.schema_arrow.metadata[_STAMP]))
    except (ValueError, KeyError, TypeError):
        return None
    return stamp._replace(versions={int(number): (digest, day) for number, (digest, day) in stamp.versions.items()})


def keep_copy(folder: Path) -> Path | None:
    """Copy the table of communities, if there is one, to a name that is free. Return where its copy is."""
    original = folder / COMMUNITIES
    if not original.exists():
        return None
    copies = (folder / f"communities.backup-{number}.parquet" for number in count(1))
    copy = next(each for each in copies if not each.exists() or filecmp.cmp(original, each, shallow=False))
    if not copy.exists():
        with whole_file(copy) as file, original.open("rb") as source:
            shutil.copyfileobj(source, file)
    return copy


def write_communities(folder: Path, table: pd.DataFrame, stamp: Stamp) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = dict.fromkeys(table.columns, pa.int64()) | dict.fromkeys(["id", "title", "period"], pa.string())
    types |= dict.fromkeys(["entity_ids", "relationship_ids", "text_unit_ids"], pa.list_(pa.string()))
    schema = pa.schema(types | {"children": pa.list_(pa.int64())}, {_STAMP: json.dumps(stamp._asdict())})
    with whole_file(folder / COMMUNITIES) as file:
        pq.write_table(pa.table(table.to_dict("list"), schema), file)
