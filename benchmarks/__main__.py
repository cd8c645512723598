import argparse
import logging
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from .harness import REGISTRY, Figure, MissingDataError


def describe(figure: Figure) -> str:
    target = "" if figure.at_least is None else f"at least {figure.at_least:g}"
    target = target if figure.at_most is None else f"at most {figure.at_most:g}"
    verdict = f"  [{target}: {'MISSED' if figure.missed else 'met'}]" if target else ""
    return f"  {figure.what}: {figure.value:.4g}{verdict}" + (f"  ({figure.detail})" if figure.detail else "")


def main() -> int:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name != "__main__":
            import_module(f".{module.name}", __package__)
    parser = argparse.ArgumentParser(description="Run the benchmarks. The status is 1 if a target is missed.")
    parser.add_argument("names", nargs="*", help=f"only these: {', '.join(REGISTRY)}")
    parser.add_argument("--large", action="store_true", help="the long ones in place of the others")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(REGISTRY):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}")
    logging.getLogger("cascade_graphdb").setLevel(logging.ERROR)
    missed = False
    for name in arguments.names or [name for name, (_, large) in REGISTRY.items() if large == arguments.large]:
        print(name, flush=True)
        try:
            for figure in REGISTRY[name][0]():
                print(describe(figure), flush=True)
                missed |= figure.missed
        except MissingDataError as error:
            print(f"  skipped: {error}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
