"""Simulated play in large games, for the tests and the benchmark of `auto`."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from helpers import Game, Population, Session, estimate, fit
from helpers.studies.trials import marks

DESIGNS = {  # the actions, and the payoff; none of these took part in choosing the recipe
    "all-pay auction": (range(21), lambda a, b: 15 * np.heaviside(a - b, 0.5) - a),
    "contest": (range(1, 32), lambda a, b: 40 * a / (a + b) - a),
    "Cournot": (range(25), lambda a, b: a * (np.maximum(30 - a - b, 0) - 4)),
    "Bertrand": (range(2, 42), lambda a, b: a * np.heaviside(b - a, 0.5)),
    "demands": (range(12), lambda a, b: a * (a + b <= 11)),
}


def table(actions, payoff):
    return payoff(*np.ix_(actions, actions)).astype(float)


def thinkers(payoffs, rng, people=60):
    """Simulated one-shot counts that `auto`'s model does not describe.

    Two in five choose a round number. The others respond to them, or to those who do that.
    """
    round_numbers = np.arange(len(payoffs)) % 5 == 0
    levels = [round_numbers / round_numbers.sum()]
    for _ in range(2):
        levels.append(softmax(60 * payoffs @ levels[-1] / np.ptp(payoffs)))
    return rng.multinomial(people, np.average(levels, axis=0, weights=[2, 2, 1]))


def simulated_marks(one_shot, cells=30):
    """The marks of `auto` on so many hidden payoffs of each design, each with its own play."""
    rng, rows = np.random.default_rng(0), []
    for name, design in DESIGNS.items():
        payoffs = table(*design)
        span, game = np.ptp(payoffs), Game.symmetric(payoffs)
        bounds = payoffs.min() - span / 4, payoffs.max() + span / 4
        for _ in range(cells):
            counts = thinkers(payoffs, rng)
            cell = int(rng.integers(len(counts))), int(rng.choice(np.flatnonzero(counts)))
            task = game.hide(0, cell, mirrored=True), Population(counts, 2)
            found = estimate(*task, method="auto", bounds=bounds, step=span / 64, one_shot=one_shot)
            own = marks(found.value, found.low, found.high, payoffs[cell], span)
            guess_error = 100 * (payoffs.mean() - payoffs[cell]) / span
            rows.append({"game": name, **own, "guess_error": guess_error})
    return pd.DataFrame(rows).set_index("game")


def fitted_cost(cost):
    """The fit of `auto` to invented play in a minimum-effort game of 61 actions.

    Half of the people choose the end that this `cost` favours, and the others any round number.
    """
    efforts = np.arange(110, 171)
    favourite = 170 if cost < 0.5 else 110
    shares = (efforts == favourite) / 2 + (efforts % 10 == 0) / 14
    counts = np.random.default_rng(0).multinomial(50, shares)
    game = Game.from_function(lambda own, others: f"{min(own, *others)} - {own}*c", efforts)
    return fit([Session(game, Population(counts, 2))], {"c": (0, 1)}, "auto", one_shot=True)
