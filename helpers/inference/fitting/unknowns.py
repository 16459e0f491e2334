"""The unknowns of a fit: their names and bounds, and the user's functions of them."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from ...games import checks
from ...games.checks import Array
from ...games.game import Game
from ...methods import Method
from .points import irregular

MOST_UNKNOWNS = 12

MOST_WHOLE = 30
"""The most values that a whole-number parameter may be searched over."""

LOG_SCALE = 9
"""On a logarithmic scale, steps at the upper bound are ``exp(9)`` times those at the lower."""

Function = Callable[..., Any]


class Unknowns:
    """The unknowns, in the order of `bounds`.

    The search works on *points*, in which each unknown runs from 0 at its lower bound to 1 at
    its upper bound. *Values* are the same unknowns in their own units.
    """

    def __init__(
        self,
        bounds: Mapping[str, Any],
        fixed: Mapping[str, Any],
        games: Iterable[Game],
        method: Method,
        utility: Function | None,
        prior: Function | None,
    ) -> None:
        self.lo, self.hi = _checked_bounds(bounds, method)
        self.names = tuple(bounds)
        self.bounds = dict(zip(bounds, zip(self.lo.tolist(), self.hi.tolist())))
        self.utility, self.prior = utility, prior

        in_games = list(dict.fromkeys(name for game in games for name in game.names))
        offered = [name for name in (*bounds, *fixed) if name not in method.defaults]
        self._utility_takes, needed = arguments(utility, "utility", offered, skip=1)
        _check_names(bounds, fixed, [*in_games, *needed], [*in_games, *self._utility_takes], method)
        self._prior_takes, needed = arguments(prior, "prior", list(bounds), skip=0)
        if missing := [name for name in needed if name not in bounds]:
            raise ValueError(f"prior takes {missing[0]}, which bounds do not name")

        settings = method.settings({k: v for k, v in fixed.items() if k in method.defaults})
        self.fixed = {k: checks.finite(v, k) for k, v in fixed.items() if k not in method.defaults}
        """All that is held fixed, by name: the user's values, and the model's other parameters."""
        self.fixed |= {k: v for k, v in settings.items() if k not in bounds}

        self._method_takes = list(method.defaults)
        self.of_method = np.isin(self.names, self._method_takes)
        self.of_utility = np.isin(self.names, self._utility_takes)
        self.is_integer = np.array([method.is_integer(name) for name in self.names])
        self._log_scale = np.isin(
            self.names, method.objective.log_scale if method.objective else ()
        )

    def __len__(self) -> int:
        return len(self.names)

    def values(self, points: Array, rounded: bool = True) -> Array:
        """The values at ``points[..., unknown]``. Whole-number parameters are `rounded`."""
        stretched = np.expm1(LOG_SCALE * points) / np.expm1(LOG_SCALE)
        fraction = np.where(self._log_scale, stretched, points)
        values = np.minimum(self.lo + fraction * (self.hi - self.lo), self.hi)
        return np.where(self.is_integer & rounded, values.round(), values)

    def points(self, values: Array) -> Array:
        """The inverse of `values`."""
        fraction = (values - self.lo) / (self.hi - self.lo)
        stretched = np.log1p(fraction * np.expm1(LOG_SCALE)) / LOG_SCALE
        return np.where(self._log_scale, stretched, fraction)

    def probes(self) -> Array:
        """``[probe, unknown]``: values at eight corners of the box, and at eight points inside."""
        inside = irregular(len(self))
        corners = [np.zeros(len(self)), np.ones(len(self)), *inside[:6].round()]
        return self.values(np.vstack([corners, inside[6:]]))

    def named(self, values: Array) -> dict[str, Any]:
        """``values[..., unknown]`` by name, together with all that is held fixed."""
        return self.fixed | dict(zip(self.names, np.moveaxis(values, -1, 0)))

    def parameters(self, values: Array) -> dict[str, Any]:
        """The method's parameters at ``values[..., unknown]``, whether fitted or fixed."""
        named = self.named(values)
        return {name: named[name] for name in self._method_takes}

    def listed(self, which: Array) -> str:
        """The names that `which` marks, as in ``a, b``."""
        return ", ".join(np.array(self.names)[which])

    def in_words(self, values: Array) -> str:
        """One value of each unknown, as in ``r=0.3, lam=1``."""
        return ", ".join(f"{name}={value:.4g}" for name, value in zip(self.names, values))

    def call_utility(self, money: Array, values: Array) -> Array:
        """The utility of `money`, checked. Many `values` at once run along its last axis."""
        assert self.utility is not None
        given = {k: v for k, v in self.named(values).items() if k in self._utility_takes}
        with np.errstate(all="ignore"):
            utilities = checks.numbers(self.utility(money, **given), "what utility returns")
        if utilities.shape != money.shape:
            raise ValueError(
                f"utility returned the shape {utilities.shape}, but must return that of the "
                f"payoffs, {money.shape}, indexed [player, a1, ..., an]"
            )
        usable = abs(utilities) < 1e100
        if not usable.all():
            first = tuple(np.argwhere(~usable)[0])
            where = values[first[-1]] if values.ndim > 1 else values
            raise ValueError(
                f"utility returned {utilities[first]:g} for a payoff of {money[first]:g} at "
                f"{self.in_words(where)}; "
                "narrow the bounds to where it is a number of ordinary size"
            )
        return utilities

    def call_prior(self, values: Array) -> float:
        """The prior's density at one value of each unknown, checked."""
        assert self.prior is not None
        named = zip(self.names, values.tolist())
        density = self.prior(**{k: v for k, v in named if k in self._prior_takes})
        if np.ndim(density) or density is None or not 0 <= density < np.inf:
            raise ValueError(
                f"prior must return a density, a finite number that is 0 or more; "
                f"got {density!r} at {self.in_words(values)}"
            )
        return float(density)


