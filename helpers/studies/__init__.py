"""Analyses that the notebooks run on top of `evaluate`. They are not needed to estimate."""
