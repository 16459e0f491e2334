"""The reasons to doubt a fit. Each check yields sentences that name a cause and a remedy."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import softmax

from ...games.expressions import ONE
from ...games.sessions import Caution
from ...methods import FIT_ONLY, quantal_response
from ...methods.objectives import Likelihood, Posterior
from ...methods.problem import Status
from ...output.fitted import ChiSquared, p_in_words
from ..plays import Plays
from ..resampling import Design
from . import posterior, shares
from .bootstrap import Interval
from .diagnostics import Diagnostics
from .model import Model
from .points import space_filling
from .rounds import HistoryModel
from .solution import Solution, fit_pooled

SIGNIFICANT = 0.01
"""The test of fit rejects the model below this p-value."""

MISFIT = 0.15
"""Where there is no test of fit, a fitted share may be this far from the observed one."""

LARGE_BIAS = 0.6
"""A bias of more than this many standard errors is pointed out."""

LARGE_NOISE = 0.15
"""So is an unknown for which more than this part of the information is noise."""

FAR_APART = 0.25
"""Sessions differ clearly if more than this part of the variance of choices lies between them."""

VAST = 30
"""Bounds that move a payoff by more than this many times the known range are too wide."""


def find_cautions(
    model: Model,
    solution: Solution,
    interval: Interval,
    diagnostics: Diagnostics,
    table: pd.DataFrame,
    units: Design,
) -> list[str]:
    """All that apply. `table` has the observed and the fitted shares."""
    sessions_differ = list(_sessions_differ(model))
    return [
        *(str(note) for note in model.notes() if isinstance(note, Caution)),
        *sessions_differ,
        *_not_identified(model, solution),
        *_shaped_by_bounds(model, solution, interval),
        *_imprecise(model, solution, interval),
        *_held_at_defaults(model),
        *_equilibrium_jumps(solution),
        *_poor_fit(model, diagnostics.goodness_of_fit, table, units),
        *(() if sessions_differ else _biased(model, diagnostics)),  # it would look like noise
        *_utility_not_confirmed(model, solution, interval, table),
        *_indifferent_player(model, solution),
        *_doubts_of_the_method(model, solution),
        *(model.doubts(solution.best) if isinstance(model, HistoryModel) else ()),
    ]


def _sessions_differ(model: Model) -> Iterator[str]:
    """Where two sides both differ between sessions, nobody met the pooled play of the other."""
    if isinstance(model, HistoryModel):  # whose learners respond to their own opponents
        return
    for game, name in model.spec.sessions.game_names().items():
        plays = Plays.of([session.play for session in model.spec.by_game[game]])
        sides = 0
        for own, choices in zip(plays.shares, plays.choices.T):
            between = own.var(axis=0).sum()
            total = 1 - (own.mean(axis=0) ** 2).sum()
            # Chance alone puts about 1 / choices of the variance between the sessions.
            sides += between > (FAR_APART + 3 * np.mean(1 / choices)) * total + 1e-9
        if sides > 1:
            yield (
                f"The sessions of game {name} differ so much that they may be at different "
                "equilibria. Nobody met their pooled play, so the estimates can be far off. "
                "Let each session respond to its own opponents: use fit_each (--each), or fit "
                "[Session(s.game.renamed(i), s.play) for i, s in enumerate(sessions)] "
                "without solve."
            )


def _not_identified(model: Model, solution: Solution) -> Iterator[str]:
    reasons = np.where(solution.status == Status.UNIDENTIFIED, solution.reason, "")
    for reason in filter(None, dict.fromkeys(reasons)):
        yield f"{model.unknowns.listed(reasons == reason)}: {reason}."


def _shaped_by_bounds(model: Model, solution: Solution, interval: Interval) -> Iterator[str]:
    """A bound that holds back one unknown moves the others too, whatever their own status."""
    unknowns, limits = model.unknowns, model.spec.method.limits
    for i, name in enumerate(unknowns.names):
        # Where the model itself ends, nothing can be widened.
        ends = limits.get(name, (0,) if unknowns.of_method[i] else ())
        open_bounds = set(unknowns.bounds[name]) - set(ends)
        reached = sorted(open_bounds & {interval.low[i], interval.high[i]})
        is_one_sided = bool(open_bounds & {solution.low[i], solution.high[i]})
        if solution.status[i] == Status.BOUND and solution.best[i] not in limits.get(name, ()):
            cause = solution.reason[i]
        elif solution.status[i] == Status.INTERVAL and is_one_sided:
            cause = "the data set a limit on one side only, and a bound sets the other"
        elif reached:
            cause = f"the bounds cut off its interval at {' and '.join(f'{x:g}' for x in reached)}"
        else:
            continue
        others = (solution.status == Status.OK) & (np.arange(len(unknowns)) != i)
        spread = ""
        if others.any():
            spread = f" That bound can also distort {unknowns.listed(others)}, despite the status."
        remedy = "" if solution.best[i] in ends else f" Fit again with wider bounds for {name}."
        yield f"{name}: {cause}.{spread}{remedy}"


def _imprecise(model: Model, solution: Solution, interval: Interval) -> Iterator[str]:
    """The data, or the search, leave the estimate more vague than it looks."""
    unknowns = model.unknowns
    is_wide = interval.high - interval.low > (unknowns.hi - unknowns.lo) / 2
    if is_wide.any():
        yield (
            f"The data say little about {unknowns.listed(is_wide)}: "
            "the interval covers more than half of the bounds."
        )

    is_vast = np.full(len(unknowns), False)
    for game in model.spec.by_game:
        terms = game.terms
        slopes = np.array([np.max(np.abs(terms.get(name, 0))) for name in unknowns.names])
        if known_range := np.ptp(terms[ONE]):
            is_vast |= slopes * (unknowns.hi - unknowns.lo) > VAST * known_range
    if is_vast.any():
        yield (
            f"The bounds of {unknowns.listed(is_vast)} span over {VAST} times the known payoffs. "
            "The search is spread evenly over them, so it may miss the best fit. "
            "Narrow them to check."
        )

    if solution.is_rough:
        yield "The posterior is hard to sample, so the means are rough. Try another seed."


def _held_at_defaults(model: Model) -> Iterator[str]:
    """The paper calibrated the defaults of its own methods. Those of the others are arbitrary."""
    method = model.spec.method
    held = [name for name in method.defaults if name not in model.spec.given]
    if held and method in FIT_ONLY.values():
        yield (
            f"{', '.join(held)}: held at a default that was not chosen for your game, "
            "which can distort the estimates. Give bounds or a value."
        )


def _equilibrium_jumps(solution: Solution) -> Iterator[str]:
    if solution.is_at_jump:
        yield (
            "The game has several equilibria, and the estimate only marks where the one that solve "
            "selects jumps to another. Fit again without solve, which needs no selection."
        )


def _poor_fit(
    model: Model, test: ChiSquared | None, table: pd.DataFrame, units: Design
) -> Iterator[str]:
    """Given enough choices, the test rejects any model. So the size of the misfit is said too."""
    misses = (table["fitted"] - table["observed"]).abs()
    if test is not None:
        is_poor = test.p_value < SIGNIFICANT
        verdict = f"The test of fit rejects the model ({p_in_words(test.p_value)})"
    else:
        is_poor = model.spec.method.predicts_shares and misses.max() > MISFIT
        verdict = "The model fits poorly"
    if not is_poor:
        return
    worst = table.loc[misses.round(9).idxmax()]  # of two equal misses, always the first
    misplaced = misses.sum() / 2 / table["observed"].sum()  # the index of dissimilarity
    remedy = "Compare other utilities and methods."
    if model.spec.solve and model.spec.method.response is not None:
        remedy = "People may play another equilibrium: compare a fit without solve."
    if test is not None and "choices" in units.kinds:
        remedy += (
            " With only a game's totals, the test takes all its choices as independent. "
            "It is too strict if each person chose many times."
        )
    yield (
        f"{verdict}: {misplaced:.1%} of the choices would have to change for an exact fit. "
        f"The worst miss is in game {worst['game']}, where {worst['player']} chose "
        f"{worst['action']} {worst['observed']:.1%} of the time, against a fitted "
        f"{worst['fitted']:.1%}. The intervals assume that the model is right. {remedy}"
    )


def _biased(model: Model, diagnostics: Diagnostics) -> Iterator[str]:
    """Noise in the opponents' shares biases a fit, as an error in a regressor does."""
    is_biased = abs(diagnostics.bias_in_std_errors) > LARGE_BIAS
    # Where the noise is large, the estimate has shrunk so far that resampling understates its bias.
    is_noisy = diagnostics.noise_share > LARGE_NOISE
    if not (is_biased | is_noisy).any():
        return
    parts = []
    for i, name in enumerate(model.unknowns.names):
        if is_biased[i]:
            parts.append(f"{name} is too {'low' if diagnostics.bias[i] < 0 else 'high'}")
        elif is_noisy[i]:
            parts.append(f"{name} may be far outside its interval")
    which = ", and ".join(parts)
    sentence = f"There are too few independent choices, so the estimates are biased: {which}."
    if model.spec.method.response is not None and not model.spec.solve:
        sentence += (
            " The fit takes the opponents' observed shares as exact, although they are noisy. "
            "If play is in equilibrium, fit again with solve=True (--solve), which avoids them."
        )
    yield sentence


