"""No module of the package imports itself by way of others, wherever the import statements stand.

What is loaded by name is no statement: the commands, the formats, and the notebook view of a result.
"""

import ast
from pathlib import Path

import networkx as nx
import pytest

PACKAGE = Path(__file__).parents[1] / "src" / "contribgames"


def import_graph(package):
    """An arc from each module to every module of the package that it imports."""
    files = {}
    for path in sorted(package.rglob("*.py")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        files[parts[:-1] if parts[-1] == "__init__" else parts] = path
    graph = nx.DiGraph()
    for module, path in files.items():
        folder = path.parent.relative_to(package.parent).parts
        for name in _imported(ast.parse(path.read_text(encoding="utf-8")), folder):
            # Importing a.b.c runs a and a.b first, unless the importer lies inside them.
            reached = [name[:end] for end in range(1, len(name) + 1) if name[:end] in files]
            for target in reached:
                if target != module and (target == reached[-1] or target != folder[: len(target)]):
                    graph.add_edge(".".join(module), ".".join(target))
    return graph


def _imported(tree, folder):
    """The dotted names that the statements import, as tuples. The last part need not be a module."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = folder[: len(folder) + 1 - node.level] if node.level else ()
            base += tuple(node.module.split(".")) if node.module else ()
            yield from ((*base, alias.name) for alias in node.names)


def circles(graph):
    """One circle of each strongly connected component, as text."""
    found = []
    for modules in nx.strongly_connected_components(graph):
        if len(modules) > 1:
            circle = [source for source, _ in nx.find_cycle(graph.subgraph(modules), min(modules))]
            found.append(" -> ".join([*circle, circle[0]]))
    return found


def test_the_package_has_no_import_circle():
    graph = import_graph(PACKAGE)
    assert graph.has_edge("contribgames.model.state", "contribgames.model.game")
    assert circles(graph) == []


@pytest.mark.parametrize(
    ("statement", "circle"),
    [
        ("import p.a", "p.a -> p.b -> p.a"),
        ("from p import a", "p.a -> p.b -> p.a"),
        ("from .a import f", "p.a -> p.b -> p.a"),
        ("def f():\n    from p.a import g", "p.a -> p.b -> p.a"),
        ("if TYPE_CHECKING:\n    from p.a import T", "p.a -> p.b -> p.a"),
        ("import p as alias", "p -> p.a -> p.b -> p"),
        ("from p.inner.c import f", "p.a -> p.b -> p.inner -> p.a"),
        ("import os", None),
    ],
)
def test_a_circle_is_found_and_named(tmp_path, statement, circle):
    sources = {
        "__init__.py": "from p.a import f",
        "a.py": "from p.b import g",
        "b.py": statement,
        "inner/__init__.py": "from ..a import f",
        "inner/c.py": "",
    }
    (tmp_path / "p" / "inner").mkdir(parents=True)
    for name, source in sources.items():
        (tmp_path / "p" / name).write_text(source)
    assert circles(import_graph(tmp_path / "p")) == ([circle] if circle else [])
