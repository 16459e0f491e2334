"""Infer a hidden payoff from how a repeated game was played.

The package has two parts. `helpers.paper` is the math of Noti (2021), "From Behavioral Theories to
Econometrics", arXiv:2112.15151, in a few short files: read that first. The rest is a toolkit for
your own experiments, whose fast code gives the same estimates.

Each part loads when it is first used. ``__init__.pyi`` lists the public names.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import Any

import lazy_loader

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    """A public name, or else a module such as ``helpers.readers``."""
    if name in __all__:
        return _public(name)
    return import_module("helpers.moved").submodule(__name__, name)


class _OldPaths:
    """Python asks this finder last, when no file has the name of a module."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("helpers."):
            return None
        return import_module("helpers.moved").old_path(name)


sys.meta_path.append(_OldPaths)
