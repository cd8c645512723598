"""What the user said about how to read a network."""

from typing import TYPE_CHECKING, Any

from ..errors import UsageError
from ..model.options import Column, ReadingKeywords, declared, flag

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


def _spelt_out(separator: str | None) -> str | None:
    return None if separator is None else _DELIMITER_NAMES.get(separator.lower(), separator)


class ReadOptions:
    """The keywords of `read_graph`, checked and with their defaults. Each of `ReadingKeywords` is an attribute."""

    time: Column | None = None
    """The column of a timeline's times. The readers of tables keep it from other roles, and record its cells."""

    def __init__(self, given: ReadingKeywords) -> None:
        options = declared(ReadingKeywords)
        if unknown := [name for name in given if name not in options]:
            raise TypeError(f"read_graph() got an unexpected keyword argument {unknown[0]!r}")
        vars(self).update({name: each.check(name, given.get(name, each.default)) for name, each in options.items()})
        self.split: str | None = _spelt_out(self.split)
        if self.project is None:
            self._refuse(["min_shared", "max_via_degree"], "needs --project. Name the column whose nodes to link")
        else:
            self._refuse(["weight", "combine"], "has no use with --project, which makes the weights. Leave it out")
            self.two_mode = True

    def _refuse(self, names: list[str], reason: str) -> None:
        for name in names:
            if getattr(self, name) is not None:
                raise UsageError(f"{flag(name)} {reason}.")

    def refuse_two_mode(self, what: str) -> None:
        """Stop if an input that has no columns was given a flag for what its two columns hold."""
        if self.two_mode or self.split is not None:
            asked = "--project" if self.project is not None else "--two-mode" if self.two_mode else "--split"
            raise UsageError(f"{asked} needs a table with two columns, and {what}. Give its edges as a table.")

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @property
    def separator(self) -> str | None:
        """The delimiter as it stands in the file."""
        return _spelt_out(self.delimiter)

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that were asked for, by role."""
        roles = {"source": self.source, "target": self.target, "weight": self.weight, "project": self.project}
        return {role: column for role, column in (roles | {"time": self.time}).items() if column is not None}

    @property
    def matrix(self) -> bool:
        """Whether the table is said to be a matrix."""
        return str(self.format).lower() == "matrix"

    @property
    def may_be_matrix(self) -> bool:
        """Whether no flag speaks of a table of edges."""
        return self.columns.keys() <= {"project"} and self.split is None and self.format != "edgelist"

    @property
    def ends_given(self) -> bool:
        return self.source is not None and self.target is not None
