"""Points of the unit box, which stands for the bounds of the unknowns."""

from typing import NamedTuple

import numpy as np
import scipy

from ...games.checks import Array


class BestFit(NamedTuple):
    """What a search of the box finds. Every field is indexed ``[dataset, unknown]``."""

    point: Array
    low: Array
    high: Array
    """With `low`: the range that fits equally well, or the posterior's interval."""
    at_lower: Array
    at_upper: Array
    """With `at_lower`: whether that bound holds the best fit back."""
    rival: Array
    """A separate point that fits equally well, or ``nan`` if there is none."""
    is_rough: Array
    """Whether a posterior rests on too few points to be trusted to two digits."""


def space_filling(count: int, size: int, rng: np.random.Generator) -> Array:
    """``[point, unknown]``: Sobol's points, which cover the box evenly, with a random shift."""
    sobol = scipy.stats.qmc.Sobol(size, scramble=False).random_base2((count - 1).bit_length())
    return (sobol[:count] + rng.random(size)) % 1


def grid(steps: list[int]) -> Array:
    """``[point, unknown]``: every point of a grid with so many `steps` along each unknown."""
    axes = np.meshgrid(*(np.linspace(0, 1, count + 1) for count in steps), indexing="ij")
    return np.stack(axes, axis=-1).reshape(-1, len(steps))


def line_through(points: Array, unknown: int, count: int) -> Array:
    """``[dataset, point, unknown]``: each dataset's point, with one unknown run from 0 to 1."""
    lines = points[:, None].repeat(count, axis=1)
    lines[:, :, unknown] = np.linspace(0, 1, count)
    return lines


def irregular(size: int) -> Array:
    """``[point, unknown]``: 14 fixed points, at which no two unknowns stand in a simple ratio.

    They show what holds in general, such as which payoffs an unknown enters. The scale of some
    objectives is measured at them too, so other points would change those estimates slightly.
    """
    primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
    return (0.5 + np.outer(np.arange(1, 15), np.sqrt(primes[:size]))) % 1
