"""What the user said about how to read a network."""

from typing import TYPE_CHECKING, Any

from ..model.options import Column, ReadingKeywords, declared

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


class ReadOptions:
    """The keywords of `read_graph`, checked and with their defaults. Each of `ReadingKeywords` is an attribute."""

    def __init__(self, given: ReadingKeywords) -> None:
        options = declared(ReadingKeywords)
        if unknown := [name for name in given if name not in options]:
            raise TypeError(f"read_graph() got an unexpected keyword argument {unknown[0]!r}")
        vars(self).update({name: each.check(name, given.get(name, each.default)) for name, each in options.items()})

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @property
    def separator(self) -> str | None:
        """The delimiter as it stands in the file."""
        return None if self.delimiter is None else _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that were asked for, by role."""
        roles = {"source": self.source, "target": self.target, "weight": self.weight}
        return {role: column for role, column in roles.items() if column is not None}

    @property
    def ends_given(self) -> bool:
        return self.source is not None and self.target is not None
