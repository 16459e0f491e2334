"""What `people.fit` returns, and the reasons to doubt it."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import softmax

from ..games.checks import Array
from ..output.fitted import Printed, Table, digits
from .mixture import Mixture
from .search import CLOSE


class FittedPeople(Printed):
    """The types of people, with their shares and their unknowns. It prints and saves as `Fitted`.

    Attributes
    ----------
    types : their names, or else their numbers from 1, with the largest share first.
    shares : for each type, its share of the people.
    values : for each unknown, an array with one entry per type. Named types share their unknowns,
        and so their entries are equal.
    std_error, low, high, status : the same, and under ``"share"`` also for the `shares`. A status
        is ``ok``, ``bound`` or ``unidentified``. The last two have ``nan`` for error and interval.
    membership : ``[person, type]``, the probability that she is of that type, given her choices.
    log_likelihood : of all the people, at the estimates.
    aic, bic : ``2 * m - 2 * log_likelihood`` and ``log(people) * m - 2 * log_likelihood``, where
        `m` counts the unknowns and all shares but one. Lower is better. The `bic` of `helpers.fit`
        counts choices instead of people, so do not compare the two.
    cautions : the reasons to doubt the result. `notes` begin with them.
    """

    read = source = ""

    def __init__(
        self, model: Mixture, table: pd.DataFrame, level: float, clusters: int, doubts: list[str]
    ) -> None:
        self.types = tuple(model.types)

        def by_name(column: str) -> dict[str, Array]:
            return dict(zip(model.bounds, table[column].to_numpy()[model.place.T]))

        self.values = by_name("estimate")
        self.shares = self.values.pop("share")
        self.std_error, self.status = by_name("std_error"), by_name("status")
        self.low, self.high = by_name("low"), by_name("high")

        x = table["estimate"].to_numpy()
        unknowns = len(x) - 1  # the other shares determine the last
        self.membership = softmax(model.joint(x).T, axis=1)
        self.log_likelihood = model.height(x)
        self.aic = 2 * unknowns - 2 * self.log_likelihood
        self.bic = np.log(model.people) * unknowns - 2 * self.log_likelihood

        self.interval = f"The {level * 100:g}% intervals use sandwich standard errors, by cluster."
        self.notes = self.cautions = (*doubts, *_cautions(model, x, table, clusters))
        if len(self.types) > 1:
            self.notes += (
                "The usual likelihood-ratio test cannot choose the number of types, since its "
                "statistic is not chi-squared. Compare the BIC, and see whether the types return "
                "in new data.",
            )
        self._table = table
        self._people = f"{model.people:,}, in {clusters:,} clusters"

    def to_frame(self) -> pd.DataFrame:
        """One row for each unknown and each share."""
        return self._table.reset_index()

    def _facts(self) -> dict[str, str]:
        return {
            "People": self._people,
            "Log likelihood": f"{self.log_likelihood:.2f}",
            "AIC, BIC": f"{self.aic:.2f}, {self.bic:.2f}",
        }

    def _estimates(self, title: str = "", source: str = "") -> Table:
        shown = self._table if len(self.types) > 1 else self._table[:-1]  # one type needs no share
        return Table(shown, title, source, digits(self.to_frame()))


def _cautions(model: Mixture, x: Array, table: pd.DataFrame, clusters: int) -> Iterator[str]:
    """Unknowns without an estimate, empty types, and pairs of types that are really one.

    Two named types coincide if one can take the other's people at no loss. Two unnamed types
    coincide if one type at their mean has the lower BIC.
    """
    if clusters < 20:
        yield (
            f"There are too few clusters: {clusters}. With fewer than 20, the intervals can be too "
            "narrow, and one cluster gives none."
        )
    if len(rows := table.query("status == 'bound' and parameter != 'share'")):
        yield (
            f"At a bound: {_listed(rows)}. There is no interval, and the other intervals take that "
            "value as known. If the model allows values beyond the bound, fit with wider bounds."
        )
    if len(rows := table.query("status == 'unidentified'")):
        yield (
            f"Not identified: {_listed(rows)}. Other values fit as well, or the likelihood has no "
            "smooth peak here. The values shown are no estimates."
        )

    labels, shares = list(model.types), x[model.share]
    for label, size in zip(labels, shares * model.people):
        if size < 3:
            yield (
                f"Type {label} is empty, or nearly: it has {size:.1f} people. A share of 0 has no "
                "interval, and so few people give no reliable one."
            )
    allowed = CLOSE if model.shared else len(model.bounds) * np.log(model.people) / 2
    for j, k in combinations(np.flatnonzero(shares), 2):
        pair, merged = model.place[[j, k]], x.copy()
        merged[pair] = np.average(x[pair], 0, shares[[j, k]])
        merged[pair[:, -1]] = shares[j] + shares[k], 0
        if model.height(x) - model.height(merged) < allowed:
            yield (
                f"Types {labels[j]} and {labels[k]} coincide, or nearly: one type fits about as "
                "well as the two."
            )


def _listed(rows: pd.DataFrame) -> str:
    return ", ".join(name if k == "all" else f"{name} of type {k}" for k, name in rows.index)
