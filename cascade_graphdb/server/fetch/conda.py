"""Install one package of conda-forge, with all that it needs, into a folder."""

import json
import os
import queue
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cascade_graphdb import progress
from cascade_graphdb.server.fetch.channel import NAME, choose_channel

SILENCE_SECONDS = 300.0  # the channel's index comes with no report of progress


class InstallError(Exception):
    """Its text holds no secret."""


def install(spec: str, prefix: Path, title: str) -> None:
    """Replace `prefix` with the newest match of `spec`. Packages that an interrupted call had finished are reused."""
    channel = choose_channel()
    downloads = prefix.with_name(f"{prefix.name}.part")
    if prefix.exists():
        shutil.rmtree(prefix)
    request = {"spec": spec, "prefix": str(prefix), "downloads": str(downloads), "pid": os.getpid()}
    request_line = json.dumps(request | {"channel": channel.location, "credentials": channel.credentials})
    with subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("installer.py"))],
        env=os.environ | channel.variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as child:
        assert child.stdin is not None
        assert child.stdout is not None
        try:
            print(request_line, file=child.stdin, flush=True)
            reason = _follow(_events(child.stdout), title)
            if child.wait():
                raise InstallError(_without_secrets(reason))
        finally:
            child.kill()
    shutil.rmtree(downloads, ignore_errors=True)


def _follow(events: Iterable[dict[str, Any]], title: str) -> str:
    """Show the installer's progress, and return the last thing that it complained of."""
    reason = "the installer ended without a word"
    with ExitStack() as shown:
        advance = shown.enter_context(progress.task(f"Looking up {title}"))
        for event in events:
            if "size" in event:
                shown.close()
                progress.notice(f"Downloading {title} from {NAME} ({event['size'] / 1e6:.0f} MB), once.")
                advance = shown.enter_context(progress.task(f"Downloading {title}", event["size"]))
            elif "gain" in event:
                advance(event["gain"])
            else:
                reason = event["error"]
    return reason


def _events(output: Iterable[str]) -> Iterator[dict[str, Any]]:
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()

    def read() -> None:
        try:
            for line in output:
                lines.put(line)
        finally:
            lines.put("")

    threading.Thread(target=read, daemon=True).start()
    try:
        while line := lines.get(timeout=SILENCE_SECONDS):
            yield json.loads(line) if line.startswith('{"') else {"error": line}
    except queue.Empty:
        raise InstallError(f"{NAME} has stopped answering") from None


def _without_secrets(text: str) -> str:
    text = re.sub(r"(?<=//)[^/\s]*@|(?<=/)t/[^/\s]+/", "", text)
    return " ".join(text.split())[:400].rstrip(".")