def _utility_not_confirmed(
    model: Model, solution: Solution, interval: Interval, table: pd.DataFrame
) -> Iterator[str]:
    """A method without a likelihood has no test of fit, so the logit model checks its utility."""
    spec, unknowns = model.spec, model.unknowns
    checked = unknowns.of_utility & (solution.status != Status.UNIDENTIFIED)
    if isinstance(model.objective, Likelihood) or not checked.any():
        return
    if "lam" in unknowns.named(solution.best).keys() - spec.method.defaults.keys():
        return  # the user has given the name of the logit's parameter to something else
    spans = [np.ptp(group.utilities(solution.best[None]), axis=(0, 1)) for group in model.groups]
    bounds = {k: v for k, v in unknowns.bounds.items() if k not in spec.method.defaults}
    bounds["lam"] = (0, 1e4 / (np.median(np.concatenate(spans)) or 1))
    logit_model, logit = fit_pooled(spec.with_method(quantal_response.METHOD.name, bounds))

    if not spec.method.predicts_shares:
        why = (
            f"{spec.method.name} favours any utility that makes the differences between payoffs "
            "smaller. Unless play is close to Nash, it can get a preference badly wrong."
        )
    elif shares.error(shares.table(logit_model, logit.best)) < shares.error(table) / 2:
        why = f"It also fits the shares much better than {spec.method.name} does."
    else:
        return
    by_logit = dict(zip(bounds, logit.estimate))
    # Without a bootstrap the interval may have no width, so a small difference is allowed.
    slack = np.where(np.isnan(interval.std_error), 0.01 * (unknowns.hi - unknowns.lo), 0)
    for i in np.flatnonzero(checked):
        name = unknowns.names[i]
        if interval.low[i] - slack[i] <= by_logit[name] <= interval.high[i] + slack[i]:
            continue
        found = "cannot identify it" if np.isnan(by_logit[name]) else f"gives {by_logit[name]:.3g}"
        yield (
            f"{name}: the logit model {found}. {why} "
            "For a preference, use the method qre, and fit its lam too."
        )


