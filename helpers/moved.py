"""Keep every module path of a release working: in imports, as attributes, and in pickles."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "analysis": "inference.analyze",
    "calibration": "inference.calibrate",
    "checks": "games.checks",
    "display": "games.display",
    "download": "datasets.download",
    "estimation": "inference.estimate",
    "evaluation": "inference.evaluate",
    "files": "output.files",
    "game": "games.game",
    "inference.fitting.fitter": "inference.fitting.solution",
    "inference.fitting.objectives": "methods.objectives",
    "inference.fitting.plays": "inference.plays",
    "inference.fitting.recommended": "methods.auto",
    "inference.fitting.remarks": "inference.fitting.notes",
    "inference.fitting.task": "inference.fitting.specification",
    "play": "games.play",
    "posing": "inference.posing",
    "readers.table": "readers.header",
    "report": "output.report",
    "resampling": "inference.resampling",
    "scale": "methods.scale",
    "sessions": "games.sessions",
    "simulation": "equilibria.simulate",
    "tables": "output.tables",
    "views": "games.views",
}


class _SecondName(Loader):
    """Makes an old path a second name for the module that took its place."""

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix("helpers.")]
        sys.modules[module.__name__] = import_module(f"helpers.{new}")


def old_path(name: str) -> ModuleSpec | None:
    """How Python can import `name`, if that is an old path."""
    return ModuleSpec(name, _SecondName()) if name.removeprefix("helpers.") in MOVED else None


def submodule(package: str, name: str) -> ModuleType:
    """Import a module that is asked for as an attribute, as in ``helpers.games.views``."""
    path = f"{package}.{name}"
    if name.startswith("_") or not name.isidentifier() or find_spec(path) is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(path)


def on_first_use(package: str) -> Callable[[str], ModuleType]:
    """The ``__getattr__`` of a package that does not itself import all of its modules."""
    return partial(submodule, package)
