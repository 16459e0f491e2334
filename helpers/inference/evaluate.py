"""Hide every payoff in turn, estimate it, and score the methods."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..games import checks
from ..games.checks import Array
from ..games.sessions import Session, Sessions, as_sessions
from ..methods import PAPER_METHODS, Method, lookup
from ..methods.problem import STATUS_NAMES
from ..methods.scale import warn_of_scale
from .estimate import check_one_shot, one_shot_setting
from .posing import every_payoff

__all__ = ["evaluate", "hits", "session_rmse", "summarize"]

Params = Mapping[str, Mapping[str, float]]
"""Parameters by method, as in ``{"qre": {"lam": 2}}``."""


def evaluate(
    sessions: Iterable[Session],
    bounds: Sequence[float] | None = None,
    step: float | None = None,
    methods: Sequence[str] | None = None,
    params: Params | None = None,
    *,
    mirrored: bool = False,
    one_shot: bool = False,
) -> pd.DataFrame:
    """Estimate every payoff of every session with every method: one row per estimate.

    Parameters
    ----------
    sessions : iterable of Session
        Play of games whose payoffs are all known. Each payoff is hidden in turn.
    bounds, step : optional
        The range that is searched and its grid, as in `estimate`. The paper's bounds are (0, 22).
    methods : list of str, optional
        By default, those of the paper's six that serve all the games.
    params : dict, optional
        Parameters by method, as in ``{"qre": {"lam": 2}}``.
    mirrored : bool, default False
        Whether a symmetric game's payoff is hidden together with its mirror images. The choices of
        all sides are then pooled.
    one_shot : bool, default False
        Whether people played once, without feedback. Only auto takes it.

    Returns
    -------
    DataFrame
        The columns are ``session, game, player, cell, method, truth, estimate, error, status, low,
        high, spread``. `player` and `cell` are positions from 0. `error` is absolute, as in the
        paper, and ``nan`` if the payoff is unidentified. The last four are as in `estimate`.
        `summarize` turns this into Table 1, and `session_rmse` into one row per session.

    Examples
    --------
    >>> from helpers import datasets
    >>> errors = evaluate(datasets.game_averages(), bounds=(0, 22), params={"ase": {"n": 5}})
    >>> len(errors)  # 12 games, 8 payoffs, 6 methods
    576
    """
    sessions = as_sessions(sessions)
    one_of_each_shape = {session.game.shape: session.game for session in sessions}.values()
    sides = [side for game in one_of_each_shape for side in zip(game.shape, game.players)]
    if methods is None:
        serving = [m for m in PAPER_METHODS if all(lookup(m).serves(size) for size, _ in sides)]
        methods = serving or PAPER_METHODS
    chosen = choose(methods, params)
    check_one_shot(one_shot, [method for method, _ in chosen])
    for method, _ in chosen:
        for size, player in sides:
            method.require(size, player)

    counts = np.array([session.game.payoffs.size for session in sessions])
    numbers = np.empty((6, len(chosen), counts.sum()))
    truth, value, error, low, high, spread = numbers
    status = np.empty(truth.shape, dtype=np.int8)
    spans = np.empty(counts.sum())
    for rows, problem, hidden, span in every_payoff(sessions, bounds, step, mirrored):
        truth[:, rows], spans[rows] = hidden, span
        for i, (method, settings) in enumerate(chosen):
            fit = method.invert(problem, **settings, **one_shot_setting(method, one_shot))
            value[i, rows], low[i, rows], high[i, rows] = fit.value, fit.low, fit.high
            status[i, rows], spread[i, rows] = fit.status, fit.spread()
    np.abs(value - truth, out=error)
    for method, _ in chosen:
        warn_of_scale(method, (params or {}).get(method.name, {}), spans)

    codes = np.repeat(np.arange(len(chosen), dtype=np.int8), counts.sum())
    table = pd.DataFrame(
        {
            **{name: np.tile(ids, len(chosen)) for name, ids in _names(sessions, counts).items()},
            "method": pd.Categorical.from_codes(codes, [method.name for method, _ in chosen]),
            "truth": truth.ravel(),
            "estimate": value.ravel(),
            "error": error.ravel(),
            "status": pd.Categorical.from_codes(status.ravel(), STATUS_NAMES),
            "low": low.ravel(),
            "high": high.ravel(),
            "spread": spread.ravel(),
        },
        copy=False,
    )
    table.attrs["source"] = sessions.source
    return table


def summarize(errors: pd.DataFrame, tolerance: float = 3) -> pd.DataFrame:
    """The paper's Table 1 from what `evaluate` returns: one row per method.

    ``mean_session_rmse`` is what the paper calls the average error, ``std_error`` is the standard
    deviation of the absolute errors, and ``hit_rate`` is the percentage within `tolerance`.
    Unidentified estimates have no error; they are left out, with a warning.
    """
    tolerance = checks.positive(tolerance, "tolerance", or_zero=True)
    if not {"method", "game", "session", "error"} <= set(getattr(errors, "columns", ())):
        raise ValueError("errors must be the table that evaluate returns")
    missing = errors["method"][errors["error"].isna()].value_counts(sort=False)
    if missing.any():
        listed = ", ".join(f"{method} {count}" for method, count in missing.items() if count)
        warnings.warn(f"unidentified estimates are left out of the table: {listed}", stacklevel=2)

    def by_method(values: pd.Series) -> Any:
        return values.groupby(errors["method"], observed=True, sort=False)

    error = errors["error"]
    table = pd.DataFrame(
        {
            "rmse": by_method(error**2).mean() ** 0.5,
            "mean_session_rmse": session_rmse(errors).mean(),
            "mean_abs_error": by_method(error).mean(),
            "std_error": by_method(error).std(ddof=0),
            "hit_rate": 100 * by_method(hits(error, tolerance).where(error.notna())).mean(),
        }
    )
    table.index = pd.Index(list(table.index), name="method")
    table.attrs["source"] = errors.attrs.get("source", "")
    return table.loc[list(errors["method"].unique())]


def session_rmse(errors: pd.DataFrame) -> pd.DataFrame:
    """Each session's RMSE: one row per ``(game, session)``, one column per method."""
    keys = [errors[name] for name in ("game", "session", "method")]
    squares = (errors["error"] ** 2).groupby(keys, observed=True, sort=False).mean()
    return squares.unstack("method")[list(errors["method"].unique())] ** 0.5


