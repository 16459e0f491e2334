"""The math of Noti (2021), "From Behavioral Theories to Econometrics", arXiv:2112.15151.

This folder needs only NumPy and SciPy, and a copy of it works alone. Read its files in the order of
this map, which gives the function for each part of the paper.

| Section | Equation | Function |
| --- | --- | --- |
| 2.1, 2.2 The task | | `framework` explains the symbols. |
| A Nash equilibrium | 6a, 6b | `nash.indifference_share`; the estimate is `nash.estimate` |
| 3.1 Quantal response | 1, 2a, 2b | `quantal_response.response` |
| | The formula for x | `quantal_response.estimate` |
| 3.2 Action sampling | The cases of alpha | `nash.best_response` |
| | 3, 4a, 4b (which has a misprint) | `action_sampling.response` |
| | The search for x | `action_sampling.estimate`, by `action_sampling.search` |
| 3.3 Payoff sampling | 5a, 5b | `payoff_sampling.response` |
| | The search for x | `payoff_sampling.estimate` |
| 3.4 Impulse balance | Step 1 | `impulse_balance.transformed` |
| | Step 2 | `impulse_balance.impulses` |
| | Step 3 (which has a misprint) | `impulse_balance.net_impulse`, and `impulse_balance.response` |
| | Step 4 | `impulse_balance.estimate` |
| B Quantal regret | The regret | `quantal_regret.regret` |
| | The weighted mean | `quantal_regret.estimate` |
| 2.2 Any payoff of a game | | `estimation.estimate` |
| 4 The evaluation | The error | `evaluation.errors` |
| | Table 1 | `evaluation.measures` |

The paper writes each equation for 2x2 games twice: (a) for Row, and (b) for Column. One function
serves both, because it takes the game as one player sees it. The histograms and the other checks of
Section 4 are in the project's notebooks 9 and 10.

Here is Game 1 of Selten and Chmura (2008), with its average play. Row's payoff at (U, L) is 10. We
hide it, and estimate it by each method:

>>> payoffs = [[[10, 0], [9, 10]], [[8, 18], [9, 8]]]  # Row's table, and Column's
>>> play = [[0.079, 0.921], [0.690, 0.310]]  # the shares of U and D, and of L and R
>>> for method in METHODS:
...     print(method, round(estimate(payoffs, play, 0, (0, 0), method, (0, 22)), 3))
qr 9.483
ase 10.45
pse 9.415
ibe 9.73
qre 10.103
ne 13.493
"""

from . import (
    action_sampling,
    impulse_balance,
    nash,
    payoff_sampling,
    quantal_regret,
    quantal_response,
)
from .estimation import METHODS, estimate
from .evaluation import errors, measures

__all__ = [
    "METHODS",
    "action_sampling",
    "errors",
    "estimate",
    "impulse_balance",
    "measures",
    "nash",
    "payoff_sampling",
    "quantal_regret",
    "quantal_response",
]
