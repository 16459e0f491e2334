"""Games, observed play and sessions, a player's own view of them, and argument checks."""

from ..moved import on_first_use

__getattr__ = on_first_use(__name__)
