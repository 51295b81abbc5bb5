"""The packages import each other in one direction only."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import midi2score


def imports(root):
    """For each package or module at the top of `root`, the others that it imports anywhere."""
    members = {path.stem for path in root.iterdir()}
    graph = {}
    for path in root.rglob("*.py"):
        place = path.relative_to(root.parent).with_suffix("").parts
        used = graph.setdefault(place[1], set())
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = [*place[: -node.level], *filter(None, (node.module or "").split("."))]
                names = [[*base, alias.name] for alias in node.names]
            else:
                continue
            for top, member, *_ in ([*name, "__init__"] for name in names):
                if top == root.name:
                    used.add(member if member in members else "__init__")
        used.discard(place[1])
    return graph


def circle(root):
    try:
        TopologicalSorter(imports(root)).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def test_no_packages_import_each_other():
    root = Path(midi2score.__file__).parent
    assert {"midi", "rhythm", "writers"} <= imports(root)["pipeline"]
    assert circle(root) is None


@pytest.mark.parametrize(
    "back",
    [
        "import top.a.inner",
        "from top import a",
        "from .a.inner import name",
        "def late():\n    from top.a import inner",
    ],
)
def test_a_planted_circle_is_found(tmp_path, back):
    root = tmp_path / "top"
    (root / "a").mkdir(parents=True)
    (root / "a" / "inner.py").write_text("from ..b import name")
    (root / "b.py").write_text("from top.c import name")
    (root / "c.py").write_text("import os")
    assert circle(root) is None
    (root / "c.py").write_text(back)
    assert circle(root) == {"a", "b", "c"}
