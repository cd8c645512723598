"""Describes what programs can rely on, in plain values. As a program, it prints the record for a new release.

python -m tests.release.surface > tests/release/recorded/VERSION.json
"""

import dataclasses
import inspect
import json
import pkgutil
import typing
from pathlib import Path

import typer

import cascade_graphdb as cg
from cascade_graphdb.cli import app

EXAMPLE = Path(__file__).parents[2] / "examples" / "les-miserables.csv"
NAMESPACES = ["cascade_graphdb", *(f"cascade_graphdb.{name}" for name in ("measures", "server", "formats"))]
RETURNED = [
    "cascade_graphdb.changes:AnalysisChanges",
    "cascade_graphdb.changes:Changes",
    "cascade_graphdb.findings:Findings",
    "cascade_graphdb.graph:Reading",
    "cascade_graphdb.loop:Iteration",
    "cascade_graphdb.server.local:Address",
    "cascade_graphdb.server.local:Status",
    "cascade_graphdb.settings:Settings",
    "cascade_graphdb.settings:Stage",
    "cascade_graphdb.studies.api:Outcome",
    "cascade_graphdb.summary:Summary",
]
RUNS = [
    {"detector": "lca"},
    {"detector": "cpa"},
    {"detector": "gce"},
    {"detector": "lca", "preset": "paper"},
    {"detector": "cpa", "k": 4},
    {"detector": "gce:1,lca", "alpha": 1.2},
]
_PROTOCOLS = {"__enter__", "__exit__", "__iter__", "__len__", "__getitem__", "__contains__", "_repr_html_"}


def members(owner):
    """Return the public methods, properties and fields of one of our classes."""
    ours = [base for base in owner.__mro__ if base.__module__.startswith("cascade_graphdb")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(owner)} if dataclasses.is_dataclass(owner) else set()
    names |= set(getattr(owner(), "values", ())) if owner.__name__.endswith("Settings") else set()
    return sorted(name for name in names if not name.startswith("_") or name in _PROTOCOLS)


def signature(function):
    """Return the positional parameters, all keywords, the defaults, and whether any other keyword is taken too."""
    described = {"positional": [], "keywords": [], "required": [], "defaults": {}, "open": False}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            declared = _unpacked(function, parameter.annotation)
            described["keywords"] += declared or []
            described["open"] = declared is None
        elif parameter.kind is parameter.VAR_POSITIONAL:
            described["positional"].append("*")
        elif name != "self":
            described["positional"] += [name] * (parameter.kind is not parameter.KEYWORD_ONLY)
            described["keywords"] += [name] * (parameter.kind is not parameter.POSITIONAL_ONLY)
            if parameter.default is parameter.empty:
                described["required"].append(name)
            elif isinstance(parameter.default, str | int | float | None) or parameter.default == ():
                described["defaults"][name] = repr(parameter.default)
    return described


def _unpacked(function, annotation):
    if "Unpack[" not in str(annotation):
        return None
    if isinstance(annotation, str):
        annotation = eval(annotation, {**vars(typing), **inspect.unwrap(function).__globals__})
    return sorted(typing.get_args(annotation)[0].__annotations__)


def names():
    """Return each public name, with its signature where it is one of our functions or classes."""
    paths = [f"{space}:{name}" for space in NAMESPACES for name in pkgutil.resolve_name(space).__all__]
    found = {}
    for path in [*paths, *RETURNED]:
        value = pkgutil.resolve_name(path)
        plain = inspect.ismodule(value) or (inspect.isclass(value) and issubclass(value, Exception))
        found[path] = None if plain or not callable(value) else signature(value)
        for name in members(value) if inspect.isclass(value) else ():
            member = getattr(value, name, None)
            method = inspect.isfunction(member) or inspect.ismethod(member)
            found[f"{path}.{name}"] = signature(member) if method else None
    return found


def commands(command=None, path="cascade-graphdb"):
    """Return the arguments of each command in order, and for each flag whether it takes a value."""
    command = command or typer.main.get_command(app)
    arguments = [each.required for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    flags = {flag: not each.is_flag for each in options for flag in (*each.opts, *each.secondary_opts)}
    found = {path: {"required_arguments": arguments, "flags": flags}}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{path} {name}")
    return found


def outcome(settings):
    """Return each community of the example as its id, iteration, edges, verdict and members."""
    result = cg.cascade(EXAMPLE, **settings)
    nodes = result.findings.cover.members.to_lists(result.graph.node_ids)
    rows = result.communities[["community", "iteration", "edges", "significant"]].astype(object).to_numpy().tolist()
    return [" ".join(map(str, [*row, *sorted(each)])) for row, each in zip(rows, nodes, strict=True)]


def record():
    results = [{"settings": settings, "communities": outcome(settings)} for settings in RUNS]
    return {
        "modules": [*NAMESPACES, "cascade_graphdb.api"],
        "names": names(),
        "commands": commands(),
        "results": results,
    }


if __name__ == "__main__":
    print(json.dumps(record(), indent=1))
