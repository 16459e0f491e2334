"""Types of people: speed beside SciPy's optimizer, growth with the people, and coverage."""

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import log_expit, log_softmax, logsumexp

from helpers import Table, datasets, people
from helpers.output.progress import progress
from tests.reference_people import (
    SOCIAL_BOUNDS,
    THREE_TYPES,
    advantage_of_x,
    simulated_allocations,
    social_preferences,
)

from .learning import timed
from .measure import seconds

STARTS = 15
"""The default for three types."""

SIMULATED = "simulated people of the three types of Bruhin, Fehr and Schunk"


def by_scipy(log_likelihood: Callable, starts: int) -> float:
    """The best log likelihood that L-BFGS-B finds over all 17 unknowns.

    To be fair to it, each start is near the fit of one type, and that fit is not timed.
    """
    rng = np.random.default_rng(0)
    pooled = np.tile([0.083, 0.261, 0.072, -0.042, 0.016], 3)

    def surprise(x: np.ndarray) -> float:
        logs = np.transpose([log_likelihood(*own) for own in x[:15].reshape(3, 5)])
        return -logsumexp(logs + log_softmax([0, *x[15:]]), axis=1).sum()

    bounds = [*SOCIAL_BOUNDS.values()] * 3 + [(-10, 10)] * 2
    points = (np.append(pooled * rng.uniform(0.5, 1.5, 15), [0, 0]) for _ in range(starts))
    return -min(minimize(surprise, x, method="L-BFGS-B", bounds=bounds).fun for x in points)


def against_scipy() -> Table:
    """The target is three times as fast."""
    try:
        choices, source = datasets.allocations(), "session 1 of Bruhin, Fehr and Schunk (2019)"
    except datasets.DataUnavailable as error:
        print(f"Using simulated people. {error}", file=sys.stderr)
        choices, source = simulated_allocations(160, np.random.default_rng(0)), SIMULATED
    log_likelihood = social_preferences(choices)
    calls = 0

    def counted(alpha: float, beta: float, gamma: float, delta: float, sigma: float) -> np.ndarray:
        nonlocal calls
        calls += 1
        return log_likelihood(alpha, beta, gamma, delta, sigma)

    searches = {
        "people.fit": lambda: people.fit(counted, SOCIAL_BOUNDS, types=3).log_likelihood,
        "L-BFGS-B": lambda: by_scipy(counted, STARTS),
    }
    rows = {}
    for name, search in searches.items():
        calls = 0
        height, time = timed(search)
        rows[name] = {"seconds": time, "calls": calls, "log likelihood": height}
    title = f"Three types, from {STARTS} starts. Only people.fit also gives standard errors."
    return Table(pd.DataFrame.from_dict(rows, "index"), title, source)


def more_people() -> Table:
    """Time and memory should be linear in the people."""
    rows = []
    for count in (160, 1600):
        log_likelihood = social_preferences(simulated_allocations(count, np.random.default_rng(0)))
        run = partial(people.fit, log_likelihood, SOCIAL_BOUNDS, types=3, starts=2)
        tracemalloc.start()
        time = seconds(run, 1)
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        rows.append({"people": count, "seconds": time, "peak MB": peak / 1e6})
    title = "Three types, from 2 starts. The time includes that of tracing the memory."
    return Table(pd.DataFrame(rows), title, SIMULATED, index=False)


def same_problems(choices: pd.DataFrame) -> Callable:
    """`social_preferences` for people who all face the same problems, which is much faster."""
    chose_x = choices["choice_x"].to_numpy(float).reshape(-1, 117)
    advantage = advantage_of_x(choices[:117])

    def log_likelihood(**unknowns: float) -> np.ndarray:
        *weights, sigma = (unknowns[name] for name in SOCIAL_BOUNDS)
        log_odds = sigma * ([1, *weights] @ advantage)
        return chose_x @ log_odds + log_expit(-log_odds).sum()

    return log_likelihood


def coverage(samples: int = 300) -> Table:
    """The target is 85% for every unknown. A missing interval counts as a miss."""
    rng, truth = np.random.default_rng(0), THREE_TYPES
    held = 0 * truth
    for _ in progress("Simulating", "samples", steps=range(samples)):
        log_likelihood = same_problems(simulated_allocations(150, rng))
        result = people.fit(log_likelihood, SOCIAL_BOUNDS, types=3)
        order = np.argsort(-result.values["sigma"])  # the true types differ most clearly in this
        for name in truth:
            low, high = result.low[name][order], result.high[name][order]
            held[name] += truth[name].between(low, high)
    title = f"How often the 90% interval holds the truth, in {samples} samples of 150 people."
    return Table((held / samples).set_axis([1, 2, 3]).rename_axis("type"), title, SIMULATED)


PARTS = [against_scipy, more_people, coverage]

if __name__ == "__main__":
    for part in PARTS:
        print(part(), end="\n\n")
