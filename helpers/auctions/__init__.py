"""The private values behind the bids in first-price auctions (docs/auctions.md)."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..games import checks
from ..games.checks import Array
from ..methods.scale import USUAL_SPANS, ScaleWarning
from . import models
from .market import Market
from .models import Bids

__all__ = ["METHODS", "AuctionWarning", "risk_aversion", "values"]

METHODS: dict[str, tuple[Callable[..., Array], str, float]] = {
    "ne": (models.nash, "r", 0.0),
    "ibe": (models.impulse_balance, "weight", 0.5),
    "qr": (models.quantal_regret, "lam", 3.0),
    "qre": (models.quantal_response, "lam", 1.05),
}
"""Each method's model, the name of its parameter, and that parameter's default."""

FEWEST_BIDS = 10
"""Fewer bids than this are refused as an estimate of their distribution."""
MOSTLY_BOUNDED = 0.25
"""A warning is given if the upper bound sets more than this share of the values."""
GROUPS = 20
"""With `ids`, the bidders are split into this many groups, and each faces the others' bids."""


class AuctionWarning(UserWarning):
    """A reason to doubt some of the inferred values."""


def values(
    bids: ArrayLike,
    bidders: ArrayLike,
    method: str = "ne",
    *,
    bounds: tuple[float, float] | None = None,
    ids: ArrayLike | None = None,
    **params: float,
) -> Array:
    """The value behind each of `bids`, which are all the bids made, not only the winning ones.

    `bidders` is the number of bidders in the auction: one number, or one for each bid. The methods
    are "ne" (with `r`), "ibe" (with `weight`), and "qr" and "qre" (with `lam`).

    The highest bids say little about their values, so give `bounds` on the values if you know any.
    Without them, "qr" and "qre" average over the values from 0 to twice the highest bid.

    Each bid has a value of its own, unless `ids` labels the bids. Bids with the same label then
    share one value, which is estimated from all of them, against the other bidders' bids.

    >>> bids = np.linspace(0, 20, 1001)  # in equilibrium, three bidders bid 2/3 of their values
    >>> values(bids, 3, bounds=(0, 30))[[250, 500, 750]].round(1)
    array([ 7.5, 15. , 22.5])
    """
    amounts = _checked_bids(bids)
    sizes = _checked_sizes(bidders, len(amounts))
    model, arguments = _checked_method(method, params)
    low, high = (0, np.inf) if bounds is None else checks.interval(bounds)
    order = amounts.argsort()  # the models look each bid up among all bids, which is fast in order
    amounts, sizes = amounts[order], sizes[order]
    owners = np.arange(len(amounts)) if ids is None else _numbered(ids, len(amounts))[order]
    if "lam" in arguments:
        arguments["bounds"] = (low, 2 * amounts.max() if bounds is None else high)

    found = np.empty_like(amounts)
    groups = np.zeros_like(owners) if ids is None else owners % GROUPS
    for group in np.unique(groups):
        own = groups == group
        rivals = own if ids is None else ~own
        people, numbers = np.unique(owners[own], return_inverse=True)
        by_size = []
        for n in np.unique(sizes[own]):
            market = _market(amounts[rivals & (sizes == n)], n, others=ids is not None)
            here = sizes[own] == n
            by_size.append(Bids(market, amounts[own][here], numbers[here], len(people)))
        found[order[own]] = model(by_size, **arguments)[numbers].clip(low, high)

    if "lam" in arguments and "lam" not in params:
        _warn_of_scale(arguments["lam"], np.ptp(amounts))
    for doubt in _doubts(amounts, found, high):
        warnings.warn(doubt, AuctionWarning, stacklevel=2)
    return found


def risk_aversion(bids: Mapping[int, ArrayLike], percentiles: tuple[int, int] = (5, 95)) -> float:
    """The `r` of "ne", from the `bids` of each size of auction, as in ``{3: bids, 6: bids}``.

    The sizes must have the same distribution of values. `r` is chosen, by least squares, to make
    their inferred values equal at each percentile of the bids within `percentiles`.

    The estimate is too high in small samples, because the kernel density is too low near the
    highest bids. Narrower `percentiles` remove that bias but add noise (docs/auctions.md).
    """
    if not isinstance(bids, Mapping) or len(bids) < 2:
        raise ValueError("bids must hold two or more sizes of auction, as in {3: bids, 6: bids}")
    ends = checks.interval(percentiles, "percentiles")
    first, last = (checks.whole(end, "a percentile", least=0) for end in ends)
    if last > 100:
        raise ValueError(f"percentiles must lie from 0 to 100; got {percentiles!r}")

    levels = np.arange(first, last + 1)
    amounts, shading = np.empty((2, len(bids), len(levels)))
    for row, (n, own) in enumerate(bids.items()):
        market = _market(_checked_bids(own), checks.whole(n, "the number of bidders", least=2))
        amounts[row] = np.percentile(market.bids, levels)
        points = Bids(market, amounts[row], np.arange(len(levels)), len(levels))
        shading[row] = models.nash([points], r=0) - amounts[row]
    if not np.isfinite(shading).all():
        raise ValueError("a percentile falls where there are no bids: narrow the percentiles")

    # A value is amount + (1 - r) * shading, so regress the sizes' differences on each other.
    amounts -= amounts.mean(axis=0)
    shading -= shading.mean(axis=0)
    slope = -(amounts * shading).sum() / (shading**2).sum()
    if slope <= 0:
        raise ValueError(
            "no r below 1 makes the sizes' values agree: with the same distribution of values, "
            "bids would be higher where there are more bidders"
        )
    return float(1 - slope)


