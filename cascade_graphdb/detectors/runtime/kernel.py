"""The decorator that turns a plain loop into machine code, and keeps that code on disk."""

import hashlib
import inspect
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache, NullCache
from numba.extending import is_jitted

from ... import progress
from ...errors import DetectorError
from . import pointers

Function = TypeVar("Function", bound=Callable[..., Any])

whole = cast(Callable[[Any], int], np.int64)
"""Widens an argument, so that the kernel which gets it is not compiled again for each literal or width."""

_announced = threading.Event()


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, to run without the GIL. Nothing checks its indexes or its divisors.

    A kernel that calls another must import it by name, so that an edit to the other's file is noticed.
    """
    return _compiled(function)


def uncounted_kernel(function: Function) -> Function:
    """Make a kernel that counts no references, so that passing it many arrays is cheap. It can't allocate one."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: Any) -> Function:
    compiled: Any = njit(nogil=True, error_model="numpy", **options)(function)
    if compiled is function:  # Compiled code widens 32-bit numbers; NumPy would wrap them, and give wrong results.
        raise DetectorError("the detectors need Numba's compiler, which NUMBA_DISABLE_JIT turns off. Unset it.")
    try:
        compiled._cache = _DiskCache(function)
    except (RuntimeError, OSError):  # Numba could write neither beside the source nor in the user's cache folder.
        compiled._cache = _NoCache()
    return cast(Function, compiled)


class _DiskCache(FunctionCache):
    """Numba's cache, which watches a kernel's own file, made to watch the files that it draws on too."""

    def _index_key(self, sig: Any, codegen: Any) -> tuple:
        return *super()._index_key(sig, codegen), tuple(sorted(map(_digest, _source_files(self._py_func))))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            code = super().load_overload(sig, target_context)
        except Exception:  # The files are damaged, or another release wrote them and they name what has since moved.
            code = None
            with suppress(OSError):
                self.flush()
        if code is None:
            _announce("Compiling the detector for this machine. This takes some seconds, and happens once.")
        return code

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # A full disk costs the next run a compilation, and this one nothing.
            super().save_overload(sig, data)


class _NoCache(NullCache):
    def load_overload(self, sig: Any, target_context: Any) -> None:
        _announce(
            "Compiling the detector. To keep the result for later runs, set NUMBA_CACHE_DIR to a writable folder."
        )


def _announce(text: str) -> None:
    if not _announced.is_set():
        _announced.set()
        progress.notice(text)


def _source_files(function: Any) -> set[str]:
    """Return the files that shape the code of `function`, of the kernels that it reaches, and of their named tuples."""
    files, seen, waiting = {__file__, pointers.__file__}, {function}, [function]
    while waiting:
        caller = waiting.pop()
        files.add(caller.__code__.co_filename)
        for value in (*map(caller.__globals__.get, caller.__code__.co_names), *caller.__annotations__.values()):
            if is_jitted(value) and value.py_func not in seen:
                seen.add(value.py_func)
                waiting.append(value.py_func)
            elif isinstance(value, type) and hasattr(value, "_fields"):
                files.add(inspect.getfile(value))
    return files


@cache
def _digest(file: str) -> str:
    try:
        return hashlib.sha256(Path(file).read_bytes()).hexdigest()
    except OSError:  # Inside an archive, where nobody edits it.
        return ""
