"""`Method`: all that the rest of the package knows about a model of play."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..games import checks
from ..games.checks import Array
from .objectives import Objective
from .problem import Estimates
from .responders import Responder
from .weighing import Grid, Interval, equal_tails


@dataclass(frozen=True)
class Method:
    """A model of play, and the ways to run it forwards and backwards.

    Its functions work on a batch of games, each in one player's own view,
    ``payoffs[batch, own action, opponents' profile]``. They take the parameters by name. A
    whole-number parameter arrives as an ``int``. Any other arrives as one number, or as an array
    with one number for each game of the batch.
    """

    name: str
    title: str
    invert: Callable[..., Estimates]
    """The inverse, for `estimate`: ``invert(problem, **params)`` finds one hidden payoff."""
    defaults: Mapping[str, float] = field(default_factory=dict)
    """The parameters. One whose default is an ``int`` must be a whole number."""
    response: Callable[..., Array] | None = None
    """``response(payoffs, others, **params)``: the player's shares, given the others' shares."""
    residual: Callable[[Array, Array, Array], Array] | None = None
    """``residual(payoffs, others, own)``: the distance from equilibrium, measured in payoffs."""
    log_weights: Callable[..., Array] | None = None
    """``log_weights(problem, x, **params)``: the log posterior of each hidden payoff `x`."""
    two_actions: bool = False
    """Whether the model is defined only for a player with exactly two actions."""
    objective: Objective | None = None
    """What `fit` optimizes. Without it, `fit` takes least squares of the `response`."""
    responder: Callable[..., Responder] | None = None
    """A faster `response`, for the equilibrium solvers, which ask about one game many times."""
    is_logit: bool = False
    """Whether the response is the logit one, so that equilibria follow its principal branch."""
    predict: Callable[..., list[Array]] | None = None
    """For a model that predicts play from the payoffs alone, without a fixed point.

    ``predict(earnings, uniform, **params)`` returns one ``[batch, action]`` array of shares for
    each player. `uniform` is such a list for uniform play. ``earnings(shares)`` takes such a
    list, and returns each action's expected payoff against it, in a list of the same shapes.
    """
    from_regret: Callable[[float], dict[str, float]] | None = None
    """For `calibrate`, where there is no equilibrium: the parameters that a mean regret implies."""
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range of a parameter, ends included. Without an entry, it must be above zero."""
    allows_for_model_error: bool = False
    """Whether its own interval covers both sampling noise and the model's error.

    Such a method needs no bootstrap, and its `invert` takes the interval's `level`.
    """
    takes_one_shot: bool = False
    """Whether `invert` and `log_weights` take ``one_shot=True``, and `View.one_shot` matters."""
    grid: Grid | None = None
    """For a method whose prior needs no bounds: the points at which it weighs the payoff."""
    interval: Interval = equal_tails
    """For a method with `log_weights`: how its interval is cut from the weights."""
    work: Callable[..., float] | None = None
    """For a costly `invert`: ``work(problem, **params)`` counts the operations of one estimate."""

    @property
    def predicts_shares(self) -> bool:
        """Whether the model says how often each action is played."""
        return self.response is not None or self.predict is not None

    def is_integer(self, parameter: str) -> bool:
        """Whether `parameter` is one of the model's, and must be a whole number."""
        return isinstance(self.defaults.get(parameter), int)

    def serves(self, actions: int) -> bool:
        """Whether it can estimate a payoff of a player with so many actions."""
        return actions == 2 or (actions > 2 and not self.two_actions)

    def require(self, actions: int, player: str) -> None:
        """Raise a ValueError unless the method `serves` this player."""
        if not self.serves(actions):
            needed = "exactly two" if self.two_actions else "at least two"
            raise ValueError(
                f"method {self.name!r} ({self.title}) needs {needed} own actions, "
                f"but {player} has {actions} in this game"
            )

    def settings(self, given: Mapping[str, Any], *, or_zero: bool = False) -> dict[str, Any]:
        """The defaults, overridden by the `given` parameters, which are checked."""
        settings = dict(self.defaults)
        for name, value in given.items():
            if name not in settings:
                takes = ", ".join(settings) or "none"
                raise ValueError(
                    f"{name} is not a parameter of method {self.name!r}, which takes {takes}"
                )
            if self.is_integer(name):
                settings[name] = checks.whole(value, name)
            elif name in self.limits:
                settings[name] = checks.within(value, name, *self.limits[name])
            else:
                settings[name] = checks.positive(value, name, or_zero=or_zero)
        return settings
