"""The command that writes the HTML report."""

from typing import Annotated

from typer import Option

from ...errors import UsageError
from ..app import command
from ..options import Analysis, Connecting, Level, NetworkName, Printing


@command()
def report(
    network: NetworkName,
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="An .html file; - is standard output.")],
    analysis: Analysis = None,
    level: Level = None,
    *,
    connecting: Connecting,
    printing: Printing,
) -> None:
    """Write one HTML page that shows what the cascade added, and what shadowed each community. It works offline.

    \b
    Example:
      cascade-graphdb report edges -o edges.html
    """
    from ...report import report_target

    if output == "-" and printing.as_json:
        raise UsageError("-o - and --json both want standard output. Leave one out.")
    report_target(output)
    with connecting.open() as database:
        result = database.network(network)._report(output, analysis, level)
    printing.print_written(result, output, f"Wrote {output}. Open it in a browser.")
