"""A script that turns a workbook on standard input into rows of text on standard output.

It is a process of its own because calamine aborts when a damaged or very sparse sheet asks for too much memory.
"""

import marshal
import sys
from contextlib import suppress
from io import BytesIO
from typing import Any

MAX_CELLS = 50_000_000
MAX_MEMORY = 6 << 30
LOCKED, TOO_LARGE = 3, 4


def cell_text(value: Any) -> str:
    """Spell a cell as a CSV would have it. A whole number that is too long to be exact keeps its exponent.

    >>> from datetime import datetime
    >>> [cell_text(value) for value in (7.0, 0.25, 2.0**60, " a ", True, datetime(2024, 3, 1))]
    ['7', '0.25', '1.1529215046068470E+18', 'a', 'TRUE', '2024-03-01']
    """
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < 2**53 else f"{value:.16E}"
    return str(value).removesuffix(" 00:00:00")


def main() -> int:
    """Write (title, visible, rows) for each worksheet, where a row is its number and its cells."""
    import python_calamine as calamine

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        book = calamine.CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    except calamine.PasswordError:
        return LOCKED
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > MAX_CELLS:
            return TOO_LARGE
        texts = (list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False))
        rows = [(number, cells) for number, cells in enumerate(texts, 1) if any(cells)]
        sheets.append((about.name, about.visible == calamine.SheetVisibleEnum.Visible, rows))
    sys.stdout.buffer.write(marshal.dumps(sheets))
    return 0


if __name__ == "__main__":
    sys.exit(main())
