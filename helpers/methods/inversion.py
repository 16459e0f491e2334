"""Invert a rising curve on the grid by bisection, for a whole batch at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..games.checks import Array
from .problem import Problem

Curve = Callable[[Array], Array]
"""From hidden payoffs, ``[probe, batch]``, to one number for each."""

EQUAL = 1e-12
"""Two grid points whose misfits differ by no more than this fit equally well."""


class Nearest(NamedTuple):
    """The grid points from `low` to `high` bring the curve nearest to its target."""

    low: Array
    high: Array
    below: Array  # the target lies under the whole curve
    above: Array  # the target lies over it
    flat: Array  # every grid point fits equally well


def nearest(curve: Curve, target: Array | float, problem: Problem, bits: int = 1) -> Nearest:
    """What a scan of the grid for the least ``|curve - target|`` would find.

    The curve must never fall. The misfit then falls and rises once, so the best points form one
    stretch of the grid, next to where the curve crosses the target. Each step of a bisection
    probes ``2**bits - 1`` points at once, which pays where a call costs more than its arithmetic.
    """
    last = problem.last

    def gap(index: Array) -> Array:
        return curve(problem.at(index)) - target

    # 1. Find the grid points just left and right of the crossing, and take the better one.
    left = _furthest(lambda index: gap(index) < 0, last, bits)
    right = np.minimum(left + 1, last)
    at_first, at_left, at_right, at_last = gap(np.array([0 * last, left, right, last]))
    best = np.where(abs(at_left) <= abs(at_right), left, right)
    least_misfit = np.minimum(abs(at_left), abs(at_right))

    # 2. Walk from there in both directions, as far as the fit stays equally good.
    def end_of_stretch(direction: Array) -> Array:
        def fits(steps: Array) -> Array:
            return abs(gap(best + direction * steps)) <= least_misfit + EQUAL

        room = np.where(direction > 0, last - best, best)
        [first_step_fits] = fits(np.minimum(room, 1)[None])
        return best + direction * _furthest(fits, np.where(first_step_fits, room, 0), bits)

    # Toward the crossing, the first step fails in nearly every row, so that walk is seldom needed.
    toward = np.where(best == left, 1, -1)
    ends = end_of_stretch(toward), end_of_stretch(-toward)
    low, high = np.minimum(*ends), np.maximum(*ends)
    return Nearest(
        problem.at(low),
        problem.at(high),
        below=at_first > 1e-9,
        above=at_last < -1e-9,
        flat=(low == 0) & (high == last),
    )


def _furthest(holds: Callable[[Array], Array], room: Array, bits: int) -> Array:
    """The most steps, up to `room`, at which `holds` is still true; 0 if it never is."""
    steps, digits = np.zeros_like(room), np.arange(1, 1 << bits)[:, None]
    for place in reversed(range(0, int(room.max()).bit_length(), bits)):
        trials = np.minimum(steps + (digits << place), room)
        steps = np.where(holds(trials), trials, steps).max(axis=0)
    return steps
