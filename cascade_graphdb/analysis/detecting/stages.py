"""Which detector runs next, at which resolution, and when a cascade stops."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

from ... import progress
from ...detectors.registry import DETECTORS, detector_of, is_refined
from ...errors import UsageError
from ...model.settings import Settings, Stage
from ...model.summary import Iteration

LEAST_YIELD = 1e-4
"""The share of all edges that a later pass of a refined cascade must claim for another to follow."""
LEAST_THOROUGH_YIELD = 0.05
"""The same for `auto`, whose every pass looks everywhere, and so leaves next to nothing for the next."""


class Held(NamedTuple):
    """A resolution that an iteration must use, which bypasses the rules for choosing and stopping."""

    detector: str
    resolution: float | None


def next_stages(
    settings: Settings, history: Sequence[Iteration], hold: Held | None, edges: int
) -> list[tuple[Stage, float | None]]:
    """Return the stages to try in turn for the next iteration, each with any fixed resolution. None means the end."""
    stages = open_stages(settings, [iteration.detector for iteration in history])
    if hold is not None:
        return [(stage, hold.resolution) for stage in stages if stage.name == hold.detector][:1]
    if is_refined(settings) and len(history) > 1:
        stages = [stage for stage in stages if not _is_exhausted(stage, history[-1], edges)]
    if not stages or _sizes_too_even(settings, history):
        return []
    return [(stage, _fixed_resolution(settings, stage, history)) for stage in stages]


def _is_exhausted(stage: Stage, last: Iteration, edges: int) -> bool:
    least = LEAST_THOROUGH_YIELD if detector_of(stage).always_refined else LEAST_YIELD
    return stage.name == last.detector and last.assigned_edges < least * edges


def open_stages(settings: Settings, detectors: Iterable[str]) -> list[Stage]:
    """Return the stages that may still run, after iterations by these detectors."""
    stages, used = list(settings.stages), 0
    for detector in detectors:
        while stages and stages[0].name != detector:
            stages, used = stages[1:], 0
        used += 1
        if stages and used == stages[0].cap:
            stages, used = stages[1:], 0
    return stages


def held_resolutions(settings: Settings, resolutions: Iterable[Any]) -> list[Held]:
    """Pair each resolution with its detector: the one given with it, else the first open stage that can take it."""
    held: list[Held] = []
    for entry in resolutions:
        named, value = entry if isinstance(entry, tuple | list) else (None, entry)
        stages = open_stages(settings, [each.detector for each in held])
        fitting = _first_fitting([stage for stage in stages if named in (None, stage.name)], value)
        if fitting is None:
            takes = [
                f"{each.title} takes {each.resolution.described}" for each in DETECTORS.values() if each.resolution
            ]
            raise UsageError(
                f"resolution {len(held) + 1}, {entry!r}, fits no stage of {settings.detector} that is left. "
                f"{', '.join(takes)}."
            )
        held.append(fitting)
    return held


def _first_fitting(stages: Iterable[Stage], value: Any) -> Held | None:
    for detector in map(detector_of, stages):
        if detector.resolution is not None:
            name = detector.resolution.setting
            with suppress(UsageError):
                return Held(detector.name, detector.options[name].check(name, value))
        elif value is None or value != value or (detector.reports and isinstance(value, Real)):
            return Held(detector.name, None)
    return None


def _fixed_resolution(settings: Settings, stage: Stage, history: Sequence[Iteration]) -> float | None:
    """Return the user's own resolution, which holds for its detector's first iteration."""
    resolution = detector_of(stage).resolution
    if resolution is None or not resolution.fixes_first or any(each.detector == stage.name for each in history):
        return None
    return settings.values[resolution.setting]


def _sizes_too_even(settings: Settings, history: Sequence[Iteration]) -> bool:
    if settings.min_size_cv is None or len(history) != 1 or history[0].size_cv >= settings.min_size_cv:
        return False
    progress.info(
        f"Stopped after iteration 1: its community sizes vary by {history[0].size_cv:.2f}, "
        f"below --min-size-cv {settings.min_size_cv:g}."
    )
    return True
