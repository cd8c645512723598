"""Write docs/api.md from the docstrings of the public functions and classes: `make docs`."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import cascade_graphdb as cg

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "api.md"
OPENING = """# Python API

After `import cascade_graphdb as cg`. Each name links to the file of its docstring, which gives its arguments, what it
returns and an example; `help(cg.cascade)` shows the same. [Commands](commands.md#python) has an example of the whole
and the tables' columns. `make docs` writes this page.

Programs that use what is listed here keep working in later releases. Import these names from `cascade_graphdb` itself.
Other modules are private, and may change or move in any release. The import paths of release 0.1.0 still work.
"""


def sections() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield the title, the summary and the members by name of each part of the public API."""
    public = {name: getattr(cg, name) for name in cg.__all__}
    errors = {name: each for name, each in public.items() if inspect.isclass(each) and issubclass(each, Exception)}
    yield "Functions", "", {name: each for name, each in public.items() if inspect.isfunction(each)}
    for name, each in public.items():
        if inspect.isclass(each) and name not in errors:
            yield name, f"{summary(each)} {link('Source', each)}.", members(each)
        elif inspect.ismodule(each):
            yield name, summary(each), {member: getattr(each, member) for member in each.__all__}
    yield "Errors", "", errors


def members(owner: type) -> dict[str, Any]:
    ours = [base for base in owner.__mro__ if base.__module__.startswith(cg.__name__)]
    found = {name: getattr(owner, name) for base in ours for name in vars(base) if not name.startswith("_")}
    kinds = property | cached_property
    return {name: each for name, each in found.items() if inspect.isroutine(each) or isinstance(each, kinds)}


def is_function(member: Any) -> bool:
    return inspect.isfunction(member) or inspect.ismethod(member)


def arguments(function: Any) -> list[inspect.Parameter]:
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def summary(member: Any) -> str:
    return " ".join((inspect.getdoc(member) or "").partition("\n\n")[0].split())


def link(text: str, member: Any) -> str:
    code = getattr(member, "fget", None) or getattr(member, "func", None) or inspect.unwrap(member)
    return f"[{text}](../{Path(inspect.getfile(code)).resolve().relative_to(ROOT).as_posix()})"


def row(name: str, member: Any) -> str:
    call = ""
    if is_function(member):
        call = f"`{inspect.Signature([each.replace(annotation=each.empty) for each in arguments(member)])}`"
    cells = link(f"`{name}`", member) + call, summary(member)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"


def page() -> str:
    parts = [OPENING]
    for title, about, listed in sections():
        table = "| Name | Summary |\n|---|---|\n" + "".join(row(*each) for each in listed.items())
        parts += [f"## {title}\n", *([f"{about}\n"] if about else []), table]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
