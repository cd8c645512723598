"""Keeps the import paths of earlier releases working, and so their pickles too."""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .moved import MOVED, RENAMED

_ROOT = "cascade_graphdb."


def install() -> None:
    """Answer for the moved modules. Python asks us last, so no import that succeeds without us pays for it."""
    sys.meta_path.append(_Importer())


def forwarding(module: str, *homes: str) -> Callable[[str], Any]:
    """Return a `__getattr__` for a module whose names have gone to `homes`, which are imported on first use."""

    def find(name: str) -> Any:
        for home in () if name.startswith("__") else map(_load, homes):
            if hasattr(home, name):
                return getattr(home, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Importer:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name.startswith(_ROOT) and name.removeprefix(_ROOT) in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Stand the moved module itself under its old name. One that was split gets the names of all its parts."""
        old = module.__name__.removeprefix(_ROOT)
        homes = [_load(home) for home in MOVED[old]]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in reversed(homes):
            vars(module).update({name: value for name, value in vars(home).items() if not name.startswith("__")})
        vars(module).update({before: getattr(module, now) for before, now in RENAMED.get(old, {}).items()})


def _load(home: str) -> ModuleType:
    return import_module(_ROOT + home)
