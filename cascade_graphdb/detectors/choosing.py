"""Makes `Settings` from what the user gave or the database holds, and checks them against the registry."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from .. import progress
from ..errors import UsageError
from ..model.options import SharedSettings, declared, flag
from ..model.settings import DetectorFunction, Detectors, Settings, Stage
from .entry import Weights
from .identity import function_digest
from .importing import function_name, import_function
from .registry import (
    DEFAULT,
    DETECTORS,
    EXAMPLE_LIST,
    RECOMMENDED,
    SettingKeywords,
    all_settings,
    detector_of,
    is_refined,
)

_BY_POSITION = "preset", "threshold", "min_density", "k", "extensive_ratio", "alpha", "phi", "epsilon", "min_size_cv"
"""The order in which release 0.1.0 took settings. Later ones go by keyword alone."""
_NUMBER = re.compile(r"<[0-9]+>$")


class ChosenSettings(Settings):
    """Settings that know the registry, and so can fill in their defaults and be changed. All results carry these."""

    def __init__(self, stages: tuple[Stage, ...] = (Stage(DEFAULT),), *ordered: Any, **named: Any) -> None:
        """Take settings unchecked. `dataclasses.replace` also passes `values` and `recorded`."""
        named.pop("recorded", None)
        known = {**named.pop("values", {}), **dict(zip(_BY_POSITION[: len(ordered)], ordered, strict=True)), **named}
        options, used = all_settings(), _used(stages)
        for name in named.keys() - options.keys():
            raise TypeError(f"there is no setting {name!r}")
        values = {name: each.default if known.get(name) is None else known[name] for name, each in options.items()}
        values["levels"] = values["levels"] or values["max_size"] is not None
        idle = _idle_switches(stages, values)
        values.update(dict.fromkeys(idle))
        super().__init__(stages, values, tuple(name for name in values if name in used - idle))

    def changed(self, *, detector: Detectors | None = None, **given: Unpack[SettingKeywords]) -> Settings:
        """Return these settings with what the user gave. None leaves a setting as it is."""
        return chosen_settings({"detector": detector, **given}, self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Settings:
        """Undo `to_dict`."""
        return stored_settings(stored)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also take a pickle of release 0.1.0, in which each setting is a field."""
        vars(self).update(state if "values" in state else vars(ChosenSettings(**state)))


def chosen_settings(given: Mapping[str, Any], old: Settings | None = None) -> Settings:
    """Return the `old` settings, or else the defaults, with what the user gave. None leaves a setting as it is.

    >>> settings = chosen_settings({"detector": "gce:1, lca", "alpha": 1.2})
    >>> settings.detector, settings.alpha
    ('gce:1,lca', 1.2)
    """
    old = old or ChosenSettings()
    stages = old.stages if given.get("detector") is None else user_stages(given["detector"])
    if _unnumbered(stages) == old.stages:
        # Release 0.1.0 did not number the functions that share a name.
        stages = _unnumbered(stages)
    values, used = _checked(given), _used(stages)
    for name in [name for name in values if name not in used]:
        progress.notice(f"{flag(name)} is ignored: {replace(old, stages=stages).detector} does not use it.")
        del values[name]
    settings = ChosenSettings(stages, values={**old.values, **values})
    _check_weighted(settings)
    _check_levels(settings)
    if (settings.shards or 1) > 1 and "shards" in used and stages != (Stage(RECOMMENDED),):
        raise UsageError(f"--shards needs --detector {RECOMMENDED} alone. Leave out the one, or the other detectors.")
    return settings


def stored_settings(stored: Mapping[str, Any]) -> Settings:
    """Undo `Settings.to_dict`. This imports nothing, so a user's detector comes back as a name alone."""
    return ChosenSettings(tuple(map(_stage, stored["detector"].split(","))), values=stored)


def check_given(given: Mapping[str, Any]) -> None:
    """Refuse settings that no analysis could take, before any work is done."""
    if given.get("detector") is not None:
        user_stages(given["detector"])
    _checked(given)


def analysis_name(detector: Detectors, refine: bool | None, levels: bool = False) -> str:
    """Return the name of an analysis by what the user gave as a detector.

    >>> analysis_name("GCE:1, lca", refine=True)
    'gce:1,lca-refined'
    """
    return ChosenSettings(_unnumbered(user_stages(detector)), refine=refine, levels=levels).name


