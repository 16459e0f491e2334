"""A score test of whether learners differ in their precision.

Let ``d[t] = log p(chosen) - sum(p * log p)`` be the score of a learner's choice `t` with respect
to ``log(lam)``, and ``S[t]`` the sum of her earlier scores. If she has the common precision, then
``d[t]`` has the mean 0 whatever came before. If she is more precise than the rest, or less, her
scores tend to have one sign. So we test whether the products ``d[t] * S[t]`` are positive:

    z = sum(d * S) / sqrt(sum((d * S) ** 2))

Among identical learners `z` is about standard normal. Fitting `lam` makes it a little smaller.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from ...games.checks import Array
from ...methods.learning import Choices

CRITICAL_Z = 2.33
"""The one-sided test at the level of 1%."""


def people_differ(blocks: Iterable[tuple[Choices, Array]]) -> Iterator[str]:
    """The caution, if it applies. Each block has its fitted ``log p[action, choice]``."""
    total = variance = 0.0
    for choices, logs in blocks:
        now = np.arange(len(choices.action))
        scores = logs[choices.action, now] - (np.exp(logs) * logs).sum(axis=0)
        before = scores.cumsum() - scores
        products = scores * (before - before[now - choices.earlier])
        total += products.sum()
        variance += products @ products
    if total > CRITICAL_Z * np.sqrt(variance):
        yield (
            "People differ: some follow the model more precisely than others (score test, "
            "p < 0.01). A fit that treats them as alike can be far off, above all for delta. "
            "Let lam vary between people, with people.fit and people.likelihood."
        )
