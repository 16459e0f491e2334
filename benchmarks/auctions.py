"""Values from bids, beside the plain kernel sum."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde, rankdata

from helpers import Table, auctions
from helpers.games.checks import Array

from .measure import seconds

BOUNDS = (0, 30)
COUNTS = (1_000, 10_000, 100_000)
SOURCE = "simulated equilibrium bids"


def simulated(count: int) -> Array:
    """Three risk-neutral bidders with uniform values bid two thirds of them."""
    return np.random.default_rng(0).uniform(*BOUNDS, count) * 2 / 3


def plain_nash(bids: Array) -> Array:
    """The Nash values for three bidders, with a kernel sum over all pairs of bids."""
    density = gaussian_kde(bids, 1.06 / len(bids) ** 0.2)(bids)
    share = rankdata(bids, "max") / len(bids)
    return (bids + share / (2 * density)).clip(*BOUNDS)


def allocated_megabytes(work: Callable[[], Any]) -> int:
    """The most memory that `work` holds at one time."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return round(peak / 1e6)


def against_the_kernel_sum() -> Table:
    rows = []
    for count in (1_000, 3_000, 10_000):
        bids = simulated(count)
        fast = partial(auctions.values, bids, 3, bounds=BOUNDS)
        np.testing.assert_allclose(fast(), plain_nash(bids), rtol=1e-3)
        slow, quick = seconds(partial(plain_nash, bids)), seconds(fast)
        times = {"plain sum, s": slow, "values, s": quick, "times faster": round(slow / quick)}
        rows.append({"bids": count} | times)
    title = "Nash, with answers equal to 0.1%."
    return Table(pd.DataFrame(rows), title, SOURCE, digits=4, index=False)


def many_bids() -> Table:
    """The target is 100,000 bids within 10 s and 1 GB, under every method."""
    rows: dict[str, dict[str, float]] = {}
    for method in auctions.METHODS:
        infer = partial(auctions.values, bidders=3, method=method, bounds=BOUNDS)
        row = {f"{count:,} bids, s": seconds(partial(infer, simulated(count))) for count in COUNTS}
        most = partial(infer, simulated(COUNTS[-1]))
        row["with ids, s"] = seconds(partial(most, ids=np.arange(COUNTS[-1]) // 100))
        rows[method] = row | {"peak MB": allocated_megabytes(most)}
    title = "Every method. The last two columns are for 100,000 bids; the ids name 1,000 bidders."
    return Table(pd.DataFrame.from_dict(rows, orient="index"), title, SOURCE, digits=3)


def unsorted_bids() -> Table:
    """The order of the bids should not matter for the time."""
    bids = simulated(1_000_000)
    infer = partial(auctions.values, bidders=3, method="ibe", bounds=BOUNDS)
    orders = {"sorted, s": np.sort(bids), "unsorted, s": bids}
    times = {name: seconds(partial(infer, own), repeats=1) for name, own in orders.items()}
    return Table(pd.DataFrame([times]), "Impulse balance on a million bids.", SOURCE, index=False)


PARTS = [against_the_kernel_sum, many_bids, unsorted_bids]

if __name__ == "__main__":
    for part in PARTS:
        print(part(), end="\n\n")
