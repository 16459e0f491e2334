"""A model in both directions: from payoffs to play, and from play to a payoff."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..equilibria import equilibrium
from ..games.checks import Array
from ..games.game import Game, Key
from ..games.play import as_play
from ..games.views import expected
from ..inference.estimate import estimate, pose, posterior
from ..methods import lookup, quantal_regret
from ..table1 import heading
from .style import COLORS, COLUMN, ROW, figure, plain

_BELOW: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "ncols": 2}
_FINDINGS = {
    "ok": "from play to a payoff",
    "interval": "a range of payoffs fits best",
    "bound": "the play points beyond the bounds",
    "unidentified": "the play says nothing about this payoff",
}


def forward(game: Game, play: Any, method: str, source: str = "", **params: float) -> Figure:
    """A 2x2 game's two response curves, their crossing, and the observed play."""
    picture, ax = figure(size=(5.6, 5.4), source=source)
    _forward(ax, game, play, method, params)
    return picture


def inverse(
    game: Game,
    play: Any,
    player: Key,
    cell: Sequence[Key],
    method: str,
    bounds: Sequence[float] | None = None,
    source: str = "",
    **params: float,
) -> Figure:
    """The response, or for qr the regret and its weights, against the hidden payoff."""
    picture, ax = figure(size=(7, 4.6), source=source)
    _inverse(ax, game, play, player, cell, method, bounds, params)
    return picture


def both_directions(
    game: Game,
    play: Any,
    player: Key,
    cell: Sequence[Key],
    method: str,
    bounds: Sequence[float] | None = None,
    source: str = "",
    **params: float,
) -> Figure:
    """`forward` and `inverse`, side by side."""
    picture, (left, right) = figure(1, 2, (10.5, 4.9), source, width_ratios=[1, 1.3])
    _forward(left, game, play, method, params)
    _inverse(right, game, play, player, cell, method, bounds, params)
    return picture


def posteriors(
    game: Game,
    play: Any,
    hidden: Sequence[tuple[Key, Sequence[Key]]],
    bounds: Sequence[float],
    source: str = "",
) -> Figure:
    """For each `hidden` payoff, the weights of qr and of combined, with their 90% intervals."""
    picture, axes = figure(1, len(hidden), (10.5, 3.9), source, squeeze=False)
    for ax, (player, cell) in zip(axes[0], hidden):
        for row, method in enumerate(["qr", "combined"], 1):
            x, weights = posterior(game, play, player, cell, method, bounds)
            found = estimate(game, play, player, cell, method, bounds)
            color, dashes = COLORS[method], "--" if method == "qr" else "-"
            ax.plot(x, weights / found.step, dashes, color=color, label=heading(method))
            strip: dict[str, Any] = {"color": color, "transform": ax.get_xaxis_transform()}
            ax.plot([found.low, found.high], [1 - 0.04 * row] * 2, dashes, **strip)
            ax.plot(found.value, 1 - 0.04 * row, "o", **strip)
        _truth(ax, game, found.player, found.cell)
        ax.set(xlabel=plain(game.describe(player, cell)), ylim=(0, 1.2 * ax.get_ylim()[1]))
        ax.legend(**_BELOW)
    axes[0, 0].set(ylabel="posterior density")
    return picture


def _share(method: str, payoffs: Array, others: Array, params: dict[str, float]) -> Array:
    """Action 0's share in the model's response, or in the best response if it has none."""
    model = lookup(method)
    if model.response is not None:
        return model.response(payoffs, others, **model.settings(params))[:, 0]
    earnings = expected(payoffs, others)
    return (1 + np.sign(earnings[:, 0] - earnings[:, 1:].max(axis=1))) / 2


