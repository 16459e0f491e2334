"""From play back to payoffs. A module is named after the function that it holds."""

from ..moved import on_first_use

__getattr__ = on_first_use(__name__)
