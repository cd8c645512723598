"""Find or fetch Java 21, the one version that both Neo4j lines support."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from cascade_graphdb.errors import ServerError
from cascade_graphdb.server.files import locked

JAVA_VERSION = 21
_OTHER_WAYS = f"You can also install Java {JAVA_VERSION} and set JAVA_HOME, or connect to another Neo4j with --uri."


def find_java() -> Path:
    """Return the Java 21 in JAVA_HOME, else the one on the PATH, else conda-forge's, which is fetched on first use."""
    home = os.environ.get("JAVA_HOME")
    for java in filter(None, [home and shutil.which("java", path=Path(home) / "bin"), shutil.which("java")]):
        if _version(java) == JAVA_VERSION:
            return Path(java).absolute()
    return fetch_java()


def fetch_java() -> Path:
    """Return conda-forge's Java in the cache, after installing it if it is absent, unfinished or does not run."""
    from cascade_graphdb.server.fetch import channel, conda
    from cascade_graphdb.server.fetch.download import cache_folder

    prefix = cache_folder() / f"openjdk-{JAVA_VERSION}-{sys.platform}-{platform.machine().lower()}"
    java = prefix / ("Library/lib/jvm/bin/java.exe" if sys.platform == "win32" else "lib/jvm/bin/java")
    finished = prefix / "finished"

    def is_sound() -> bool:
        return finished.exists() and _version(str(java)) == JAVA_VERSION

    try:
        if is_sound():
            return java
        prefix.parent.mkdir(parents=True, exist_ok=True)
        with locked(Path(f"{prefix}.lock"), "Waiting for another command to finish downloading Java."):
            if not is_sound():
                finished.unlink(missing_ok=True)
                conda.install(f"openjdk {JAVA_VERSION}.*", prefix, f"OpenJDK {JAVA_VERSION}")
                if _version(str(java)) != JAVA_VERSION:
                    raise ServerError(f"{java} does not run on this machine. {_OTHER_WAYS}")
                finished.touch()
    except conda.InstallError as error:
        raise ServerError(
            f"no Java {JAVA_VERSION} is installed, and it can't be downloaded: {error}. "
            f"Try again, or set {channel.MIRROR_VARIABLE} to a mirror of {channel.NAME}. {_OTHER_WAYS}"
        ) from error
    except OSError as error:
        raise ServerError(
            f"can't keep Java in {prefix}: {error.strerror or error}. Set CASCADE_GRAPHDB_CACHE to another folder."
        ) from error
    return java


def java_environment() -> dict[str, str]:
    """Return our environment without what would override the JVM's flags, or hand it another server's password."""
    foreign = re.compile(r"NEO4J_.*|CASCADE_GRAPHDB_.*|CLASSPATH|JAVA_TOOL_OPTIONS|_JAVA_OPTIONS|JDK_JAVA_OPTIONS")
    environment = {name: value for name, value in os.environ.items() if not foreign.fullmatch(name)}
    if sys.platform == "linux" and sys.getfilesystemencoding() == "utf-8":
        environment["LC_ALL"] = "C.UTF-8"  # in the plain C locale, Java can't open a path that is not ASCII
    return environment


def _version(java: str) -> int | None:
    try:
        answer = subprocess.run(
            [java, "-version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=30, env=java_environment()
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    match = re.search(rb'version "(?:1\.)?(\d+)', answer.stderr + answer.stdout)
    return int(match[1]) if match else None
