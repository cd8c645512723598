"""What the user said about how to read a network."""

from dataclasses import dataclass

from ..errors import UsageError

Column = str | int
"""A column's name, or its position from 1."""

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `read_graph`. None leaves the choice to the reader."""

    source: Column | None = None
    target: Column | None = None
    weight: Column | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    skip_bad_lines: bool = False
    sheet: str | int | None = None

    def __post_init__(self) -> None:
        if self.skip_rows < 0:
            raise UsageError(f"--skip-rows is {self.skip_rows}. Give 0 or more.")
        if self.delimiter is not None and (not self.delimiter or set(self.delimiter) & set('"\r\n')):
            raise UsageError(
                f"--delimiter can't be {self.delimiter!r}. Give the separator itself, or 'tab' or 'space'."
            )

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
