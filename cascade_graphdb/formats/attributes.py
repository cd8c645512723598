"""Node attributes, as properties that Neo4j can store."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import progress
from ..model.graph import is_integer_id
from .cells import shown

_OUR_PROPERTIES = ("id", "network")


def attribute_table(nodes: Sequence[Mapping[Any, Any]]) -> pd.DataFrame | None:
    """Return one row for each node. Without a `name`, the `label` takes that column.

    >>> attribute_table([{"label": "Ann", "id": 3}, {"tags": ("a", "b")}]).to_dict("list")
    {'name': ['Ann', None], 'original_id': [3, None], 'tags': [None, ['a', 'b']]}
    """
    keys = list(dict.fromkeys(key for node in nodes for key in node))
    if not keys:
        return None
    columns = {
        name: pd.Series([storable(node.get(key)) for node in nodes], dtype=object)
        for key, name in zip(keys, _property_names(keys), strict=True)
    }
    if "name" in columns:
        columns["name"] = pd.Series([None if value is None else str(value) for value in columns["name"]], dtype=object)
    return pd.DataFrame(columns)


def storable(value: Any) -> Any:
    """Return a boolean, 64-bit integer, float, text or list of one of those; or None for a missing value."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple):
        items = [_scalar(item) for item in value]
        kinds = set(map(type, items))
        if kinds == {int, float}:
            return [float(item) for item in items]
        nested = any(isinstance(item, list | tuple | Mapping | np.ndarray) for item in value)
        return _json(value) if nested or len(kinds) > 1 or None in items else items
    return _json(value) if isinstance(value, Mapping) else _scalar(value)


def _scalar(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float | np.floating):
        return None if np.isnan(value) else float(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    return int(value) if is_integer_id(value) else _text(value)


def _text(value: Any) -> str:
    return str(value).encode(errors="backslashreplace").decode()


def _json(value: Any) -> str:
    try:
        return _text(json.dumps(value, ensure_ascii=False, default=_scalar))
    except (TypeError, ValueError):
        return _text(value)


def _property_names(keys: Sequence[Any]) -> list[str]:
    texts = [_text(key).replace("\0", "") for key in keys]
    label = next((text for word in ("name", "label") for text in sorted(texts)[::-1] if text.lower() == word), None)
    names: list[str] = []
    for text in texts:
        name = "name" if text == label else text
        while not name or name in _OUR_PROPERTIES or name in names or (name != text and name in texts):
            name = f"original_{name}"
        if name not in (text, "name"):
            progress.notice(f"The node attribute {shown(text)} is kept as {shown(name)}, since its name is taken.")
        names.append(name)
    return names
