"""The table of methods. A new model is one file in this folder and one line in this table."""

from typing import Any

from ..moved import on_first_use
from . import (
    action_sampling,
    auto,
    cognitive_hierarchy,
    combined,
    impulse_balance,
    learning,
    nash,
    payoff_sampling,
    quantal_regret,
    quantal_response,
)
from .method import Method

__all__ = ["FIT_ONLY", "METHODS", "PAPER_METHODS", "Method", "lookup"]
__getattr__ = on_first_use(__name__)

METHODS = {
    method.name: method
    for method in [
        quantal_regret.METHOD,
        action_sampling.METHOD,
        payoff_sampling.METHOD,
        impulse_balance.METHOD,
        quantal_response.METHOD,
        nash.METHOD,
        combined.METHOD,
        auto.METHOD,
    ]
}
"""The methods that `estimate` can run on totals of play."""

FIT_ONLY = {method.name: method for method in [cognitive_hierarchy.METHOD, learning.METHOD]}
"""The models that need more than one player's view of totals. `estimate` cannot run these."""

PAPER_METHODS = ("qr", "ase", "pse", "ibe", "qre", "ne")
"""The columns of the paper's Table 1, in its order."""


def lookup(name: Any) -> Method:
    """The method called `name`, for `estimate` and the functions that build on it."""
    if isinstance(name, str) and name in FIT_ONLY:
        raise ValueError(f"method {name!r} cannot estimate one payoff on its own; use fit")
    return _find(name, METHODS)


def lookup_any(name: Any) -> Method:
    """The method called `name`, for `fit` and for the functions that predict play."""
    return _find(name, METHODS | FIT_ONLY)


def _find(name: Any, table: dict[str, Method]) -> Method:
    if not isinstance(name, str) or name not in table:
        raise ValueError(f"method must be one of {', '.join(table)}; got {name!r}")
    return table[name]
