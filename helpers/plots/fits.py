"""Figures of what `fit` returns."""

from itertools import cycle

import numpy as np
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from ..output.fitted import Fitted
from .style import PALETTE, ROW, figure, plain

MOST_LABELS = 12

_HEIGHTS = {
    "maximum likelihood": "log likelihood, below its best",
    "posterior mean": "log posterior, below its best",
    "posterior median": "log posterior, below its best",
}


def fitted_shares(result: Fitted) -> Figure:
    """Each observed share against the fitted one. A perfect fit lies on the diagonal."""
    picture, ax = figure(size=(7, 4.9), source=result.source)
    ax.axline((0, 0), slope=1, color="0.7", lw=1)
    games = result.shares.groupby("game", sort=False)
    for (game, rows), color, marker in zip(games, cycle(PALETTE), cycle("os^DvPX")):
        ax.plot(
            rows["fitted"], rows["observed"], marker, color=color, alpha=0.85, label=plain(game)
        )
    ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), aspect="equal")
    ax.set(xlabel="fitted share", ylabel="observed share", title=result.facts["Method"])
    if len(games) <= MOST_LABELS:
        ax.legend(title="game", loc="upper left", bbox_to_anchor=(1.02, 1))
    return picture


def objective(result: Fitted, *names: str, **ranges: tuple[float, float]) -> Figure:
    """What the fit minimized, over one or two unknowns, with the others held at their best fit.

    The unknowns are `names`, shown over their bounds, or keywords with a range to show. By
    default they are the first two. A valley with a level floor means that they are unidentified.
    """
    if wrong := [name for name in (*names, *ranges) if name not in result.bounds]:
        raise ValueError(f"{wrong[0]} is not among the unknowns, {list(result.bounds)}")
    shown = {name: result.bounds[name] for name in names} | ranges
    shown = shown or dict(list(result.bounds.items())[:2])
    if len(shown) > 2:
        raise ValueError(f"the objective is drawn over one or two unknowns, not {len(shown)}")
    axes = np.meshgrid(*(np.linspace(*own, 441 // len(shown) ** 2) for own in shown.values()))
    height = np.ma.masked_invalid(result.objective(**dict(zip(shown, axes))))
    height = height - height.min()
    what = _HEIGHTS.get(result.facts["Estimator"], "sum of squares, above its least")
    estimate = [result.values[name] for name in shown]

    picture, ax = figure(size=(7, 4.6), source=result.source)
    ax.set(title=result.facts["Method"], **dict(zip(["xlabel", "ylabel"], map(plain, shown))))
    if len(shown) == 1:
        [name] = shown
        ax.plot(axes[0], height, color=ROW, lw=2)
        ax.set(ylabel=what)
        ax.axvspan(result.low[name], result.high[name], color="0.85", label="low to high")
        ax.axvline(estimate[0], color="k", label=f"estimate, {estimate[0]:.3g}")
    else:
        scale = PowerNorm(0.5, 0, float(np.quantile(height.compressed(), 0.7)) or 1)
        image = ax.pcolormesh(*axes, height, norm=scale, cmap="mako_r", rasterized=True)
        picture.colorbar(image, label=what, extend="max")
        ax.plot(*estimate, "*", color="w", mec="k", ms=14, label="estimate")
    if not np.isnan(estimate).any():  # else matplotlib has drawn no estimate
        ax.legend(frameon=True)
    return picture
