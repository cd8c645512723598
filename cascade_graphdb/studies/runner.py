"""Running a study's cells, here or on an executor, and keeping each one that is finished."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import progress
from ..errors import BudgetError
from ..formats.export.targets import whole_file
from ..model.release import __version__
from ..model.waiting import as_they_end

Answer = dict[str, Any]


class Cell(NamedTuple):
    """One call of a pure top-level function, with all its data. The answer is something that JSON can hold."""

    function: Callable[..., Answer]
    arguments: tuple[Any, ...]

    def key(self) -> str:
        digest = hashlib.sha256()
        for piece in _pieces((__version__, self.function.__name__, self.arguments)):
            digest.update(piece)
        return digest.hexdigest()[:32]


def answer(cell: Cell) -> Answer:
    """Work out a cell. One that is over a detector's budget gives only a `note`."""
    try:
        return cell.function(*cell.arguments)
    except BudgetError as error:
        return {"note": str(error)}


def run_cells(cells: Sequence[Cell], folder: Path, executor: Executor | None = None) -> list[Answer]:
    """Return the cells' answers in order. Those in `folder` are reused, and the others are saved there as they end."""
    paths = [folder / f"{cell.key()}.json" for cell in cells]
    answers = {path: saved for path in paths if (saved := _saved(path)) is not None}
    pending = {path: cell for path, cell in zip(paths, cells, strict=True) if path not in answers}
    with ExitStack() as stack:
        advance = stack.enter_context(progress.task("Running the study", len(pending)))
        if executor is None:
            finished = ((path, answer(cell)) for path, cell in pending.items())
        else:
            futures = {}
            for path, cell in pending.items():
                future = executor.submit(answer, cell)
                stack.callback(future.cancel)
                futures[future] = path
            finished = ((futures[future], future.result()) for future in as_they_end(futures))
        for path, found in finished:
            text = json.dumps(found)
            with whole_file(path) as file:
                file.write(text.encode())
            answers[path] = json.loads(text)
            advance(1)
    return [answers[path] for path in paths]


def _saved(path: Path) -> Answer | None:
    try:
        saved = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return saved if isinstance(saved, dict) and saved else None


def _pieces(value: Any) -> Iterator[bytes]:
    """Spell a value so that equal content, and only that, gives equal bytes."""
    if isinstance(value, np.ndarray):
        yield f"array {value.dtype.str} {value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, tuple | list):
        yield f"list {len(value)};".encode()
        for each in value:
            yield from _pieces(each)
    elif isinstance(value, dict) or is_dataclass(value):
        yield from _pieces(sorted((value if isinstance(value, dict) else vars(value)).items()))
    else:
        yield json.dumps(value).encode() + b";"
