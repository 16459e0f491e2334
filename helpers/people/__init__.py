"""People differ: types of people, and unknowns that vary between them.

You supply one log likelihood per person, and `fit` does the rest. It knows no model by name.
`likelihood` builds such a function for two models of play in games.

- ``mixture.py``: the likelihood of a person whose type is not known. Read this first.
- ``search.py``: how its highest peak is found.
- ``uncertainty.py``: standard errors and intervals.
- ``estimation.py``: `fit`, which takes these steps in turn.
- ``result.py``: what `fit` returns, with the reasons to doubt it.
- ``games.py``: `likelihood`.
"""

from .estimation import fit
from .games import likelihood
from .result import FittedPeople

__all__ = ["FittedPeople", "fit", "likelihood"]
