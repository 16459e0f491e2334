# The public names. lazy_loader reads this file when the package loads, and so do type checkers.

from . import auctions, datasets, paper, people, preferences
from .equilibria import equilibrium, response
from .equilibria.simulate import simulate
from .games.game import Game
from .games.history import History
from .games.play import Play, Population
from .games.sessions import Session, Sessions
from .inference.analyze import analyze
from .inference.calibrate import Calibration, calibrate, regrets
from .inference.estimate import Estimate, estimate, posterior
from .inference.evaluate import evaluate, session_rmse, summarize
from .inference.fitting import compare_fits, fit, fit_each
from .inference.fitting.likelihood_ratio import likelihood_ratio
from .methods import METHODS, PAPER_METHODS
from .methods.scale import ScaleWarning
from .output.fitted import Fitted
from .output.report import Report
from .output.tables import Table
from .readers import FileError, inspect, read_choices, read_data, read_game, read_sessions
from .version import __version__

__all__ = [
    "METHODS",
    "PAPER_METHODS",
    "Calibration",
    "Estimate",
    "FileError",
    "Fitted",
    "Game",
    "History",
    "Play",
    "Population",
    "Report",
    "ScaleWarning",
    "Session",
    "Sessions",
    "Table",
    "__version__",
    "analyze",
    "auctions",
    "calibrate",
    "compare_fits",
    "datasets",
    "equilibrium",
    "estimate",
    "evaluate",
    "fit",
    "fit_each",
    "inspect",
    "likelihood_ratio",
    "paper",
    "people",
    "posterior",
    "preferences",
    "read_choices",
    "read_data",
    "read_game",
    "read_sessions",
    "regrets",
    "response",
    "session_rmse",
    "simulate",
    "summarize",
]
