"""`people.fit` on three experiments, against values from plain loops and SciPy."""

import numpy as np
import pandas as pd
import pytest

from conftest import absence, loaded
from helpers import people

from .reference_people import SOCIAL_BOUNDS, THREE_TYPES, dilemma_strategies, social_preferences

EWA = {"lam": (0, 5), "phi": (0, 1), "delta": (0, 1)}


def agrees(found, expected, digits=3):
    """To the digits shown, give or take one in the last."""
    np.testing.assert_allclose(found, expected, rtol=0, atol=1.5 * 10.0**-digits)


def firsts(by_name, names):
    return [by_name[name][0] for name in names]


def social(session, types):
    choices = loaded("allocations", f"choices_exp{session}.csv", session)
    return people.fit(social_preferences(choices), SOCIAL_BOUNDS, types=types)


def test_social_preferences_of_one_type():
    result = social(1, 1)
    agrees(firsts(result.values, SOCIAL_BOUNDS), [0.083, 0.261, 0.072, -0.042, 0.016])
    agrees(firsts(result.std_error, SOCIAL_BOUNDS), [0.015, 0.019, 0.013, 0.011, 0.001])
    agrees([result.log_likelihood, social(2, 1).log_likelihood], [-5472.31, -4540.74], 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("session", "shares", "height"),
    [
        (1, [0.508, 0.492], -4807.94),
        (1, [0.474, 0.405, 0.121], -4202.71),
        (2, [0.544, 0.356, 0.100], -3166.32),
    ],
)
def test_social_preferences_of_several_types(session, shares, height):
    result = social(session, len(shares))
    agrees(result.shares, shares)
    agrees(result.log_likelihood, height, 2)
    assert result.cautions == ()
    if (session, len(shares)) == (1, 3):
        agrees(pd.DataFrame(result.values), THREE_TYPES[list(SOCIAL_BOUNDS)])


@pytest.fixture(scope="module")
def dilemmas():
    if reason := absence("DBF2011.txt"):
        pytest.skip(reason)
    treatments, choices = dilemma_strategies()
    assert choices == 7358
    return treatments


@pytest.mark.parametrize(
    ("treatment", "shares", "slip", "height"),
    [
        ((0.5, 32), [0.920, 0, 0, 0.080, 0, 0], 0.060, -199.15),
        ((0.5, 40), [0.783, 0.078, 0.040, 0.098, 0, 0], 0.136, -524.87),
        ((0.5, 48), [0.533, 0.072, 0, 0.376, 0.019, 0], 0.088, -456.05),
        ((0.75, 32), [0.648, 0, 0, 0.352, 0, 0], 0.096, -528.00),
        ((0.75, 40), [0.109, 0.296, 0.267, 0.327, 0, 0], 0.091, -310.91),
        ((0.75, 48), [0, 0.079, 0.116, 0.561, 0, 0.244], 0.030, -198.23),
    ],
)
def test_strategies_in_repeated_dilemmas(dilemmas, treatment, shares, slip, height):
    result = people.fit(dilemmas[treatment], {"slip": (0, 0.5)})
    agrees(result.shares, shares)
    agrees(result.values["slip"], slip)
    agrees(result.log_likelihood, height, 2)
    assert np.isnan(result.low["share"]).tolist() == [share == 0 for share in shares]


@pytest.fixture(scope="module")
def learners():
    return people.likelihood(loaded("inspection_game", "repeated_game_raw.csv"), "ewa")


def test_learners_who_are_alike(learners):
    result = people.fit(learners, EWA)
    agrees(firsts(result.values, EWA), [0.279, 0.795, 0.238])
    agrees(result.log_likelihood, -2580.89, 2)
    assert "100, in 50 clusters" in repr(result)


@pytest.mark.slow
def test_learners_whose_precision_varies(learners):
    result = people.fit(learners, EWA, varying={"lam": "lognormal"})
    agrees(firsts(result.values, [*EWA, "lam_sd"]), [0.383, 0.642, 0.506, 0.662])
    agrees(result.log_likelihood, -2453.64, 2)
    assert result.cautions == ()


@pytest.mark.slow
def test_learners_of_two_types(learners):
    result = people.fit(learners, EWA, types=2)
    agrees(result.log_likelihood, -2451.06, 2)
    agrees(result.shares, [0.686, 0.314])
    agrees(pd.DataFrame(result.values), [[0.255, 0.963, 0], [0.405, 0.359, 0.586]])
    assert result.status["delta"].tolist() == ["bound", "ok"]
