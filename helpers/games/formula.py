"""The payoff table of a symmetric game that is stated as a function, ``payoff(own, others)``."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement, product
from numbers import Real
from typing import Any

import numpy as np

from . import terms
from .terms import Terms
from .views import profile_kinds

Payoff = Callable[[Any, tuple[Any, ...]], float | str]

MOST_PAYOFFS = 50_000_000
"""A larger game is refused, since its table would take gigabytes."""


def tabulate(payoff: Payoff, actions: Sequence[Any], players: int) -> Terms:
    """The first player's payoffs, indexed ``[a1, ..., an]``.

    In a symmetric game the order of the others does not matter. So `payoff` is called for one
    order of each combination of their actions, and the result is copied to the other orders.
    """
    if players * math.log(len(actions)) + math.log(players) > math.log(MOST_PAYOFFS):
        raise ValueError(
            f"{players} players with {len(actions)} actions each have more than {MOST_PAYOFFS:,} "
            "payoffs, which is the limit; use fewer actions or fewer players"
        )
    calls = list(product(actions, combinations_with_replacement(actions, players - 1)))
    table = terms.of_table([_call(payoff, own, others) for own, others in calls], "payoff")
    if players > 2:
        _refuse_dependence_on_order(payoff, calls, table)

    shape = (len(actions),) * players
    _, kinds = profile_kinds(shape)  # they are numbered in the order of the combinations
    return {k: term.reshape(len(actions), -1)[:, kinds].reshape(shape) for k, term in table.items()}


def _call(payoff: Payoff, own: Any, others: tuple[Any, ...]) -> float | str:
    try:
        value = payoff(own, others)
    except Exception as error:
        raise ValueError(
            f"payoff({own!r}, {others!r}) raised {type(error).__name__}: {error}. It is given one "
            "action and a tuple of the other players' actions, even if there is only one other."
        ) from error
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if not (isinstance(value, str) or (isinstance(value, Real) and math.isfinite(value))):
        raise ValueError(
            f"payoff({own!r}, {others!r}) returned {value!r}. It must return this one player's "
            "payoff: a finite number, or a text such as 'x' or 'prize - 2' for an unknown."
        )
    return value if isinstance(value, str) else float(value)


def _refuse_dependence_on_order(payoff: Payoff, calls: list[Any], table: Terms) -> None:
    """Call `payoff` again with the first of the others moved to the end, and compare."""
    rotated = [(own, (*others[1:], others[0])) for own, others in calls]
    again = terms.of_table([_call(payoff, own, others) for own, others in rotated], "payoff")
    for name in sorted({*table, *again}):
        first, second = table.get(name, 0), again.get(name, 0)
        differs = np.abs(first - second) > 1e-9 * np.abs(first).max()
        if differs.any():
            row = int(differs.argmax())
            raise ValueError(
                f"payoff{calls[row]!r} differs from payoff{rotated[row]!r}, but in a symmetric "
                "game the order of the other players must not matter"
            )
