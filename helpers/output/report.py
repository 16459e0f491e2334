"""What `analyze` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..games.display import at_bound
from ..games.sessions import Caution
from ..methods import METHODS
from ..version import __version__
from .pages import Headline, Page
from .tables import Table, printable

POOLED = "pooled"

ANSWER = ["game", "payoff", "estimate", "low", "high", "status"]

_MARKS = {
    "interval": ("~", "the middle of a range that fits equally well"),
    "bound": ("*", "held back by a bound"),
    "unidentified": ("-", "unidentified"),
}


@dataclass(frozen=True, eq=False)
class Report:
    """The recommended answer, and every method's estimates behind it.

    `answer` has one row per game: ``game, payoff, estimate, low, high, status``. `cautions` has,
    for each game, the warnings under its sentence, one a line. Among the `notes`, a further
    reason to doubt the answer is a `Caution`.

    `by_session` and `pooled` have the columns ``session, game, payoff, method, estimate, low, high,
    status, spread, lower_bound, upper_bound, step``. In `pooled`, `low` and `high` show the
    bootstrap's sampling noise, except that auto has its own interval.
    """

    by_session: pd.DataFrame
    pooled: pd.DataFrame
    params: Mapping[str, Mapping[str, float]]
    level: float
    notes: tuple[str, ...]
    source: str
    answer: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=ANSWER))
    cautions: tuple[str, ...] = ()
    read: str = ""
    """The sessions, plays and shares that were analyzed."""
    one_shot: bool = False
    version: str = __version__
    """The release that made the report. The recommended answer's recipe changes between them."""

    def sentences(self) -> list[str]:
        """The recommended answer in words, for each game. Each warning has a line below it."""
        sentences = []
        for row, caution in zip(self.answer.itertuples(), self.cautions):
            subject = f"Game {row.game}: {row.payoff}" if len(self.answer) > 1 else row.payoff
            if pd.isna(row.estimate):
                lines = [f"{subject} cannot be estimated: {caution}."]
            else:
                value, low, high = rounded(row.estimate, row.low, row.high)
                interval = f"{self._level} interval {low} to {high}"
                lines = [f"{subject} is about {value} ({interval}), as people felt it."]
                lines += [f"Warning: {clause}." for clause in caution.splitlines()]
            sentences.append("\n".join(map(printable, lines)))
        return sentences

    def to_frame(self) -> pd.DataFrame:
        """The sessions' rows and then the pooled ones, with each method's parameters as text."""
        table = pd.concat([self.by_session, self.pooled], ignore_index=True)
        return table.assign(params=table["method"].map(self._settings))

    def rows(self) -> Table:
        """`to_frame`, as a CSV file has it."""
        digits = max(6, *(_digits(pooled) + 2 for pooled, _ in self._games()))
        return Table(self.to_frame(), source=self.source, digits=digits, index=False)

    def tables(self, codes: bool = True) -> list[Table]:
        """For each game, the sessions side by side, and then the pooled estimates.

        Without `codes`, the methods are named only in words.
        """
        tables = []
        for pooled, rows in self._games():
            first, digits = pooled.iloc[0], _digits(pooled)
            bounds = pooled["lower_bound"].max(), pooled["upper_bound"].min()
            sessions = _side_by_side(rows, digits, bounds)
            summary = pooled.set_index("method")[["estimate", "low", "high", "status"]]
            summary = summary.assign(parameters=summary.index.map(self._settings))
            if codes:
                summary = summary.assign(name=summary.index.map(in_words))
            else:
                sessions, summary = sessions.rename(columns=in_words), summary.rename(in_words)

            present = set(rows["status"])
            marks = "".join(f" {m} is {why}." for s, (m, why) in _MARKS.items() if s in present)
            title = f"{first.payoff} in game {first.game}, by session.{marks}"
            tables.append(Table(sessions, title, self.source))
            title = self._pooled_title(pooled, *bounds)
            tables.append(Table(summary, title, digits=digits, bounds=bounds))
        return tables

    def page(self, notes: bool = True, codes: bool = True) -> Page:
        """What was read, the answer and its cautions, the methods, the sessions and the notes."""
        tables = self.tables(codes)
        blocks: list[str | Table] = [f"Read: {line}" for line in self.read.splitlines()]
        for answer, *warnings in map(str.splitlines, self.sentences()):
            blocks += [Headline(answer), *warnings]
        routine = []
        if notes:
            blocks += [f"Caution: {note}" for note in self.notes if isinstance(note, Caution)]
            routine = [note for note in self.notes if not isinstance(note, Caution)]
            play = "one-shot" if self.one_shot else "repeated"
            routine.append(f"Made by helpers {self.version}, with its recipe for {play} play.")
        return Page([*blocks, *tables[1::2], *tables[::2]], routine)

    def save(self, path: str | Path) -> None:
        """Write `page` as ``.md``, ``.tex`` or ``.html``, or `rows` as ``.csv``."""
        (self.rows() if Path(path).suffix.lower() == ".csv" else self.page()).save(path)

    @property
    def _level(self) -> str:
        return f"{100 * self.level:g}%"

    def _games(self) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Each game's pooled rows and its sessions' rows."""
        keys = ["game", "payoff"]
        sessions = self.by_session.groupby(keys, sort=False)
        for key, pooled in self.pooled.groupby(keys, sort=False):
            yield pooled, sessions.get_group(key)

    def _pooled_title(self, pooled: pd.DataFrame, low: float, high: float) -> str:
        first = pooled.iloc[0]
        sentences = [f"Pooled play of game {first.game}, by method."]
        if np.isfinite([low, high]).any():
            sentences.append(f"Bounds {low:g} to {high:g}, step {first.step:.3g}.")
        sentences.append(f"Low to high is sampling noise only ({self._level} bootstrap).")
        for name in pooled["method"]:
            if name in METHODS and METHODS[name].allows_for_model_error:
                sentences.append(f"For {in_words(name)}, it also holds the model's error.")
        return " ".join(sentences)

    def _settings(self, method: str) -> str:
        return " ".join(f"{name}={value:g}" for name, value in self.params[method].items())

    def __setstate__(self, state: dict[str, Any]) -> None:
        in_old_pickles = {"answer": pd.DataFrame(columns=ANSWER), "version": "0.1.0"}
        vars(self).update(in_old_pickles | state)

    def __repr__(self) -> str:
        return self.page().text()

    def _repr_html_(self) -> str:
        return self.page().html()


def in_words(method: str) -> str:
    """A method's name, as a sentence would use it."""
    return METHODS[method].title.partition(" (")[0] if method in METHODS else method


def rounded(estimate: float, low: float, high: float) -> list[str]:
    """An estimate and its interval, with two digits of the distance to the nearer end."""
    margin = min(estimate - low, high - estimate) or high - low or estimate
    digits = max(1 - _power(margin), 0)
    return [f"{x:z.{digits}f}" for x in (estimate, low, high)]


def _side_by_side(rows: pd.DataFrame, digits: int, bounds: tuple[float, float]) -> pd.DataFrame:
    def shown(value: float, status: str) -> str:
        mark = _MARKS[status][0] if status in _MARKS else " "
        if pd.isna(value):
            return f"{mark} "
        return (at_bound(value, *bounds) or f"{value:z.{digits}f}") + mark

    columns = {
        method: list(map(shown, own["estimate"], own["status"]))
        for method, own in rows.groupby("method", sort=False)
    }
    return pd.DataFrame(columns, pd.Index(rows["session"][: len(rows) // len(columns)]))


def _digits(pooled: pd.DataFrame) -> int:
    """Enough decimals to show the grid, and at least two."""
    return max(2, -_power(pooled["step"].iloc[0]))


def _power(number: float) -> int:
    """The power of ten of a number's first digit, once it is rounded to that digit."""
    return int(f"{number:.0e}".partition("e")[2])
