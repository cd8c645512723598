"""Telling apart the user's detectors that go by one name: partials of one function, lambdas and closures."""

import dis
import hashlib
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from itertools import pairwise
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from .importing import function_name

_DEPTH = 8


def function_digest(function: Callable[[Any], Any]) -> str:
    """Digest what a detector's name leaves open. Another process gets the same for the same definition.

    >>> function_digest(partial(sorted, reverse=True)) == function_digest(partial(sorted, reverse=True))
    True
    >>> function_digest(partial(sorted, reverse=True)) == function_digest(partial(sorted, reverse=False))
    False
    """
    return hashlib.sha256(ascii(_described(function, _DEPTH)).encode()).hexdigest()[:16]


def _described(value: Any, depth: int) -> Any:
    if not depth:
        return None
    inner = partial(_described, depth=depth - 1)
    if isinstance(value, partial):
        return inner(value.func), inner(value.args), inner(value.keywords)
    if isinstance(value, MethodType):
        return inner((value.__func__, value.__self__))
    if isinstance(value, FunctionType) and "<" in value.__qualname__:
        return inner(value.__code__), inner((value.__defaults__, value.__kwdefaults__)), inner(_captured(value))
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, inner(value.co_consts)
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "__qualname__"):
        return function_name(value)
    if isinstance(value, Mapping):
        return sorted(ascii([inner(key), inner(each)]) for key, each in value.items())
    if isinstance(value, set | frozenset):
        return sorted(ascii(inner(each)) for each in value)
    if isinstance(value, list | tuple):
        return [inner(each) for each in value]
    if hasattr(value, "tolist"):
        return inner(value.tolist())
    if type(value).__repr__ is object.__repr__:
        fields = getattr(value, "__dict__", {})
        return function_name(value), inner({name: each for name, each in fields.items() if not name.startswith("_")})
    return re.sub(r" at 0x[0-9A-Fa-f]+", "", repr(value))


def _captured(function: FunctionType) -> dict[str, Any]:
    """Return the values that a function takes from around it, but for those that it changes as it runs."""
    steps = _instructions(function.__code__)
    read = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    values = {name: value for name, value in function.__globals__.items() if name in read}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            values[name] = cell.cell_contents
    for step, following in pairwise(steps):
        filled = step.opname in ("LOAD_DEREF", "LOAD_GLOBAL") and following.argval in ("append", "extend", "add")
        if filled or step.opname in ("STORE_DEREF", "STORE_GLOBAL"):
            values.pop(step.argval, None)
    return values


def _instructions(code: CodeType) -> list[dis.Instruction]:
    nested = [step for each in code.co_consts if isinstance(each, CodeType) for step in _instructions(each)]
    return [*dis.get_instructions(code), *nested]
