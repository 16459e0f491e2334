"""The likelihood-ratio test of one fit against a larger one."""

import warnings

import numpy as np
from scipy.special import chdtrc, fdtrc

from ...output.fitted import ChiSquared, Fitted


def likelihood_ratio(small: Fitted, large: Fitted) -> ChiSquared:
    """Test the `small` model, which must be a special case of the `large` one.

    The statistic is ``2 * (large.log_likelihood - small.log_likelihood)``, and its degrees of
    freedom are the number of further unknowns. For the p-value it is divided by the design effect
    of those unknowns, which allows for dependent choices and for noise in the opponents' shares.
    Where `small` holds an unknown at the edge of its range, the p-value is too large.

    If `small` has an unknown that `large` lacks, a warning says that the two may not be nested.
    They still are if `large` splits that unknown in two, such as one for each player.

    >>> from helpers import datasets, fit, preferences
    >>> totals = datasets.experiments()["attacker_defender"]
    >>> neutral = fit(totals, {"lam": (0, 20)}, "qre")
    >>> averse = fit(totals, {"r": (-1, 1), "lam": (0, 20)}, "qre", utility=preferences.cara)
    >>> test = likelihood_ratio(neutral, averse)
    >>> test.df, test.p_value < 0.001
    (1, True)
    """
    _check_nested(small, large)
    if lacking := small.values.keys() - large.values.keys() - large.params.keys():
        warnings.warn(
            f"large neither fits nor fixes {', '.join(sorted(lacking))}, which small fits. The "
            "p-value holds only if small is still a special case of large. If it is not, compare "
            "their aic, or use compare_fits.",
            stacklevel=2,
        )
    statistic = max(2 * (large.log_likelihood - small.log_likelihood), 0.0)
    df = len(large.values) - len(small.values)
    further = [name for name in large.values if name not in small.values]
    design_effect = float(np.mean([large._design_effects.get(name, 1) for name in further]))
    p_value = chdtrc(df, statistic / design_effect)
    if large._df < 1000:  # with few units, the design effect is itself uncertain
        p_value = fdtrc(df, large._df, statistic / design_effect / df)
    return ChiSquared(statistic, df, float(p_value), design_effect)


def _check_nested(small: Fitted, large: Fitted) -> None:
    """Refuse what the two results show to be wrong. That a utility nests another, they cannot."""
    for name, result in {"small": small, "large": large}.items():
        if not isinstance(result, Fitted):
            raise ValueError(f"{name} must be what fit returns; got {type(result).__name__}")
        if np.isnan(result.log_likelihood):
            raise ValueError(
                f"{name} has no likelihood: that needs a method such as qre, and counts of choices"
            )
        if "unidentified" in result.status.values():
            raise ValueError(
                f"{name} has an unidentified unknown, so its unknowns cannot be counted"
            )
    observed = [result.shares["observed"].to_numpy() for result in (small, large)]
    counts = {small.n_choices, large.n_choices} - {None}
    if len(counts) > 1 or not np.array_equal(*observed):
        raise ValueError("small and large were fitted to different choices")
    if (small.method, small.facts["Responding to"]) != (large.method, large.facts["Responding to"]):
        raise ValueError(
            "small and large differ in their method or in solve, so neither is a special case of "
            "the other; compare their aic or bic"
        )
    if len(small.values) >= len(large.values):
        raise ValueError(
            f"small must have fewer unknowns than large; they have {len(small.values)} and "
            f"{len(large.values)}"
        )
    for name, value in small.params.items():
        low, high = large.bounds.get(name, [large.params.get(name, value)] * 2)
        if not low <= value <= high:
            raise ValueError(f"small has {name}={value:g}, which large does not allow")
    if small.log_likelihood > large.log_likelihood + 1e-3:
        raise ValueError("small fits better than large, so it is no special case within its bounds")
