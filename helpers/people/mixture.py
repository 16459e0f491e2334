"""The likelihood of people who differ.

    L[i] = sum over k of share[k] * E[exp(l[k](unknowns)[i])]

Here ``L[i]`` is the likelihood of all of person `i`'s choices, and ``l[k]`` is the user's log
likelihood for type `k`. The expectation `E` is over the unknowns that vary between people. We take
it by Gauss-Hermite quadrature. We add probabilities through their logarithms, so that nothing
underflows.

The search maximizes the *height* ``sum(log(L[i]) + 1 - sum(share))``. Multiplying all shares by
`c` adds ``log(c)`` to each ``log(L[i])``, and ``log(c) - c * sum(share)`` is largest when the new
shares add up to 1. So they do at the peak, where the height is the log likelihood. The shares then
need only bounds, like the rest.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import product

import numpy as np
from scipy.optimize import approx_fprime
from scipy.special import roots_hermitenorm

from ..games import checks
from ..games.checks import Array

Types = dict[object, tuple[Callable, set[str]]]

IMPOSSIBLE = -1e50
"""Stands for a log likelihood of ``-inf``, so that sums and differences stay numbers."""


class Mixture:
    """The height and its derivatives at a vector `x`, which holds all unknowns and all shares.

    Parameters
    ----------
    types : for each type's label, its log likelihood and the names of the unknowns that it takes.
    bounds : of every unknown, of the standard deviations of those that vary, and last of a share.
    varying : the distribution of each unknown that varies.
    shared : whether a name is one unknown in all types. If not, each type has its own.

    Attributes
    ----------
    entries : the type and the name of each entry of `x`.
    place : ``[type, name]``, the position in `x`. Its last column is `share`.
    order : the order of the quadrature.
    people : their number, which the first call of the user's function tells.
    """

    order = 16
    people = 0

    def __init__(
        self, types: Types, bounds: dict[str, tuple], varying: dict[str, str], shared: bool
    ) -> None:
        self.types, self.bounds, self.varying, self.shared = types, bounds, varying, shared
        wanted = [
            ("all" if shared and name != "share" else label, name)
            for label, name in product(types, bounds)
        ]
        self.entries = list(dict.fromkeys(wanted))  # a shared unknown has only one entry
        positions = [self.entries.index(entry) for entry in wanted]
        self.place = np.reshape(positions, (len(types), len(bounds)))
        self.share = self.place[:, -1]
        self.lo, self.hi = np.transpose([bounds[name] for _, name in self.entries])
        # Most steps move the unknowns of one type, and the other types need no new call.
        self._of_type = lru_cache(self._integrate)

    def joint(self, x: Array) -> Array:
        """``[type, person]``: the log probability that she is of that type and makes her choices.

        The user's function is called just inside the bounds, where ``0 * log(0)`` cannot occur.
        """
        margin = 1e-14 * abs(x) + 1e-30
        values = x.clip(self.lo + margin, self.hi - margin)[self.place[:, :-1]].tolist()
        logs = [self._of_type(label, self.order, *own) for label, own in zip(self.types, values)]
        return logs + np.log(x[self.share, None])

    def logs(self, x: Array) -> Array:
        """``[person]``: ``log(L[i])``."""
        return np.logaddexp.reduce(self.joint(x))

    def height(self, x: Array, who: Array | bool = True) -> float:
        """The height of all people, or of those `who` are marked."""
        return np.sum(self.logs(x) + 1 - x[self.share].sum(), where=who)

    def scores(self, x: Array) -> tuple[Array, Array]:
        """``[person, entry]``: the derivatives of ``log(L[i])``. And a unit for each entry.

        The unit is about one standard error, and at most the width of the bounds. In these units
        all entries are of one scale. The derivatives need it for their steps, and so we begin with
        a guess and improve it.
        """
        width = self.hi - self.lo
        unit = width / 1000
        for _ in range(2):
            scores = approx_fprime(x, self.logs, 5e-5 * unit)
            unit = 1 / (np.linalg.norm(scores, axis=0) + 1 / width)
        return scores, unit

    def _integrate(self, label: object, order: int, *values: float) -> Array:
        """``[person]``: her log likelihood if she is of this type."""
        function, takes = self.types[label]
        named = dict(zip(self.bounds, values))
        varied = sorted(takes.intersection(self.varying))
        terms = []
        for nodes in product(quadrature(order), repeat=len(varied)):
            own, log_weight = {name: named[name] for name in takes}, 0
            for name, (draw, log_chance) in zip(varied, nodes):
                shift = named[f"{name}_sd"] * draw
                if self.varying[name] == "normal":
                    own[name] += shift
                else:
                    own[name] *= np.exp(shift)
                log_weight += log_chance
            terms.append(log_weight + self._call(function, own))
        return np.logaddexp.reduce(terms).clip(IMPOSSIBLE)

    def _call(self, function: Callable, values: dict[str, float]) -> Array:
        """The user's log likelihood at these `values`, checked."""
        logs = checks.numbers(function(**values), "what log_likelihood returns")
        self.people = self.people or logs.size
        if logs.shape != (self.people,) or self.people < 2:
            raise ValueError(
                "log_likelihood must return one number per person, for the same two or more people "
                f"in every call, but it returned the shape {logs.shape}. Add up each person's "
                "choices, as np.bincount(person, logs) does, but do not add up the people."
            )
        if not logs.max() < np.inf:
            raise ValueError(
                f"log_likelihood returned {logs.max()} for person {logs.argmax()} at {values}. It "
                "must be a number or -inf everywhere within the bounds, and beyond them for an "
                "unknown that varies. Look for missing data, and for 0 * log(0), which "
                "scipy.special's log_expit, log_softmax and xlogy avoid."
            )
        return logs


@cache
def quadrature(order: int) -> Array:
    """Gauss-Hermite nodes for a standard normal draw, each with the logarithm of its weight.

    Nodes beyond six standard deviations are left out, since they have almost no weight.
    """
    nodes, weights = roots_hermitenorm(order)
    return np.transpose([nodes, np.log(weights / weights.sum())])[abs(nodes) < 6]
