"""What a cascade is asked to do: its stages and their settings. `detectors.choosing` makes and checks them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

DetectorFunction = Callable[[Any], Any]
Detectors = str | DetectorFunction | Sequence[str | DetectorFunction]


@dataclass(frozen=True)
class Stage:
    """One detector of a cascade, which runs until it finds nothing or has had `cap` iterations."""

    name: str
    cap: int | None = None
    function: DetectorFunction | None = field(default=None, compare=False)

    @property
    def is_own(self) -> bool:
        """Whether the detector is the user's function, which goes by `module:function`."""
        return ":" in self.name

    def __str__(self) -> str:
        return self.name if self.cap is None else f"{self.name}:{self.cap}"


@dataclass(frozen=True)
class Settings:
    """Everything that decides a cascade's result, apart from the graph. Each setting is an attribute."""

    stages: tuple[Stage, ...]
    values: Mapping[str, Any] = field(hash=False)
    """Every setting that is declared, whether the stages use it or not."""
    recorded: tuple[str, ...]
    """The names of those that are stored and shown."""

    @property
    def detector(self) -> str:
        return ",".join(map(str, self.stages))

    @property
    def refined(self) -> bool:
        """Whether `--refine` holds. It does not where every stage is refined anyway."""
        return bool(self.values.get("refine"))

    @property
    def name(self) -> str:
        """What an analysis with these settings is called, unless the user names it."""
        return self.detector + "-refined" * self.refined + "-levels" * bool(self.values.get("levels"))

    @property
    def unnamed_detectors(self) -> list[str]:
        """The user's own detectors for which we hold a name but no function."""
        return [stage.name for stage in self.stages if stage.is_own and stage.function is None]

    def to_dict(self) -> dict[str, Any]:
        """Return the settings that the stages use, as plain values."""
        return {"detector": self.detector, **{name: self.values[name] for name in self.recorded}}

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["values"][name]
        except KeyError:
            raise AttributeError(f"there is no setting {name!r}") from None
