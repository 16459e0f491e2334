"""What `fit` returns."""

import pickle
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..games import checks
from ..games.checks import Array
from ..games.display import html_text
from ..games.game import Game
from .tables import Table

_WIDTH = 88


@dataclass(frozen=True)
class ChiSquared:
    """A likelihood-ratio test, with `df` degrees of freedom.

    The `design_effect` says how many times larger the `statistic` is expected to be than the
    textbook assumes. It is above 1 where choices are dependent, or where the opponents' shares are
    noisy. The `p_value` allows for it.
    """

    statistic: float
    df: int
    p_value: float
    design_effect: float = 1.0

    def __repr__(self) -> str:
        text = f"chi2({self.df}) = {self.statistic:.2f}, {p_in_words(self.p_value)}"
        if self.design_effect > 1.05:
            text += f" after a design effect of {self.design_effect:.1f}"
        return text


class Printed(ABC):
    """How a fitted model prints and saves: its facts, its estimates, and then its cautions."""

    read: str
    source: str
    interval: str
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The estimates, for a CSV file."""

    @abstractmethod
    def _facts(self) -> dict[str, str]:
        """The lines above the estimates."""

    @abstractmethod
    def _estimates(self, title: str = "", source: str = "") -> Table:
        """The estimates, for a reader."""

    @property
    def routine_notes(self) -> tuple[str, ...]:
        """The `notes` that are not `cautions`."""
        return tuple(note for note in self.notes if note not in self.cautions)

    def table(self) -> Table:
        """The estimates, with a caption that says all that a paper should say of them."""
        facts = (f"{name}: {fact}." for name, fact in self._facts().items())
        return self._estimates(" ".join([*facts, self.interval, *self._cautions()]), self.source)

    def save(self, path: str | Path) -> None:
        """Write `table` as ``.md``, ``.tex`` or ``.html``, or `to_frame` as ``.csv``."""
        (plain(self.to_frame()) if Path(path).suffix.lower() == ".csv" else self.table()).save(path)

    def text(self) -> str:
        """All but the routine notes."""
        facts = self._head()
        size = max(map(len, facts)) + 1
        head = [f"{name + ':':{size}}  {fact}" for name, fact in facts.items()]
        titles, *rows = self._estimates().text().splitlines()
        width = min(_WIDTH, max(map(len, [*head, titles, *rows])))
        lines = [*head, "=" * width, titles, "-" * width, *rows, "=" * width]
        lines += [textwrap.fill(own, _WIDTH, subsequent_indent="  ") for own in self._cautions()]
        return "\n".join([self.read, "", *lines, *textwrap.wrap(self.interval, _WIDTH)]).lstrip()

    def __repr__(self) -> str:
        notes = (
            textwrap.fill(f"- {note}", _WIDTH, subsequent_indent="  ")
            for note in self.routine_notes
        )
        return "\n".join([self.text(), *notes])

    def _repr_html_(self) -> str:
        read = "<br>".join(map(html_text, self.read.splitlines()))
        head = "<br>".join(f"<b>{k}:</b> {html_text(fact)}" for k, fact in self._head().items())
        notes = "".join(
            f"<li>{html_text(note)}</li>" for note in (self.interval, *self.routine_notes)
        )
        cautions = "".join(f"<p><b>Caution:</b> {html_text(own)}</p>" for own in self.cautions)
        return f"<p>{read}</p><p>{head}</p>{self._estimates().html()}{cautions}<ul>{notes}</ul>"

    def _head(self) -> dict[str, str]:
        return ({"Data": self.source} if self.source else {}) | self._facts()

    def _cautions(self) -> list[str]:
        return [f"Caution: {caution}" for caution in self.cautions]


@dataclass(frozen=True, eq=False, repr=False)
class Fitted(Printed):
    """The fields from `values` to `bounds` have an entry for each unknown.

    A `status` is ``ok``, ``interval``, ``bound`` or ``unidentified``; `reason` explains the last
    three. `interval` says what `low` and `high` are. `params` are the values that were held fixed.
    `shares` has the columns ``game, player, action, observed, fitted``.

    `cautions` are the reasons to doubt the result. `notes` begin with them, and go on to routine
    remarks. `goodness_of_fit` tests a likelihood against the observed shares, and is else None.
    """

    method: str
    values: Mapping[str, float]
    low: Mapping[str, float]
    high: Mapping[str, float]
    std_error: Mapping[str, float]
    status: Mapping[str, str]
    reason: Mapping[str, str]
    bounds: Mapping[str, tuple[float, float]]
    params: Mapping[str, float]
    log_likelihood: float
    shares: pd.DataFrame
    interval: str
    facts: Mapping[str, str]
    read: str
    notes: tuple[str, ...]
    source: str
    _badness: Callable[[Mapping[str, Array]], Array] | None
    cautions: tuple[str, ...] = ()
    n_choices: int | None = None
    goodness_of_fit: ChiSquared | None = None
    _design_effects: Mapping[str, float] = field(default_factory=dict)
    _df: float = np.inf
    _predict: Callable[[Game], pd.DataFrame] | bytes = b""

    @property
    def aic(self) -> float:
        """Akaike's criterion, ``2 * unknowns - 2 * log likelihood``. Lower is better."""
        return 2 * len(self.values) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Schwarz's criterion, ``log(choices) * unknowns - 2 * log likelihood``."""
        return float(np.log(self.n_choices or np.nan) * len(self.values) - 2 * self.log_likelihood)

    def to_frame(self) -> pd.DataFrame:
        """One row an unknown."""
        lower, upper = zip(*self.bounds.values())
        columns: dict[str, Mapping[str, Any]] = {"estimate": self.values, "low": self.low}
        columns |= {"high": self.high, "status": self.status, "std_error": self.std_error}
        frame = pd.DataFrame({"parameter": list(self.values), "method": self.method})
        return frame.assign(
            **{name: list(own.values()) for name, own in columns.items()},
            lower_bound=lower,
            upper_bound=upper,
        )

    def objective(self, **values: ArrayLike) -> Array:
        """What was minimized, at these values, with the other unknowns at their best fit.

        It is minus the log likelihood or log posterior, up to a constant, or the sum of squares.
        """
        if self._badness is None:
            raise ValueError("a stored result keeps its numbers but not its objective; fit again")
        if not values or not values.keys() <= self.values.keys():
            raise ValueError(f"objective takes values of {', '.join(self.values)}, by name")
        arrays = np.broadcast_arrays(*(checks.numbers(own, name) for name, own in values.items()))
        return self._badness(dict(zip(values, arrays)))

    def predict(self, game: Game) -> pd.DataFrame:
        """Play in a `game` that need not have been fitted, from its payoffs alone.

        The prediction is the model's equilibrium under the fitted utility, which all the players
        get. Where there are several, it is the one that `solve` selects. This serves qre, ase, pse,
        ibe, ne and ch. Unknowns in the game's cells take their fitted or fixed values. For
        ewa, whose play depends on the rounds and the matching, use `simulate`.

        Returns
        -------
        A frame with the columns ``player, action, share, low, high``. The interval comes from the
        fit's bootstrap draws, and is ``nan`` without them. It shows the noise of the estimates, but
        neither the error of the model nor the noise of a new sample.

        >>> from helpers import datasets, fit, preferences
        >>> low, medium, high = datasets.experiments()["attacker_defender"]
        >>> bounds = {"r": (-1, 1), "lam": (0, 20)}
        >>> fit([low, high], bounds, "qre", utility=preferences.cara).predict(medium.game).round(2)
           player      action  share   low  high
        0     Row  high alert   0.51  0.49  0.53
        1     Row   low alert   0.49  0.47  0.51
        2  Column        wait   0.69  0.66  0.71
        3  Column      attack   0.31  0.29  0.34
        """
        try:
            predict = (
                pickle.loads(self._predict) if isinstance(self._predict, bytes) else self._predict
            )
        except (EOFError, AttributeError, ImportError):
            raise ValueError(
                "this stored result cannot predict: it is from a release without predict, or its "
                "utility is a lambda, a local function, or one that is not defined here; fit again"
            ) from None
        return predict(game)

    def __getstate__(self) -> dict[str, Any]:
        """The user's functions may not pickle, or may be missing where the pickle is opened.

        So the objective is left out, and the prediction is kept as bytes until it is asked for.
        """
        predict = self._predict
        try:
            stored = predict if isinstance(predict, bytes) else pickle.dumps(predict)
        except (pickle.PicklingError, AttributeError, TypeError):
            stored = b""
        return vars(self) | {"_badness": None, "_predict": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_design_effects": {}} | state)  # the pickles of 0.1 lack it

    def _facts(self) -> dict[str, str]:
        facts = dict(self.facts)
        if not np.isnan(self.bic):
            facts["AIC, BIC"] = f"{self.aic:.2f}, {self.bic:.2f}"
        if self.goodness_of_fit and self.goodness_of_fit.df:
            facts["Test of fit"] = repr(self.goodness_of_fit)
        return facts

    def _estimates(self, title: str = "", source: str = "") -> Table:
        frame = self.to_frame()
        shown = frame.set_index("parameter")[["estimate", "std_error", "low", "high", "status"]]
        return Table(shown.rename(columns={"std_error": "std err"}), title, source, digits(frame))


def p_in_words(p_value: float) -> str:
    """As a paper prints it."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def digits(frame: pd.DataFrame) -> int:
    """Three decimals, or more if the estimates of some unknown are all small."""
    sizes = frame[["estimate", "low", "high"]].abs().max(axis=1).groupby(frame["parameter"]).max()
    return int(np.clip(1 - np.floor(np.log10(min(sizes[sizes > 1e-11], default=1))), 3, 12))


def plain(frame: pd.DataFrame) -> Table:
    """Rows of estimates, for a CSV file."""
    return Table(frame, digits=digits(frame) + 3, index=False)