def _indifferent_player(model: Model, solution: Solution) -> Iterator[str]:
    """An objective that is measured in utility is met by making a player's choice not matter."""
    if not model.objective.in_utility:
        return
    values = np.vstack([solution.best, model.unknowns.probes()])
    for player, utilities in zip(model.players, model.own_views(values)):
        stakes = np.ptp(utilities, axis=0).max(axis=0)[player.weight > 0]  # [game, point]
        if (stakes[:, 0] < 0.05 * np.median(stakes[:, 1:], axis=1)).any():
            yield (
                "At the estimate, a player is nearly indifferent whatever the others do. "
                f"{model.spec.method.name} accepts any play of such a game, so compare with qre."
            )
            return


def _doubts_of_the_method(model: Model, solution: Solution) -> Iterator[str]:
    """A method may doubt the kind of game that its posterior points to."""
    if not isinstance(model.objective, Posterior) or model.objective.doubts is None:
        return
    unknowns = model.unknowns
    low = unknowns.points(np.where(np.isnan(solution.low), unknowns.lo, solution.low))
    high = unknowns.points(np.where(np.isnan(solution.high), unknowns.hi, solution.high))
    points = low + (high - low) * space_filling(128, len(unknowns), np.random.default_rng(0))
    weights = softmax(posterior.log_density(model, points)[0])
    clauses = [
        clause
        for group in model.groups
        for tables in group.outlines(unknowns.values(points))
        for clause in model.objective.doubts(tables, weights)
    ]
    for clause in dict.fromkeys(clauses):
        yield f"{clause[0].upper()}{clause[1:]}."
