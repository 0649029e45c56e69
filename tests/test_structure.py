"""The rules of docs/architecture.md that a tool can check."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import fraccore as fc

PACKAGE = Path(fc.__file__).parent


def test_only_the_equations_read_a_models_private_parts():
    for path in PACKAGE.rglob("*.py"):
        if path.parent.name != "equations":
            assert not re.search(r"\._(system|values|compiled)\b", path.read_text()), path


def imports(node):
    """The sibling modules that run-time code imports, inside functions too."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    if isinstance(node, ast.ImportFrom) and node.level == 1:
        return {node.module} if node.module else {alias.name for alias in node.names}
    return set().union(*map(imports, ast.iter_child_nodes(node)))


def test_the_solvers_import_each_other_without_a_ring():
    needs = {
        path.stem: imports(ast.parse(path.read_text())) for path in PACKAGE.glob("solvers/*.py")
    }
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("solution") < order.index("method") < order.index("solve")