def _market(bids: Array, n: int, others: bool = False) -> Market:
    which = f"bids {'by other bidders ' if others else ''}in auctions of {n} bidders"
    if len(bids) < FEWEST_BIDS:
        raise ValueError(
            f"too few {which} to estimate their distribution: got {len(bids)}, "
            f"and at least {FEWEST_BIDS} are needed"
        )
    if bids.min() == bids.max():
        raise ValueError(f"all {which} are equal, at {bids[0]:g}, so they do not reveal the values")
    return Market(np.sort(bids), int(n))


def _doubts(bids: Array, found: Array, high: float) -> Iterator[str]:
    if infinite := np.isinf(found).sum():
        yield (
            f"{infinite} bids have an infinite value, because their bidder always bid more than "
            "all her rivals. Give bounds=(low, high) to limit the values."
        )
    elif np.isinf(high) or found.max() > 2 * bids.max():
        yield (
            "The values behind the highest bids are poorly identified, because few rivals bid as "
            f"much. The highest bid is {bids.max():.4g}, and the highest inferred value is "
            f"{found.max():.4g}. If you know how high a value can be, say so in bounds=(low, high)."
        )
    at_bound = (found == high).mean()
    if at_bound > MOSTLY_BOUNDED:
        yield (
            f"For {at_bound:.0%} of the bids the model points beyond the upper bound, {high:g}. "
            "Their values were set to the bound, and are not estimates."
        )
    if above := (bids > high).sum():
        yield f"{above} of the {len(bids)} bids exceed the upper bound on the values, {high:g}."


def _warn_of_scale(lam: float, span: float) -> None:
    if not USUAL_SPANS[0] <= span <= USUAL_SPANS[1]:
        message = (
            f"The default lam={lam:g} suits payoffs that span about 22, but these bids span "
            f"{span:g}, and lam has the units of 1/money. lam={lam * 22 / span:.3g} rescales it."
        )
        warnings.warn(message, ScaleWarning, stacklevel=3)


def _checked_bids(bids: ArrayLike) -> Array:
    amounts = checks.numbers(bids, "bids")
    if amounts.ndim != 1:
        raise ValueError(f"bids must be a flat list of numbers; got the shape {amounts.shape}")
    if amounts.size == 0:
        raise ValueError("too few bids to estimate their distribution: got none")
    missing = np.isnan(amounts) | np.ma.getmask(bids)
    faults = {"missing": missing, "infinite": np.isinf(amounts), "negative": amounts < 0}
    for fault, wrong in faults.items():
        if wrong.any():
            raise ValueError(f"the bid at position {wrong.argmax()} is {fault}")
    return amounts


def _checked_sizes(bidders: ArrayLike, count: int) -> Array:
    sizes = checks.numbers(bidders, "bidders")
    if sizes.shape not in ((), (count,)):
        raise ValueError(
            f"bidders must be one number, or one for each of the {count} bids; "
            f"got the shape {sizes.shape}"
        )
    for n in np.unique(sizes).tolist():
        checks.whole(n, "the number of bidders", least=2)
    return np.broadcast_to(sizes, count).astype(int)


def _checked_method(method: str, params: Mapping[str, float]) -> tuple[Any, dict[str, Any]]:
    if method not in list(METHODS):
        raise ValueError(f"method must be one of {list(METHODS)}; got {method!r}")
    model, name, default = METHODS[method]
    if unknown := [key for key in params if key != name]:
        raise ValueError(f"{method} takes the parameter {name}, not {unknown[0]}")
    value = params.get(name, default)
    if name != "r":
        checks.positive(value, name)
    elif checks.finite(value, name) >= 1:
        raise ValueError(f"r must be below 1; got {value!r}")
    return model, {name: value}


def _numbered(ids: ArrayLike, count: int) -> Array:
    """The labels as the numbers 0, 1, 2 and so on, in their sorted order."""
    labels = np.asarray(ids, dtype=object)
    if labels.shape != (count,):
        raise ValueError(f"ids must have one label for each of the {count} bids")
    for position, label in enumerate(labels):
        if not isinstance(label, str | int | float | np.number) or label != label:
            raise ValueError(f"ids[{position}] must be text or a number; got {label!r}")
    return np.unique(labels.astype(str), return_inverse=True)[1]
