"""The program that `conda.install` runs: one request as JSON on stdin, and events as lines of JSON on stdout.

py-rattler's threads can't be cancelled, and it takes its proxies and authorities from the environment. Hence a process.
"""

import asyncio
import base64
import json
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import rattler
from rattler.install import InstallerReporter


def _tell(**event: object) -> None:
    os.write(sys.stdout.fileno(), json.dumps(event).encode() + b"\n")


class _Reporter(InstallerReporter):
    def __init__(self) -> None:
        self.held: dict[int, int] = {}

    def on_populate_cache_start(self, operation: int, package_name: str) -> int:
        return operation

    def on_download_start(self, cache_entry: int) -> int:
        return cache_entry

    def on_download_progress(self, download_idx: int, progress: int, total: int | None) -> None:
        if (gain := progress - self.held.get(download_idx, 0)) > 0:
            self.held[download_idx] = progress
            _tell(gain=gain)


async def _install(request: dict[str, Any]) -> None:
    headers = None
    if login := request["credentials"]:
        headers = {"Authorization": "Basic " + base64.b64encode(":".join(login).encode()).decode()}
    client = rattler.Client.default_client(headers=headers)
    downloads = Path(request["downloads"])
    records = await rattler.solve(
        [request["channel"]],
        [request["spec"]],
        gateway=rattler.Gateway(downloads / "index", client=client),
        virtual_packages=rattler.VirtualPackage.detect(),
        channel_relations="disabled",
    )
    if unchecked := [record.file_name for record in records if not record.sha256]:
        raise ValueError(f"the channel gives no SHA-256 for {unchecked[0]}")
    _tell(size=sum(record.size or 0 for record in records))
    await rattler.install(
        records,
        request["prefix"],
        cache_dir=downloads / "packages",
        client=client,
        execute_link_scripts=False,
        reporter=_Reporter(),  # type: ignore[abstract]  # the inherited methods are meant to do nothing
    )


def _end_with(pid: int) -> None:
    """Stop writing once the process that holds the folder's lock is gone."""
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.05)
    os._exit(1)


if __name__ == "__main__":
    wanted = json.loads(sys.stdin.readline())
    threading.Thread(target=_end_with, args=(wanted["pid"],), daemon=True).start()
    try:
        asyncio.run(_install(wanted))
    except Exception as error:
        _tell(error=str(error))
        os._exit(1)
    os._exit(0)
