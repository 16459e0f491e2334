"""Figures of many estimates."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..output.report import Report, in_words
from ..table1 import heading
from .style import COLORS, MARKERS, figure, plain

MOST_PANELS = 24

_KEY = "(Below the answer, bars are sampling noise only. Any ticks are single sessions.)"


def error_histograms(errors: pd.DataFrame) -> Figure:
    """One panel per method, on shared axes: the paper's Figure 3. Ticks mark the largest errors."""
    groups = errors.dropna(subset="error").groupby("method", observed=True, sort=False)["error"]
    rows = -(-len(groups) // 3)
    source = errors.attrs.get("source", "")
    picture, axes = figure(rows, 3, (10, 2.9 * rows), source, sharex=True, sharey=True)
    largest = errors["error"].max() or 1
    width = 0.5 if 5 <= largest <= 25 else largest / 30
    edges = width * np.arange(largest // width + 2)
    for ax in axes.flat[len(groups) :]:
        ax.set_axis_off()
    for ax, (method, error) in zip(axes.flat, groups):
        # A bin includes its upper edge, as a hit includes an error of exactly 3.
        values = np.maximum(error.to_numpy() - 1e-9, 0)
        sns.histplot(x=values, bins=edges.tolist(), color=COLORS[method], ax=ax)
        sns.rugplot(
            x=values[values > largest / 2], color="0.2", height=0.05, expand_margins=False, ax=ax
        )
        if largest > 3:
            ax.axvline(3, color="0.3", ls=":")
        ax.text(
            0.97, 0.9, f"RMSE {(error**2).mean() ** 0.5:.2f}", ha="right", transform=ax.transAxes
        )
        ax.set(title=heading(method), xlabel="absolute error", ylabel="estimates")
        ax.label_outer()
    return picture


def lines(table: pd.DataFrame, ylabel: str, source: str = "", **axis: Any) -> Figure:
    """One line for each column of the `table`, which is a method. `axis` goes to ``Axes.set``."""
    picture, ax = figure(size=(7.5, 4), source=source)
    for method, values in table.items():
        every = max(1, len(table) // 10)
        ax.plot(
            values,
            color=COLORS[method],
            marker=MARKERS[method],
            markevery=every,
            label=heading(method),
        )
    ax.set(xlabel=table.index.name, ylabel=ylabel, **axis)
    picture.legend(loc="outside right upper")
    return picture


def heatmap(table: pd.DataFrame, title: str, source: str = "") -> Figure:
    """Every entry of `table`, written on its colour."""
    size = max(6.5, 2.5 + 0.65 * table.shape[1]), 1.5 + 0.32 * len(table)
    picture, ax = figure(size=size, source=source)
    sns.heatmap(
        table, annot=True, fmt=".1f", cmap="mako_r", vmin=0, cbar=False, linewidths=1, ax=ax
    )
    ax.set(title=title)
    ax.tick_params(length=0, labelrotation=0)
    return picture


def trade_off(summary: pd.DataFrame, source: str = "") -> Figure:
    """Each method's RMSE against its hit rate."""
    picture, ax = figure(size=(7.5, 4.8), source=source)
    for method, row in summary.iterrows():
        at = row["hit_rate"], row["rmse"]
        ax.plot(*at, MARKERS[method], color=COLORS[method], ms=11, label=heading(method))
    picture.legend(loc="outside right upper")
    ax.grid(alpha=0.3)
    ax.set(xlabel="hit rate within 3, % (higher is better)", ylabel="RMSE (lower is better)")
    return picture


def coverage(curves: Mapping[str, pd.Series], source: str = "") -> Figure:
    """Real against claimed coverage, in percent. A curve's name starts with its method's."""
    picture, ax = figure(size=(7, 5.6), source=source)
    ax.plot([0, 100], [0, 100], color="0.6", lw=1, label="as claimed")
    dashes: defaultdict[str, Iterator[str]] = defaultdict(lambda: cycle(["-", "--", ":", "-."]))
    for name, curve in curves.items():
        method = name.partition(",")[0]
        ax.plot(
            curve, MARKERS[method], ls=next(dashes[method]), color=COLORS[method], label=name, ms=5
        )
    ax.set(xlim=(0, 100), ylim=(0, 100), xticks=range(0, 101, 10), yticks=range(0, 101, 10))
    ax.set(xlabel="claimed coverage, %", ylabel="how often the interval held the truth, %")
    ax.grid(alpha=0.3)
    ax.legend(loc="upper left")
    return picture


def estimates(report: Report, headline: bool = True) -> Figure:
    """For each game of an `analyze` report: the answer, then each method with its sessions.

    With `headline`, the title is the answer's sentence.
    """
    games = report.pooled.groupby(["game", "payoff"], sort=False)
    if len(games) > MOST_PANELS:
        raise ValueError(f"the plot has room for {MOST_PANELS} games, not {len(games)}")
    columns = min(len(games), 2)
    rows = -(-len(games) // columns)
    size = 1.5 + 7.5 * columns, 0.5 + (1.6 + 0.42 * report.pooled["method"].nunique()) * rows
    picture, axes = figure(rows, columns, size, report.source, squeeze=False)
    for ax in axes.flat[len(games) :]:
        ax.set_axis_off()
    by_session = report.by_session.groupby(["game", "payoff"])
    answers = report.answer.assign(method="auto")  # an old pickle has none
    shown = pd.concat([answers, report.pooled.query("method != 'auto'")]).groupby(
        ["game", "payoff"]
    )
    sentences = iter(report.sentences())
    for ax, ((game, payoff), pooled) in zip(axes.flat, games):
        sentence = next(sentences, f"Game {game}")
        _panel(ax, shown.get_group((game, payoff)), by_session.get_group((game, payoff)))
        _mark_bounds(ax, pooled)
        if headline or len(games) > 1:
            title = sentence if headline else f"Game {game}"
            lines = (textwrap.fill(line, 72) for line in title.splitlines())
            ax.set_title(plain("\n".join(lines)), loc="left")
        ax.set(xlabel=plain(f"{textwrap.fill(payoff, 80)}\n{_KEY}"))
    return picture


def _mark_bounds(ax: Axes, pooled: pd.DataFrame) -> None:
    """A dotted line at each bound that is in view. Bounds that are close share one label."""
    left, right = ax.get_xlim()
    lower, upper = pooled["lower_bound"].max(), pooled["upper_bound"].min()
    labels = {lower: f"lower bound, {lower:g}", upper: f"upper bound, {upper:g}"}
    labels = {bound: label for bound, label in labels.items() if left <= bound <= right}
    for bound in labels:
        ax.axvline(bound, color="0.5", ls=":")
    if len(labels) == 2 and upper - lower < 0.6 * (right - left):
        with_room = lower if lower - left < right - upper else upper
        labels = {with_room: f"bounds, {lower:g} and {upper:g}"}
    for bound, label in labels.items():
        inward = "left" if bound == lower else "right"
        ax.text(bound, -0.55, f" {label} ", ha=inward, color="0.4")


def _panel(ax: Axes, pooled: pd.DataFrame, sessions: pd.DataFrame) -> None:
    """A row for each method: its pooled estimate and interval, and below them its sessions."""
    for y, fit in enumerate(pooled.itertuples()):
        color, is_answer = COLORS[fit.method], fit.method == "auto"
        ax.hlines(y, fit.low, fit.high, color, lw=5 if is_answer else 2.5)
        ax.plot(fit.estimate, y, "o", color=color, mec="w", ms=10 if is_answer else 7.5)
        own = sessions["estimate"][sessions["method"] == fit.method]
        if len(own) > 1:
            ax.plot(own, np.full(len(own), y + 0.35), "|", color=color, ms=5)
        if is_answer:
            ax.axvspan(fit.low, fit.high, color=color, alpha=0.07, lw=0)
    names = ["Answer" if name == "auto" else in_words(name) for name in pooled["method"]]
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.3, -0.9)
    ax.tick_params(axis="y", length=0)
