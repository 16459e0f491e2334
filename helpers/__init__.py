"""Infer a hidden payoff from how a repeated game was played.

The methods are those of Noti (2021), "From Behavioral Theories to Econometrics", arXiv:2112.15151.
"""

from . import datasets
from .analysis import analyze
from .calibration import Calibration, calibrate, regrets
from .equilibria import equilibrium, response
from .estimation import Estimate, estimate, posterior
from .evaluation import evaluate, session_rmse, summarize
from .game import Game
from .methods import METHODS, PAPER_METHODS
from .play import Play
from .readers import FileError, read_choices, read_game, read_sessions
from .report import Report
from .scale import ScaleWarning
from .sessions import Session, Sessions
from .simulation import simulate
from .tables import Table

__all__ = [
    "METHODS",
    "PAPER_METHODS",
    "Calibration",
    "Estimate",
    "FileError",
    "Game",
    "Play",
    "Report",
    "ScaleWarning",
    "Session",
    "Sessions",
    "Table",
    "analyze",
    "calibrate",
    "datasets",
    "equilibrium",
    "estimate",
    "evaluate",
    "posterior",
    "read_choices",
    "read_game",
    "read_sessions",
    "regrets",
    "response",
    "session_rmse",
    "simulate",
    "summarize",
]