def _checked_bounds(bounds: Any, method: Method) -> Array:
    """The lower bounds and the upper bounds."""
    if not isinstance(bounds, Mapping) or not bounds:
        raise ValueError(f"bounds must name the unknowns, as in {{'a': (0, 1)}}; got {bounds!r}")
    if len(bounds) > MOST_UNKNOWNS:
        raise ValueError(f"bounds name {len(bounds)} unknowns; fit serves {MOST_UNKNOWNS}")
    pairs = {name: checks.interval(pair, f"bounds of {name}") for name, pair in bounds.items()}
    for name, (lo, hi) in pairs.items():
        if name in method.defaults:
            method.settings({name: lo}, or_zero=True)
            method.settings({name: hi}, or_zero=True)
        if method.is_integer(name) and hi - lo >= MOST_WHOLE:
            raise ValueError(f"bounds of {name} may hold at most {MOST_WHOLE} whole numbers")
    return np.transpose(list(pairs.values()))


def arguments(
    function: Function | None, role: str, offered: list[str], skip: int
) -> tuple[list[str], list[str]]:
    """The names that `function` takes after its first `skip`, and those that it must have."""
    if function is None:
        return [], []
    if not callable(function):
        raise ValueError(f"{role} must be a function; got {function!r}")
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    plain = [p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)]
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    names = [*(p.name for p in plain), *(offered if takes_any else ())]
    return names, [p.name for p in plain if p.default is p.empty]


def _check_names(
    bounds: Mapping[str, Any],
    fixed: Mapping[str, Any],
    needed: list[str],
    used: list[str],
    method: Method,
) -> None:
    """Every name that is needed has bounds or a value, and every name that has either is used."""
    known = list(dict.fromkeys([*used, *method.defaults]))
    for name in used:
        if name in method.defaults:
            raise ValueError(f"{name} is a parameter of {method.name}; call the unknown otherwise")
    for name in (*bounds, *fixed):
        if name not in known:
            hint = "".join(f" Did you mean {c}?" for c in get_close_matches(str(name), known, 1))
            raise ValueError(
                f"{name} is given {'bounds' if name in bounds else 'a value'}, but is no unknown "
                f"of the games or the utility, nor a parameter of {method.name}. "
                f"Those are: {', '.join(known) or 'none'}.{hint}"
            )
        if name in bounds and name in fixed:
            raise ValueError(f"{name} has both bounds and a fixed value; give one")
    for name in needed:
        if name not in bounds and name not in fixed:
            raise ValueError(f"the unknown {name} has no bounds; give it bounds or a fixed value")
