"""The package stays easy to survey."""

from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import cascade_graphdb as cg

PACKAGE = Path(cg.__file__).parent


def test_at_most_five_modules_are_loose():
    assert len(list(PACKAGE.glob("*.py"))) <= 5


def test_no_folder_has_over_twelve_source_files():
    sources = [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".js", ".cypher")]
    assert {folder: count for folder, count in Counter(path.parent for path in sources).items() if count > 12} == {}


def test_no_modules_import_each_other_in_a_circle():
    """import-linter compares siblings, and so misses a circle through a folder's own `__init__.py`."""
    graph = grimp.build_graph(cg.__name__, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules
