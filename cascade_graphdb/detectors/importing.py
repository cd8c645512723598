"""Finding and naming the user's own detector. Only a name that the user has just given is ever imported."""

import os
import re
import sys
from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module
from typing import Any

from ..errors import UsageError


def import_function(name: str) -> Callable[[Any], Any]:
    """Return the function that `package.module:function` names. The working folder is searched last."""
    module, _, path = name.partition(":")
    folder = os.getcwd()
    sys.path.append(folder)
    try:
        function: Any = reduce(getattr, path.split("."), import_module(module))
    except Exception as error:
        raise UsageError(
            f"can't load the detector {name}: {type(error).__name__}: {error}. "
            "Name a function of a module that is installed or in this folder."
        ) from error
    finally:
        sys.path.reverse()
        sys.path.remove(folder)
        sys.path.reverse()
    if not callable(function):
        raise UsageError(f"the detector {name} is a {type(function).__name__}. Name a function.")
    return function


def function_name(function: Callable[[Any], Any]) -> str:
    """Return the name under which an analysis records a function.

    >>> function_name(partial(sorted, reverse=True))
    'builtins:sorted'
    """
    while isinstance(function, partial):
        function = function.func
    named = function if hasattr(function, "__qualname__") else type(function)
    return re.sub(r"[^\w.]", "_", str(named.__module__)) + ":" + re.sub(r"[^\w.<>]", "_", named.__qualname__)
