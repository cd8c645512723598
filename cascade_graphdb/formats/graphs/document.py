"""A graph file while it is read: the flags that apply to it, its limits, and what to say about it."""

from collections.abc import Callable, Collection, Iterator

from ... import progress
from ...errors import InputError, UsageError
from ..cells import counted
from ..decoding import decode_text
from ..options import ReadOptions
from ..sources import Source

MAX_DEPTH = 100
MAX_UNLISTED_NODES = 5_000_000
"""A file may declare this many nodes, and one more for each of its bytes."""
TOO_DEEP = f"nested more than {MAX_DEPTH} levels deep, the limit. Save the graph with plain attributes."

_BLOCK_SIZE = 1 << 17


class Document:
    def __init__(self, source: Source, options: ReadOptions, format: str, takes: Collection[str] = ()) -> None:
        """`takes` names the flags for tables that mean something in this format too. The others are refused."""
        self.source, self.options, self.format = source, options, format
        self.name = source.name
        self.line = 1
        self.locate: Callable[[], str] = lambda: f"line {self.line}"
        """Says where the reader is. It is called only for a message, so it may be slow."""
        self._doubts: dict[str, str] = {}
        self._open_line: int | None = None
        self._skipped = 0
        self._first_fault = ""
        flags = {
            "--source": options.source,
            "--target": options.target,
            "--delimiter": options.delimiter,
            "--header" if options.header else "--no-header": options.header,
            "--skip-rows": options.skip_rows or None,
        }
        for flag, value in flags.items():
            if value is not None and flag not in takes:
                raise UsageError(
                    f"{flag} does not apply to {self.name}, which is read as {format}. "
                    "Leave it out, or pass --format edgelist if the file has one edge a line."
                )

    def text(self) -> str:
        return decode_text(self.source.content, self.name, self.options.encoding)

    def lines(self, *, blank_too: bool = False) -> Iterator[str]:
        """Yield each line that is not blank, and keep `line` at its number."""
        text = self.text()
        start = number = 0
        if text[text.rfind("\n") + 1 :].strip():
            self._open_line = text.count("\n") + 1
        while start < len(text):
            end = text.find("\n", start + _BLOCK_SIZE) + 1 or len(text)
            for line in text[start:end].removesuffix("\n").split("\n"):
                number += 1
                if blank_too or (line and not line.isspace()):
                    self.line = number
                    yield line
            start = end

    def error(self, fault: str) -> InputError:
        return InputError(f"{self.name}, {self.locate()}: {fault}")

    def incomplete(self, sign: str) -> InputError:
        return self.error(f"the file is incomplete: {sign}. Download or save it again.")

    def reject(self, fault: str) -> None:
        """Stop at a bad node or edge, or count it if the user asked to skip such."""
        if not self.options.skip_bad_lines:
            cut = ", so the file may be incomplete" if self.line == self._open_line else ""
            raise self.error(f"{fault}{cut}. Fix it, or pass --skip-bad-lines.")
        self._skipped += 1
        self._first_fault = self._first_fault or f"{self.locate()}: {fault}"

    def doubt(self, kind: str, text: str) -> None:
        """Keep a notice, if it is the first of its kind, until the whole file has been read."""
        if kind not in self._doubts:
            self._doubts[kind] = f"{self.name}, {self.locate()}: {text}"

    def doubt_second_graph(self) -> None:
        self.doubt("graphs", "a second graph starts, and only the first was read. Save each in a file of its own.")

    def check_declared(self, nodes: int) -> None:
        if nodes > (limit := MAX_UNLISTED_NODES + len(self.source.content)):
            raise self.error(
                f"{nodes:,} nodes are declared, and the limit for a file of this size is {limit:,}. "
                "Fix the count, or save the edges as CSV."
            )

    def refuse_named_weight(self) -> None:
        """For a format whose edges have at most one number, which stands third."""
        if str(self.options.weight).lower() not in ("none", "weight", "3"):
            raise UsageError(
                f"--weight does not apply to {self.name}: {self.format} names no edge values. Leave it out."
            )

    def report(self) -> None:
        for text in self._doubts.values():
            progress.notice(text)
        if self._skipped:
            progress.record(bad_lines=self._skipped)
            progress.notice(f"{self.name}: {counted(self._skipped, 'bad item')} skipped, from {self._first_fault}.")
        if self._open_line:
            progress.notice(
                f"{self.name}, line {self._open_line}: no line break ends the file, so it may be incomplete. "
                "If it was cut short, download or copy it again."
            )