def user_stages(detector: Detectors) -> tuple[Stage, ...]:
    """Return the stages that the user has just named, with any function of theirs imported."""
    stages: list[Stage] = []
    for part in detector if isinstance(detector, list | tuple) else [detector]:
        if callable(part):
            stages.append(Stage(_own_name(part, stages), function=part))
        elif isinstance(part, str):
            for stage in map(_stage, part.split(",")):
                stages.append(replace(stage, function=import_function(stage.name)) if stage.is_own else stage)
        else:
            raise UsageError(f"a detector is a name or a function, not a {type(part).__name__}.")
    if not stages:
        raise UsageError("the list of detectors is empty. Name at least one.")
    return tuple(stages)


def _own_name(function: DetectorFunction, earlier: list[Stage]) -> str:
    """Name a function. One that shares its name with a different one before it gets a number, from `<2>`."""
    name = function_name(function)
    namesakes = [stage for stage in earlier if _NUMBER.sub("", stage.name) == name and stage.function is not None]
    for stage in namesakes:
        if stage.function == function:
            return stage.name
    return f"{name}<{len(namesakes) + 1}>" if namesakes else name


def _unnumbered(stages: tuple[Stage, ...]) -> tuple[Stage, ...]:
    return tuple(replace(stage, name=_NUMBER.sub("", stage.name)) for stage in stages)


def function_digests(settings: Settings) -> list[str]:
    """Return a digest for each stage, which is empty unless we hold the user's function for it."""
    return ["" if stage.function is None else function_digest(stage.function) for stage in settings.stages]


def _used(stages: tuple[Stage, ...]) -> set[str]:
    return set(declared(SharedSettings)).union(*(detector_of(stage).options for stage in stages))


def _idle_switches(stages: tuple[Stage, ...], values: Mapping[str, Any]) -> set[str]:
    """Return the switches that are unset, or say what these stages do anyway. They are neither stored nor shown."""
    detectors = [detector_of(stage) for stage in stages]
    refines = values["refine"] and not all(each.always_refined for each in detectors)
    declines = values["weighted"] is False and any(each.weights is Weights.BY_DEFAULT for each in detectors)
    acting = {"refine": refines, "weighted": values["weighted"] or declines}
    acting |= {name: values[name] for name in ("levels", "max_size")}
    return {name for name, acts in acting.items() if not acts}


def _check_levels(settings: Settings) -> None:
    asked = flag("max_size" if settings.max_size else "levels")
    if settings.levels and not is_refined(settings):
        raise UsageError(
            f"{asked} needs a refined analysis, which {settings.detector} is not. "
            f"Use --detector {RECOMMENDED}, or add --refine."
        )
    if settings.levels and (settings.to_dict().get("shards") or 1) > 1:
        raise UsageError(f"{asked} does not work with --shards, since levels need the whole network. Leave one out.")


def _check_weighted(settings: Settings) -> None:
    blind = [each.title for each in map(detector_of, settings.stages) if each.weights is Weights.NEVER]
    if not blind or not settings.weighted or settings.refined:
        return
    named = " and ".join(dict.fromkeys(blind))
    if len(blind) == len(settings.stages):
        raise UsageError(f"{named} can't use weights. Add --refine, which does, or leave --weighted out.")
    progress.notice(f"{named} can't use weights, so only the other stages do. With --refine, all would.")


def _checked(given: Mapping[str, Any]) -> dict[str, Any]:
    options, values = all_settings(), {}
    for name, value in given.items():
        if name == "detector" or value is None:
            continue
        if name not in options:
            raise UsageError(f"there is no setting {name!r}. The settings are detector, {', '.join(options)}.")
        unset = options[name].kind in (int, float) and isinstance(value, str) and value.lower() == "auto"
        values[name] = None if unset else options[name].check(name, value)
    return values


def _stage(text: str) -> Stage:
    name, cap = text.strip(), None
    if capped := re.fullmatch(r"(.*):([0-9]{1,9})", name):
        name, cap = capped[1], int(capped[2])
    if cap == 0:
        raise UsageError(f"--detector {text.strip()} allows no iteration. Give a cap of 1 or more.")
    if name.lower() in DETECTORS:
        return Stage(name.lower(), cap)
    if not re.fullmatch(r"[\w.]+:[\w.<>]+", name):
        raise UsageError(
            f"there is no detector {text.strip()!r}. Use {', '.join(DETECTORS)}, a list such as {EXAMPLE_LIST}, "
            "or package.module:function."
        )
    return Stage(name, cap)
