"""Tables, reports and whole-file writes."""

from ..moved import on_first_use

__getattr__ = on_first_use(__name__)