def hits(error: Any, tolerance: float = 3) -> Any:
    """1.0 for each error within `tolerance`, else 0.0. Exactly 3 is a hit, rounding aside."""
    return (error <= tolerance * (1 + 1e-9)) * 1.0


def choose(methods: Sequence[str], params: Params | None) -> list[tuple[Method, dict[str, Any]]]:
    """Each of `methods` with its checked settings."""
    names = [methods] if isinstance(methods, str) else list(methods)
    chosen = [lookup(name) for name in names]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"methods must name at least one method, each once; got {names}")
    params = {} if params is None else params
    if not isinstance(params, Mapping) or not all(isinstance(p, Mapping) for p in params.values()):
        raise ValueError(f"params must look like {{'qre': {{'lam': 2}}}}; got {params!r}")
    settings = {name: lookup(name).settings(given) for name, given in params.items()}
    return [(method, settings.get(method.name, dict(method.defaults))) for method in chosen]


def _names(sessions: Sessions, counts: Array) -> dict[str, Array]:
    """The session, game, player and cell of each hidden payoff, in the table's order."""
    game_names = sessions.game_names()
    places = {}
    for shape in {session.game.shape for session in sessions}:
        cells = np.fromiter(np.ndindex(*shape), dtype=object)
        places[shape] = np.repeat(np.arange(len(shape)), len(cells)), np.tile(cells, len(shape))
    players, cells_of = zip(*(places[session.game.shape] for session in sessions))
    return {
        "session": np.repeat(pd.Index([session.name for session in sessions]), counts),
        "game": np.repeat(pd.Index([game_names[session.game] for session in sessions]), counts),
        "player": np.concatenate(players),
        "cell": np.concatenate(cells_of),
    }
