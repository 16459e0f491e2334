"""The routine words that go with a fit's numbers. The reasons for doubt are in `cautions`."""

from collections.abc import Iterator

import numpy as np

from ...games.sessions import Caution
from ...methods.learning import HistoryLikelihood
from ...methods.objectives import Posterior
from ...methods.problem import Status
from ..resampling import Design
from .model import Model
from .solution import Solution
from .specification import Specification


def facts(spec: Specification, log_likelihood: float) -> dict[str, str]:
    """The head of the table."""
    utility = getattr(spec.unknowns.utility, "func", spec.unknowns.utility)  # also under partial
    game, modelled = next(iter(spec.players.items()))
    head = {
        "Method": f"{spec.method.name}, {spec.method.title}",
        "Estimator": spec.objective.title,
        "Responding to": _responding_to(spec),
        "Utility": "money" if utility is None else getattr(utility, "__name__", "your own"),
    }
    if len(modelled) < game.n_players:
        head["Players"] = ", ".join(game.players[i] for i in modelled)
    if spec.unknowns.fixed:
        head["Held fixed"] = " ".join(f"{k}={value:g}" for k, value in spec.unknowns.fixed.items())
    if not np.isnan(log_likelihood):
        head["Log likelihood"] = f"{log_likelihood:.2f}"
    return head


def _responding_to(spec: Specification) -> str:
    if isinstance(spec.objective, HistoryLikelihood):
        return "each person's own earlier rounds"
    if spec.method.predict is not None:
        return "the play that the model says they expect"
    return "the model's equilibrium" if spec.solve else "the others' observed play"


def what_the_interval_is(spec: Specification, units: Design, resamples: int) -> str:
    """The sentence that explains `low` and `high`."""
    if resamples:
        kinds = " or ".join(sorted(units.kinds, reverse=True))
        return (
            f"low, high: a {spec.level:.0%} bootstrap interval, from {resamples} draws of {kinds}. "
            "It shows sampling noise only, not the error of the model."
        )
    if spec.method.allows_for_model_error:
        return (
            f"low, high: a {spec.level:.0%} interval that allows for the error of the model as "
            "well as sampling noise. Its coverage was measured on payoffs, not on preferences."
        )
    if isinstance(spec.objective, Posterior):
        return f"low, high: the posterior's {spec.level:.0%} interval."
    return "low, high: the range that fits equally well. It is no confidence interval."


def about_the_fit(model: Model, solution: Solution) -> Iterator[str]:
    """What the readers left out, which estimates rest on a tie, and how the data were weighed."""
    yield from (note for note in model.notes() if not isinstance(note, Caution))
    is_on_edge = (solution.status == Status.OK) & ~model.unknowns.is_integer
    if model.is_step_function and is_on_edge.any():
        yield (
            f"{model.unknowns.listed(is_on_edge)}: the best fit is the edge of a step, where "
            "samples tie. Quite different play gives the same edge, so it looks more certain "
            "than it is."
        )
    if model.is_rescaled:
        yield (
            "The unknowns set the unit of utility, and a smaller unit would fit better for free. "
            "So each player's utilities in a game were rescaled to the range of her money there."
        )
    if not model.spec.counted:
        yield "Not every session has its number of choices, so sessions weigh equally."


def about_the_bootstrap(units: Design) -> Iterator[str]:
    """What the resampling had to assume."""
    if "choices" in units.kinds:
        yield (
            "Where a game has one session and no record of enough people, its choices are "
            "resampled as if independent. If people differ, that makes the interval too narrow "
            "and any p-value too small."
        )
    if len(units.panels) < len(units):
        yield (
            "Sessions and people that have the same labels in several games were taken to be the "
            "same, and drawn together. If they are not, give the sessions different names."
        )
