"""Each part of the package loads on first use. Every test here needs a new Python."""

import json
import subprocess
import sys

import pytest

import helpers

from .common import ROOT

RELEASES = sorted(ROOT.glob("tests/release/*/interface.json"))
OLD_PATHS = sorted({name for path in RELEASES for name in json.loads(path.read_bytes())["modules"]})

FORGET = """
import importlib, pickle, sys
from functools import reduce

def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "helpers"]:
        del sys.modules[name]
"""


def run(code):
    return subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)


def loaded_by(code):
    return set(run(f"{code}\nimport sys; print(*sys.modules)").split())


def test_a_bare_import_loads_nothing():
    loaded = loaded_by("import helpers")
    assert {name for name in loaded if name.startswith(("helpers", "numpy"))} == {"helpers"}


@pytest.mark.parametrize("line", ["import helpers.paper", "from helpers import paper"])
def test_the_paper_loads_no_other_part(line):
    loaded = loaded_by(line)
    parts = {name.split(".")[1] for name in loaded if name.startswith("helpers.")}
    assert parts == {"paper"}
    assert not loaded & {"pandas", "scipy.stats", "scipy.optimize"}


def test_a_game_needs_no_pandas():
    assert "pandas" not in loaded_by("from helpers import Game, equilibrium")


@pytest.mark.slow
def test_every_path_of_a_release_works_first_as_an_attribute_and_as_an_import():
    """The releases did not load the command line, the figures or the studies with the package."""
    by_name = ("helpers.__main__", "helpers.cli.", "helpers.studies.")
    run(f"""{FORGET}
for path in {OLD_PATHS}:
    forget()
    importlib.import_module(path)
    if not path.startswith({by_name}):
        forget()
        found = reduce(getattr, path.split(".")[1:], importlib.import_module("helpers"))
        assert found is importlib.import_module(path), path
""")


def test_every_old_pickle_opens_without_an_import():
    paths = [str(path) for path in ROOT.glob("tests/release/*/*.pickle")]
    assert len(paths) > 20
    run(f"{FORGET}\nfor path in {paths}:\n    forget()\n    repr(pickle.load(open(path, 'rb')))")


@pytest.mark.parametrize("name", ["nothing", "__main__", "games.views", ""])
def test_a_wrong_name_is_an_attribute_error(name):
    assert not hasattr(helpers.games, name)
    with pytest.raises(ImportError):
        __import__(f"helpers.games.no_{name}")
    with pytest.raises(AttributeError, match="module 'helpers' has no attribute 'nothing'"):
        helpers.nothing  # noqa: B018
