"""Follow curves of solutions by arc length: predict along the tangent, correct by Newton.

A batch of curves moves in step, but each with its own step length, as it would alone.
"""

from collections.abc import Callable

import numpy as np

from ..games.checks import Array

System = Callable[[Array], Array]
"""From points ``[probe, batch, unknowns + 1]``, the parameter last, to their residuals."""

_DELTA = 1e-6
_MOST_STEPS = 3000


def follow(system: System, start: Array, end: Array, shares: Callable[[Array], Array]) -> Array:
    """The point of each curve from ``(start, 0)`` at which its parameter first reaches `end`.

    A curve may turn back on the way. A step is halved if it bends sharply, moves `shares` far,
    or flips the curve's orientation, since each is a sign of a jump to another branch. A flip
    that survives the shortest step is a true fork, and the path goes straight through it.
    If a curve is lost, its last point is returned: the caller verifies it.
    """
    point = np.column_stack([start, np.zeros(len(end))])
    upward = _upward(point)
    tangent, orientation = _tangent(_linearize(system, point, upward)[1])
    length = np.full(len(end), 0.3)
    for _ in range(_MOST_STEPS):
        going = (point[:, -1] < end) & (length >= 1e-10)
        if not going.any():
            break
        landing = going & (point[:, -1] + length * tangent[:, -1] >= end)
        np.divide(end - point[:, -1], tangent[:, -1], out=length, where=landing)
        guess = point + length[:, None] * tangent
        normal, close = np.where(landing[:, None], upward, tangent), np.where(landing, 1e-9, 1e-5)
        found, jacobian, converged = _correct(system, guess, normal, close, going, 1)
        jacobian[:, -1] = tangent
        direction, sign = _tangent(jacobian)
        strain = np.maximum.reduce(
            [
                np.sqrt(abs(found - guess).max(axis=1) / 0.15),
                np.hypot.reduce(direction - tangent, axis=1) / 0.35,
                abs(np.subtract(*shares(np.array([found, point])))).max(axis=1) / 0.15,
            ]
        )
        flipped = (sign != orientation) & (length > 1e-4)
        good = converged & (strain <= 1) & ~flipped & (landing | (found[:, -1] <= end))
        np.copyto(found[:, -1], end, where=landing)
        np.copyto(point, found, where=good[:, None])
        np.copyto(tangent, direction, where=good[:, None])
        np.copyto(orientation, sign, where=good)
        length *= np.where(good, 0.8 / np.maximum(strain, 0.25), 0.5)
    return point


def settle(system: System, start: Array, end: Array) -> Array:
    """The point that Newton's method reaches from ``(start, end)``; ``nan`` if there is none."""
    point = np.column_stack([start, end])
    going = np.ones(len(end), dtype=bool)
    found, _, converged = _correct(system, point, _upward(point), 1e-9, going, np.inf)
    return np.where(converged[:, None], found, np.nan)


def _correct(
    system: System, point: Array, normal: Array, close: Array | float, going: Array, most: float
) -> tuple[Array, Array, Array]:
    """Newton's method within the plane through each `point` that has the given `normal`.

    It ends at a move below `close`, and fails at one that passes `most` or hardly shrinks.
    With the points come their last Jacobians, and whether they converged.
    """
    point, converged = point.copy(), np.zeros(len(point), dtype=bool)
    limit: Array | float = most
    for turn in range(12):
        residual, jacobian = _linearize(system, point, normal)
        if turn == 0:
            last = jacobian
        np.copyto(last, jacobian, where=going[:, None, None])
        move = _solve(jacobian, residual)
        move[abs(residual).max(axis=1) < 1e-14] = 0  # solved, even if the Jacobian is singular
        size = (abs(move) / np.maximum(1, abs(point))).max(axis=1)
        going = going & (size < limit)
        np.subtract(point, move, out=point, where=going[:, None])
        converged |= going & (size < close)
        going, limit = going & ~converged, np.minimum(most, 0.7 * size)
        if not going.any():
            break
    return point, last, converged


def _linearize(system: System, point: Array, normal: Array) -> tuple[Array, Array]:
    """The residual above a 0 and, by central differences, its Jacobian above `normal`."""
    size = point.shape[1]
    deltas = _DELTA * np.maximum(1, abs(point))
    probes = np.concatenate([np.zeros((1, size)), np.eye(size), -np.eye(size)])  # stay, up, down
    values = system(point + probes[:, None] * deltas)
    residual, jacobian = np.zeros(point.shape), np.empty((*point.shape, size))
    residual[:, :-1], jacobian[:, -1] = values[0], normal
    rise = (values[1 : size + 1] - values[size + 1 :]).transpose(1, 2, 0)
    jacobian[:, :-1] = rise / (2 * deltas[:, None])
    return residual, jacobian


def _tangent(jacobian: Array) -> tuple[Array, Array]:
    """The unit tangent that continues the Jacobian's last row, and the orientation along it."""
    tangent = _solve(jacobian, _upward(jacobian[:, 0]))
    with np.errstate(invalid="ignore"):
        sign = np.linalg.slogdet(jacobian).sign
    return tangent / np.hypot.reduce(tangent, axis=1, keepdims=True), sign


def _upward(point: Array) -> Array:
    """The direction in which only the parameter grows."""
    upward = np.zeros(point.shape)
    upward[:, -1] = 1
    return upward


def _solve(matrices: Array, vectors: Array) -> Array:
    """Each linear system's solution; ``nan`` for a singular one, which must not stop the rest."""
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(vectors) == 1:
            return np.full(vectors.shape, np.nan)
        halves = np.array_split(matrices, 2), np.array_split(vectors, 2)
        return np.concatenate(list(map(_solve, *halves)))
