"""Action sampling: draw `n` of the opponents' past profiles, and best respond to them.

    p[j] = sum over samples of chance(sample) * [action j earns the most against the sample]

Here ``p[j]`` is the share of action `j`. A sample's chance is multinomial in the others' shares.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..games.checks import Array
from . import sampling
from .inversion import Curve
from .problem import Problem


def samples(payoffs: Array, others: Array, n: int) -> tuple[Array, Array]:
    """The samples' chances, and each action's sums. All actions meet the same samples."""
    payoffs, others = sampling.merge(payoffs, others, n)
    sampling.check_size(others.shape[1], payoffs.shape[1], n)
    return sampling.sample_sums(payoffs, others, n)


def curves(payoffs: Array, others: Array, n: int, tie: Array) -> Iterator[Curve]:
    """The `sampling.Curves`.

    In a sample that holds the cell's profile, action 0 draws level with the best of its rivals
    at one value of `x` and beats them beyond it. Tied actions share the sample equally.
    """
    rows, others = sampling.merge(sampling.marked(payoffs), others, n)
    sampling.check_size(others.shape[1], payoffs.shape[1], n)
    chance, sums = sampling.sample_sums(rows, others, n)
    draws, known, rivals = sums[0], sums[1], sums[2:]
    best = rivals.max(axis=0)
    leading = rivals >= best - tie
    leaders = leading.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Action 0 is level past the first half of these, and ahead past the second half.
        edges = np.concatenate([(best - known - tie) / draws, (best - known + tie) / draws])

    level = chance / (leaders + 1)
    gains = np.concatenate([level, chance - level])
    yield lambda x: np.einsum("sb,...sb->...b", gains, x[..., None, :] > edges)
    for leads in leading:
        losses = np.concatenate([leads * level / leaders, leads * level])
        yield partial(_minus_kept, losses, edges)


def _minus_kept(losses: Array, edges: Array, x: Array) -> Array:
    return -np.einsum("sb,...sb->...b", losses, ~(x[..., None, :] > edges))


def table(sums: Array, tie: Array) -> Callable[[Array], Array]:
    """The shares against the samples' chances: each sample goes to the actions that lead it."""
    leading = sums >= sums.max(axis=0) - tie
    return partial(np.einsum, "asb,spb->apb", leading / leading.sum(axis=0))


def work(problem: Problem, n: int) -> float:
    """The operations of one estimate: about 3 for each number that it holds."""
    _, others = sampling.merge(sampling.marked(problem.payoffs), problem.others, n)
    return 3 * sampling.size(others.shape[1], problem.own.shape[1], n)


METHOD = sampling.method(
    "ase", "action sampling", 12, samples, table, curves, work, one_sample=True
)
