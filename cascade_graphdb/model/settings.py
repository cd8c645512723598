"""What a cascade is asked to do: its stages and their settings."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from .. import progress
from ..errors import UsageError

BUILT_IN = ("lca", "cpa", "gce")
PRESETS = ("default", "paper")

DetectorFunction = Callable[[Any], Any]
Detectors = str | DetectorFunction | Sequence[str | DetectorFunction]


@dataclass(frozen=True)
class Stage:
    """One detector of a cascade, which runs until it finds nothing or has had `cap` iterations."""

    name: str
    cap: int | None = None
    function: DetectorFunction | None = field(default=None, compare=False)

    def __str__(self) -> str:
        return self.name if self.cap is None else f"{self.name}:{self.cap}"


class _Number(NamedTuple):
    detectors: tuple[str, ...] | None
    """Those that use it; None for all."""
    allows: Callable[[float], bool]
    expected: str


_NUMBERS = {
    "threshold": _Number(("lca",), lambda x: 0 <= x <= 1, "a number from 0 to 1"),
    "min_density": _Number(("lca",), lambda x: 0 <= x <= 1, "a number from 0 to 1"),
    "k": _Number(("cpa", "gce"), lambda x: 3 <= x < 2**31 and x == int(x), "a whole number of at least 3"),
    "extensive_ratio": _Number(("cpa",), lambda x: 0 < x < 1, "a number between 0 and 1"),
    "alpha": _Number(("gce",), lambda x: 0 < x <= 20, "a number above 0 and at most 20"),
    "phi": _Number(("gce",), lambda x: 0 < x <= 1, "a number above 0 and at most 1"),
    "epsilon": _Number(("gce",), lambda x: 0 < x <= 1, "a number above 0 and at most 1"),
    "min_size_cv": _Number(None, lambda x: x >= 0, "a number of at least 0"),
}


@dataclass(frozen=True)
class Settings:
    """Everything that decides a cascade's result, apart from the graph.

    >>> Settings().changed(detector="gce:1, lca", alpha=1.2).detector
    'gce:1,lca'
    """

    stages: tuple[Stage, ...] = (Stage("lca"),)
    preset: str = "default"
    threshold: float | None = None
    min_density: float = 0.001
    k: int | None = None
    extensive_ratio: float = 0.5
    alpha: float = 1.0
    phi: float = 0.75
    epsilon: float = 0.6
    min_size_cv: float | None = None

    @property
    def detector(self) -> str:
        return ",".join(map(str, self.stages))

    @property
    def unnamed_detectors(self) -> list[str]:
        """The user's own detectors for which we hold a name but no function."""
        return [stage.name for stage in self.stages if stage.name not in BUILT_IN and stage.function is None]

    def changed(self, *, detector: Detectors | None = None, preset: str | None = None, **numbers: Any) -> Settings:
        """Return these settings with what the user gave. None leaves a setting as it is."""
        stages = self.stages if detector is None else _user_stages(detector)
        if preset not in (None, *PRESETS):
            raise UsageError(f"there is no preset {preset!r}. Use --preset {' or '.join(PRESETS)}.")
        given = {name: checked(name, value) for name, value in numbers.items() if value is not None}
        settings = replace(self, stages=stages, preset=preset or self.preset)
        for name in [name for name in given if not settings._uses(name)]:
            progress.notice(f"{flag(name)} is ignored: {settings.detector} does not use it.")
            del given[name]
        return replace(settings, **given)

    def to_dict(self) -> dict[str, Any]:
        """Return the settings that the stages use, as plain values."""
        numbers = {name: getattr(self, name) for name in _NUMBERS if self._uses(name)}
        return {"detector": self.detector, "preset": self.preset, **numbers}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Settings:
        """Undo `to_dict`. This imports nothing, so a user's detector comes back as a name alone."""
        values = {each.name: stored[each.name] for each in fields(cls)[1:] if stored.get(each.name) is not None}
        return cls(tuple(map(_stage, stored["detector"].split(","))), **values)

    def _uses(self, name: str) -> bool:
        users = _NUMBERS[name].detectors
        return users is None or any(stage.name in users for stage in self.stages)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def allows(name: str, value: object) -> bool:
    """Say whether the numeric setting `name` can take this value."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return math.isfinite(value) and _NUMBERS[name].allows(float(value))


def checked(name: str, value: Any) -> Any:
    """Return a numeric setting in its own type, or say what is wrong with it."""
    if name not in _NUMBERS:
        raise UsageError(f"there is no setting {name!r}. The settings are detector, preset, {', '.join(_NUMBERS)}.")
    if not allows(name, value):
        raise UsageError(f"{flag(name)} must be {_NUMBERS[name].expected}, not {value!r}.")
    return int(value) if name == "k" else float(value)


def check_given(given: dict[str, Any]) -> None:
    """Refuse settings that no analysis could take, before any work is done."""
    Settings().changed(detector=given.get("detector"), preset=given.get("preset"))
    for name in given.keys() - {"detector", "preset"}:
        checked(name, given[name])


def check_count(name: str, value: object, least: int = 1) -> None:
    """Refuse anything but None or a whole number of at least `least`."""
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
        raise UsageError(f"{flag(name)} must be a whole number of at least {least}, not {value!r}.")


def detector_name(detector: Detectors) -> str:
    """Return the standard spelling of what the user gave as a detector."""
    return ",".join(map(str, _user_stages(detector)))


def _user_stages(detector: Detectors) -> tuple[Stage, ...]:
    from ..detectors.importing import function_name, import_function

    stages = []
    for part in detector if isinstance(detector, list | tuple) else [detector]:
        if callable(part):
            stages.append(Stage(function_name(part), function=part))
        elif isinstance(part, str):
            for stage in map(_stage, part.split(",")):
                own = stage.name not in BUILT_IN
                stages.append(replace(stage, function=import_function(stage.name)) if own else stage)
        else:
            raise UsageError(f"a detector is a name or a function, not a {type(part).__name__}.")
    if not stages:
        raise UsageError("the list of detectors is empty. Name at least one.")
    return tuple(stages)


def _stage(text: str) -> Stage:
    name, cap = text.strip(), None
    if capped := re.fullmatch(r"(.*):([0-9]{1,9})", name):
        name, cap = capped[1], int(capped[2])
    if cap == 0:
        raise UsageError(f"--detector {text.strip()} allows no iteration. Give a cap of 1 or more.")
    if name.lower() in BUILT_IN:
        return Stage(name.lower(), cap)
    if not re.fullmatch(r"[\w.]+:[\w.<>]+", name):
        raise UsageError(
            f"there is no detector {text.strip()!r}. Use {', '.join(BUILT_IN)}, a list such as gce:1,lca, "
            "or package.module:function."
        )
    return Stage(name, cap)
