"""The folders are the layers, and imports point down."""

import ast
import sys
from importlib.util import resolve_name

import pytest

from .common import ROOT

# From the bottom. Whatever is not listed is the top layer, which users import by name.
LAYERS = [
    "paper",
    "version",
    "moved",
    "games",
    "preferences",
    "methods",
    "equilibria",
    "auctions",
    "output",
    "inference",
    "readers",
]
MATH = LAYERS[: LAYERS.index("output")]
FILES = sorted(path.relative_to(ROOT) for path in (ROOT / "helpers").rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), ".".join(path.parts[:-1]))
            yield from (f"{base}.{alias.name}".split(".") for alias in node.names)


def files_of(layer):
    return [path for path in FILES if path.with_suffix("").parts[1] == layer]


@pytest.mark.parametrize("height", range(len(LAYERS)), ids=LAYERS)
def test_imports_point_down(height):
    for path in files_of(LAYERS[height]):
        used = {name[1] for name in imports(path) if name[0] == "helpers"}
        assert used <= set(LAYERS[: height + 1]), path


def test_the_paper_needs_only_numpy_and_scipy():
    used = {name[0] for path in files_of("paper") for name in imports(path)}
    assert used - sys.stdlib_module_names == {"helpers", "numpy", "scipy"}  # helpers is itself


@pytest.mark.parametrize("layer", MATH)
def test_the_math_knows_no_files_frames_or_figures(layer):
    for path in files_of(layer):
        used = {name[0] for name in imports(path)}
        assert not used & {"pandas", "matplotlib", "pathlib", "os", "io", "csv"}, path
