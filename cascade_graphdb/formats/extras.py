"""The libraries that only some formats need."""

from importlib.util import find_spec
from pathlib import Path

from ..errors import CascadeError


def require(module: str, extra: str, job: str, error: type[CascadeError]) -> None:
    """Refuse `job` if its library is absent, and say how to install it from the project's folder."""
    if find_spec(module) is not None:
        return
    folder = Path(__file__).parents[2]
    command = f'pip install -e "{folder}[{extra}]"'
    if not (folder / "pyproject.toml").is_file():
        command = f'pip install ".[{extra}]" in the folder that you installed cascade-graphdb from'
    raise error(f"{job} needs the extra {extra!r}, which is not installed. Run {command}.")
