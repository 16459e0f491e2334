"""`fit`: check the arguments, search for the best peak, and report it."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..games import checks
from ..games.checks import Array
from ..inference.fitting.unknowns import arguments
from .mixture import Mixture
from .result import FittedPeople
from .search import search
from .uncertainty import estimates


@np.errstate(all="ignore")
def fit(
    log_likelihood: Callable | Mapping,
    bounds: Mapping,
    *,
    types: int = 1,
    varying: dict[str, str] | None = None,
    clusters: Any = None,
    level: float = 0.9,
    seed: int = 0,
    starts: int | None = None,
) -> FittedPeople:
    """Fit a model of people who differ, by maximum likelihood.

    Parameters
    ----------
    log_likelihood : a function of the unknowns, by name, that returns one number per person: the
        log likelihood of all her choices. It may be ``-inf``. The people keep one order, and the
        index of a pandas Series is ignored. A dict of such functions names the types. Each takes
        the unknowns in its signature, and a name is one unknown in all of them.
    bounds : for each unknown, its lowest and its highest value. They may be wide.
    types : the number of unnamed types. Each has its own unknowns.
    varying : one or two unknowns that vary between the people of a type, independently, as in
        ``{"lam": "lognormal"}`` or ``"normal"``. Then `lam` is the median, and the new unknown
        `lam_sd` is the standard deviation (of the logarithm, if lognormal). Unless `bounds` name
        it, it is at most the width of the bounds of `lam`, or 3 if lognormal. The bounds of `lam`
        hold only for the median, so the function is also called beyond them.
    clusters : a label for each person, in the same order. People with one label need not be
        independent. The default is the function's own `clusters`, or else one for each person.
    level : the chance that an interval claims.
    seed : of the starting points. The same seed gives the same answer.
    starts : how many searches are made. The default is 5 for each type.

    Examples
    --------
    Sixty people each solve 20 problems. Forty of them solve 18, and the others solve 8.

    >>> solved = np.repeat([18, 8], [40, 20])
    >>> def log_likelihood(p):
    ...     return solved * np.log(p) + (20 - solved) * np.log(1 - p)
    >>> result = fit(log_likelihood, {"p": (0, 1)}, types=2)
    >>> result.shares.round(2), result.values["p"].round(2)
    (array([0.67, 0.33]), array([0.9, 0.4]))
    """
    level, types = checks.level(level), checks.whole(types, "types")
    model = _mixture(log_likelihood, bounds, types, varying or {})
    starts = checks.whole(5 * len(model.types) if starts is None else starts, "starts")
    people = len(model.logs((model.lo + model.hi) / 2))  # the first call, in the middle
    cluster = _numbered(_own_clusters(model) if clusters is None else clusters, people)

    x, cautions = search(model, starts, checks.generator(seed))
    if not model.shared:
        largest_first = np.argsort(-x[model.share])
        x = x[model.place[largest_first]].ravel()
    table = estimates(model, x, cluster, level)
    return FittedPeople(model, table, level, cluster.max() + 1, cautions)


def _mixture(functions: Any, bounds: Mapping, count: int, varying: dict[str, str]) -> Mixture:
    """The model that the arguments of `fit` describe, checked."""
    is_named = isinstance(functions, Mapping)
    if not is_named:
        functions = dict.fromkeys(range(1, count + 1), functions)
    elif count > 1 or not functions:
        raise ValueError("a dict names one or more types, and types must then be left out")
    if not isinstance(bounds, Mapping):
        raise ValueError("bounds must name the unknowns, as in {'lam': (0, 5)}")
    if "share" in bounds:
        raise ValueError("share is the name of a type's share; call the unknown otherwise")
    if not isinstance(varying, dict) or len(varying) > 2:
        raise ValueError("varying must name one or two unknowns, as in {'lam': 'lognormal'}")

    bounds = {name: checks.interval(bounds[name], f"bounds of {name}") for name in bounds}
    unknowns = bounds.keys() - {f"{name}_sd" for name in varying}
    for name, kind in varying.items():
        if name not in bounds:
            raise ValueError(f"{name} varies, but has no bounds")
        if kind not in ("normal", "lognormal"):
            raise ValueError(f"{name} must vary as 'normal' or 'lognormal'; got {kind!r}")
        widest = np.ptp(bounds[name]) if kind == "normal" else 3
        bounds.setdefault(f"{name}_sd", (0, widest))

    types, unused = {}, set(unknowns)
    for label, function in functions.items():
        takes, needed = map(set, arguments(function, "log_likelihood", list(unknowns), skip=0))
        if missing := needed - unknowns:
            raise ValueError(
                f"{min(missing)} has no bounds; give some, or fix it by functools.partial"
            )
        types[label] = function, takes & unknowns
        unused -= takes
    if unused:
        raise ValueError(f"{min(unused)} is given bounds, but log_likelihood does not take it")
    return Mixture(types, bounds | {"share": (0, 1)}, varying, shared=is_named or count == 1)


def _own_clusters(model: Mixture) -> Any:
    """The `clusters` that a function brings, as in `likelihood`, or else one for each person."""
    for function, _ in model.types.values():
        function = getattr(function, "func", function)  # also under functools.partial
        if hasattr(function, "clusters"):
            return function.clusters
    return range(model.people)


def _numbered(labels: Any, people: int) -> Array:
    """The number of each person's cluster, from 0."""
    numbers, _ = pd.Series(labels).factorize()
    if len(numbers) != people or -1 in numbers:  # -1 stands for a missing label
        raise ValueError(f"clusters must have a label for each of the {people} people")
    return numbers