def _forward(ax: Axes, game: Game, play: Any, method: str, params: dict[str, float]) -> None:
    if game.shape != (2, 2):
        raise ValueError(f"game must be 2x2 for the forward picture; its shape is {game.shape}")
    model = lookup(method)
    crossing = equilibrium(game, method, **params) if model.response else equilibrium(game, "ne")
    p = np.linspace(0, 1, 801)
    mixes = np.column_stack([p, 1 - p])
    views = game.payoffs[0], game.payoffs[1].T
    up, left = (_share(method, np.broadcast_to(u, (len(p), 2, 2)), mixes, params) for u in views)
    if method == "qr":
        few = mixes[::8]
        row, column = ((u @ few.T).max(axis=0) - few @ u @ few.T for u in views)
        weight = np.exp(-model.settings(params)["lam"] * (row + column.T))
        ax.contourf(few[:, 0], few[:, 0], weight, np.linspace(0, 1, 11), cmap="Greys", alpha=0.5)
        ax.fill([], [], color="0.65", label="darker: less regret")
    verb = "has no regret" if method == "qr" else "responds"
    ax.plot(p, up, color=ROW, lw=2, label=plain(f"{game.players[0]} {verb}"))
    ax.plot(left, p, "--", color=COLUMN, lw=2, label=plain(f"{game.players[1]} {verb}"))
    name, observed = "Nash" if method == "qr" else "equilibrium", as_play(game.shape, play)
    ax.plot(crossing[1][0], crossing[0][0], "ko", ms=8, mfc="w", label=name)
    ax.plot(observed[1][0], observed[0][0], "k*", ms=14, label="observed play")
    ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), title=f"Forward: {model.title}")
    ax.set(
        xlabel=plain(f"share of {game.actions[1][0]}"),
        ylabel=plain(f"share of {game.actions[0][0]}"),
    )
    ax.legend(**_BELOW)


def _inverse(
    ax: Axes, game: Game, play: Any, player: Any, cell: Any, method: str, bounds: Any, params: Any
) -> None:
    model = lookup(method)
    found = estimate(game, play, player, cell, method, bounds, **params)
    _, problem = pose(game, play, None, player, cell, model, bounds, None)
    x, color = problem.grid(), COLUMN if found.player else ROW
    if model.log_weights is None:
        shares = problem.sweep(lambda u, others, _: _share(method, u, others, params), x)
        ax.plot(x[0], shares[0], color=color, lw=2, label="the model's response")
        observed = problem.own[0, 0]
        ax.axhline(observed, color="0.4", ls="--", label=f"observed share, {observed:.3f}")
        action = game.actions[found.player][found.cell[found.player]]
        ax.set(ylim=(-0.03, 1.03), ylabel=plain(f"share of {action}"))
    else:
        regret = quantal_regret.regret(problem)(x)[0]
        weights = posterior(game, play, player, cell, method, bounds, **params)[1]
        top = 1.05 * (np.nanmax([*regret, 0]) or 1)
        ax.plot(x[0], regret, color=color, lw=2, label="regret")
        scaled = top * weights / weights.max()
        ax.fill_between(x[0], scaled, color=color, alpha=0.25, lw=0, label="weight (rescaled)")
        ax.set(ylabel="regret per round")
    if found.status != "unidentified":
        if model.log_weights is None and found.high > found.low:
            band = f"fits equally well, {found.low:.2f} to {found.high:.2f}"
            ax.axvspan(found.low, found.high, color="0.5", alpha=0.2, lw=0, label=band)
        ax.axvline(found.value, color="k", label=f"estimate, {found.value:.2f}")
    _truth(ax, game, found.player, found.cell)
    ax.set(xlabel=plain(game.describe(player, cell)), title=f"Inverse: {_FINDINGS[found.status]}")
    ax.legend(**_BELOW)


def _truth(ax: Axes, game: Game, player: int, cell: tuple[int, ...]) -> None:
    if not np.isnan(truth := game.payoffs[player][cell]):
        ax.axvline(truth, color=COLORS["pse"], ls=":", lw=2.5, label=f"truth, {truth:g}")
