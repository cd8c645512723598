"""The detectors: one entry each, with its settings. Everything else learns of them here.

The command line reads this to print its help, so it imports no NumPy.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, TypedDict

from ..model.options import Auto, Option, SharedSettings, declared, number
from ..model.settings import Settings, Stage
from .entry import Assignable, Detector, Pass, Resolution, Weights, run_of

if TYPE_CHECKING:
    from ..model.cover import Detection
    from ..model.graph import EdgeList
    from .runtime.workers import Workers

_FRACTION = number("a number from 0 to 1", lambda x: 0 <= x <= 1)
_PROPER_FRACTION = number("a number between 0 and 1", lambda x: 0 < x < 1)
_SHARE = number("a number above 0 and at most 1", lambda x: 0 < x <= 1)
_EXPONENT = number("a number above 0 and at most 20", lambda x: 0 < x <= 20)
_CLIQUE_SIZE = number("a whole number of at least 3", lambda x: 3 <= x < 2**31 and x == int(x), int)
_SHARDS = number("a whole number from 1 to 4,096", lambda x: 1 <= x <= 4096 and x == int(x), int)


class AutoSettings(TypedDict, total=False):
    shards: Annotated[int | Auto | None, Option("cut the network into this many parts, for --scheduler", None, _SHARDS)]


class LcaSettings(TypedDict, total=False):
    threshold: Annotated[
        float | Auto | None, Option("the similarity at which its first iteration cuts", None, _FRACTION)
    ]
    min_density: Annotated[float | None, Option("stop below this partition density", 0.001, _FRACTION)]


class CpaSettings(TypedDict, total=False):
    k: Annotated[int | Auto | None, Option("its first clique size", None, _CLIQUE_SIZE)]
    extensive_ratio: Annotated[
        float | None, Option("the second community must exceed this share of the largest", 0.5, _PROPER_FRACTION)
    ]


class GceSettings(TypedDict, total=False):
    k: Annotated[int | Auto | None, Option("the smallest seed (4)", None, _CLIQUE_SIZE)]
    alpha: Annotated[float | None, Option("the first exponent tried; higher gives smaller ones", 1.0, _EXPONENT)]
    phi: Annotated[float | None, Option("drop a seed this much covered by others", 0.75, _SHARE)]
    epsilon: Annotated[float | None, Option("drop a community that overlaps this much", 0.6, _SHARE)]


class SettingKeywords(SharedSettings, AutoSettings, LcaSettings, CpaSettings, GceSettings, total=False):
    """All settings, for editors and type checkers. None leaves a setting as it is."""


DETECTORS: dict[str, Detector] = {}


def register(detector: Detector) -> None:
    """Add a detector. The command line knows those that are there when it is imported."""
    DETECTORS[detector.name] = detector


register(
    Detector(
        "auto",
        "our best recipe, with nothing to tune",
        run_of("auto"),
        AutoSettings,
        weights=Weights.BY_DEFAULT,
        always_refined=True,
    )
)
register(
    Detector(
        "lca",
        "link clustering",
        run_of("lca"),
        LcaSettings,
        Resolution("threshold", "a threshold from 0 to 1", fixes_first=True),
        Assignable.BESIDE_ANOTHER,
    )
)
register(
    Detector(
        "cpa",
        "clique percolation",
        run_of("cpa"),
        CpaSettings,
        Resolution("k", "a whole k of at least 3", fixes_first=True),
        Assignable.IN_TRIANGLES,
        Weights.NEVER,
    )
)
register(
    Detector(
        "gce",
        "greedy clique expansion",
        run_of("gce"),
        GceSettings,
        Resolution("alpha", "an alpha above 0", fixes_first=False),
        Assignable.NEAR_TRIANGLES,
    )
)
register(Detector("flow", "the map equation", run_of("flow"), reports="a description length"))

DEFAULT = "lca"
RECOMMENDED = "auto"
EXAMPLE = "gce"
"""The detector that help texts name where they need one other than the default."""
EXAMPLE_LIST = f"{EXAMPLE}:1,{DEFAULT}"


def all_settings() -> dict[str, Option]:
    """Return every setting, in the order in which they are shown. Its help names the detectors that use it."""
    own: dict[str, Option] = {}
    for detector in DETECTORS.values():
        for name, option in detector.options.items():
            default = f" ({option.default:g})" if type(option.default) in (int, float) else ""
            before = f"{own[name].help} " if name in own else ""
            own[name] = replace(option, help=f"{before}{detector.title}: {option.help}{default}.")
    shared = declared(SharedSettings)
    return {"preset": shared["preset"], **own, **shared}


def detector_of(stage: Stage) -> Detector:
    """Return a stage's entry. The user's own function gets one with no setting and no resolution."""
    if not stage.is_own:
        return DETECTORS[stage.name]

    def run(task: Pass) -> "Detection":
        from . import custom

        assert stage.function is not None, "a detector known by name alone can't run"
        return custom.detect(stage.function, stage.name, task.graph.node_ids, task.edges, task.weights)

    return Detector(stage.name, "your own function", run)


def detect(stage: Stage, task: Pass) -> "Detection | None":
    """Make one pass of a stage, and refine what it finds if the cascade is a refined one."""
    detector = detector_of(stage)
    found = detector.run(task)
    if found is None or task.earlier is None or detector.always_refined:
        return found
    from .refine import refine

    refined = refine(task, task.earlier.graph.inward(found.cover.members))
    return found._replace(cover=refined.cover, evidence=refined.evidence)


def is_refined(settings: Settings) -> bool:
    """Say whether a cascade is refined. One stage that always is makes all of them so."""
    return settings.refined or any(detector_of(stage).always_refined for stage in settings.stages)


def is_weighted(stage: Stage, settings: Settings) -> bool:
    """Say whether a stage is handed the network's weights, if it has any."""
    return detector_of(stage).weights is Weights.BY_DEFAULT if settings.weighted is None else settings.weighted


def reads_weights(settings: Settings) -> bool:
    """Say whether an analysis depends on the network's weights."""
    return any(is_weighted(stage, settings) for stage in settings.stages)


def count_assignable(edges: "EdgeList", settings: Settings, workers: "Workers") -> int:
    """Count the edges that some stage could claim."""
    widest = max(detector_of(stage).assignable for stage in settings.stages)
    if widest is Assignable.ALL:
        return len(edges.sources)
    if widest is Assignable.BESIDE_ANOTHER:
        alone = edges.degrees() == 1
        return len(edges.sources) - int((alone[edges.sources] & alone[edges.targets]).sum())
    from .assignable import in_triangles, near_triangles

    return int((near_triangles if widest is Assignable.NEAR_TRIANGLES else in_triangles)(edges, workers).sum())
