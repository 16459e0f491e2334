"""Values from bids: reference values, plain sums, simulated bidders, and bad input."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import softmax
from scipy.stats import gaussian_kde, norm

from conftest import absence
from helpers import ScaleWarning, auctions, datasets, preferences
from helpers.auctions import AuctionWarning, risk_aversion, values
from helpers.auctions.market import Market, bandwidth

from .common import ROOT

BOUNDS = (0, 30)
BIDS = np.random.default_rng(0).uniform(1, 20, 24).round()  # with many ties
every_method = pytest.mark.parametrize("method", auctions.METHODS)
without_bounds = pytest.mark.filterwarnings("ignore::helpers.auctions.AuctionWarning")


def rmse(found, truth):
    return np.sqrt(np.mean((found - truth) ** 2))


def equilibrium_bids(truth, n, r=0.0):
    """For values that are uniform from 0."""
    return truth * (n - 1) / (n - r)


@pytest.fixture(scope="module")
def real():
    if reason := absence("ps3_auction.csv"):
        pytest.skip(reason)
    return datasets.first_price_auctions()


def test_the_loader_pairs_the_two_sizes(real):
    three, six = (real[real.bidders == n].reset_index(drop=True) for n in (3, 6))
    shared = ["session", "person", "round", "value"]
    pd.testing.assert_frame_equal(three[shared], six[shared])
    assert (len(three), real.session.nunique(), real.person.nunique()) == (408, 3, 18)
    errors = [rmse(size.bid, size.value) for size in (three, six)]
    assert errors == pytest.approx([3.48, 2.50], abs=0.005)


def test_the_loader_says_when_the_file_is_absent(without_data):
    with pytest.raises(datasets.DataUnavailable, match=r"ps3_auction\.csv"):
        datasets.first_price_auctions()


@without_bounds
@pytest.mark.parametrize(
    ("options", "expected", "tolerance"),
    [
        ({}, [5.37, 1.62], 0.01),
        ({"r": 1 - 0.223}, [2.20, 1.94], 0.01),
        ({"r": 1 - 0.246}, [2.11, 1.89], 0.01),
        ({"bounds": BOUNDS}, [3.47, 1.33], 0.01),
        ({"method": "qr", "lam": 3, "bounds": BOUNDS}, [3.09, 3.36], 0.03),
        ({"method": "ibe", "weight": 0.5, "bounds": BOUNDS}, [2.57, 1.26], 0.01),
        ({"method": "ibe", "weight": 0.35, "bounds": BOUNDS}, [2.10, 1.29], 0.01),
    ],
)
def test_reference_errors(real, options, expected, tolerance):
    found = real.assign(estimate=values(real.bid, real.bidders, **options))
    errors = [rmse(size.estimate, size.value) for _, size in found.groupby("bidders")]
    assert errors == pytest.approx(expected, rel=tolerance)


def test_reference_risk_aversion(real):
    bids = {n: size.bid for n, size in real.groupby("bidders")}
    assert 1 - risk_aversion(bids) == pytest.approx(0.223, abs=0.001)
    assert 1 - risk_aversion(bids, (25, 75)) == pytest.approx(0.246, abs=0.001)


@pytest.mark.parametrize("r", [-0.5, 0, 0.6])
def test_nash_recovers_simulated_values_in_mixed_sizes(r):
    rng = np.random.default_rng(1)
    truth, n = rng.uniform(*BOUNDS, 60_000), rng.choice([2, 3, 6], 60_000)
    bids = equilibrium_bids(truth, n, r)
    found = values(bids, n, r=r, bounds=BOUNDS)
    assert rmse(found, truth) < 0.02 * BOUNDS[1]
    assert risk_aversion({size: bids[n == size] for size in (2, 3, 6)}) == pytest.approx(
        r, abs=0.05
    )


def risk_neutral_estimates(count, percentiles):
    """From 200 samples of risk-neutral bidders, each with `count` bids of each size."""
    samples = np.random.default_rng(0).uniform(*BOUNDS, (200, 2, count))
    bids = ({3: equilibrium_bids(three, 3), 6: equilibrium_bids(six, 6)} for three, six in samples)
    return np.array([risk_aversion(own, percentiles) for own in bids])


@pytest.mark.parametrize(
    ("count", "percentiles"), [(300, (5, 95)), (3000, (5, 95)), (300, (25, 75))]
)
def test_the_manual_states_the_bias_of_risk_aversion(count, percentiles):
    found = risk_neutral_estimates(count, percentiles)
    low, high = np.percentile(found, [5, 95])
    first, last = percentiles
    row = f"| {count:,} | {first} to {last} | {found.mean():z.2f} | {low:z.2f} to {high:z.2f} |"
    assert row in (ROOT / "docs/auctions.md").read_text(encoding="utf-8")


def test_the_bias_of_risk_aversion_comes_from_the_estimated_density(monkeypatch):
    assert risk_neutral_estimates(300, (5, 95)).mean() == pytest.approx(0.11, abs=0.03)

    def true_density(market, bid):
        return np.full_like(bid, 1 / equilibrium_bids(BOUNDS[1], market.n))

    monkeypatch.setattr(Market, "density", true_density)
    assert risk_neutral_estimates(300, (5, 95)).mean() == pytest.approx(0, abs=0.03)


def test_nash_recovers_values_that_are_not_uniform():
    truth = 30 * np.sqrt(np.random.default_rng(2).uniform(size=20_000))  # F(v) = (v / 30) ** 2
    assert rmse(values(truth * 4 / 5, 3, bounds=BOUNDS), truth) < 0.01 * BOUNDS[1]


def test_r_is_that_of_crra():
    bids, options = np.linspace(0, 24, 2001), np.linspace(0, 12.5, 501)
    value = values(bids, 3, r=0.5, bounds=BOUNDS)[1000]
    gain = preferences.crra(value - options, 0.5) - preferences.crra(0, 0.5)
    assert options[np.argmax(gain * options**2)] == pytest.approx(bids[1000], abs=0.03)


def test_the_density_is_the_plain_kernel_sum():
    bids = np.sort(np.random.default_rng(3).uniform(0, 20, 500))
    plain = gaussian_kde(bids, 1.06 / len(bids) ** 0.2)
    points = np.linspace(-1, 21, 50)
    np.testing.assert_allclose(Market(bids, 3).density(points), plain(points), rtol=1e-3)


def test_an_outlier_spoils_neither_the_density_nor_the_other_values():
    bids = np.append(np.linspace(0, 20, 500), 1e9)
    plain = norm.pdf(bids[:, None], bids, bandwidth(bids)).mean(axis=1)
    np.testing.assert_allclose(Market(bids, 3).density(bids), plain, rtol=1e-3)
    with pytest.warns(AuctionWarning, match="1 of the 501 bids exceed the upper bound"):
        assert values(bids, 3, bounds=BOUNDS)[250] == pytest.approx(15, abs=0.1)


def plain_value(method, own, rivals, parameter):
    """One bidder's value from her `own` pairs of bid and size, by listing all rivals' bids."""
    fields = {n: np.array(list(product(rivals[n], repeat=n - 1))) for n in rivals}
    highest = {n: field.max(axis=1) for n, field in fields.items()}

    def excess_impulse(v):
        upward = sum(np.mean((v - highest[n]).clip(0) * (highest[n] >= b)) for b, n in own)
        return upward - parameter * sum(np.mean((b - highest[n]).clip(0)) for b, n in own)

    if method == "ibe":
        return min(brentq(excess_impulse, 0, 1e4), BOUNDS[1])
    grid = np.linspace(0.025, 29.975, 600)
    options = np.union1d(grid, np.concatenate(list(rivals.values()))) if method == "qr" else grid
    log_weights = 0
    for b, n in own:
        win = np.mean((highest[n] <= b) / (1 + (fields[n] == b).sum(axis=1)))
        payoffs = (grid[:, None] - options) * (highest[n] <= options[:, None]).mean(axis=1)
        if method == "qr":
            log_weights -= parameter * (payoffs.max(axis=1) - (grid - b) * win) / len(own)
        else:
            log_weights += parameter * (grid - b) * win - np.log(np.exp(parameter * payoffs).sum(1))
    return softmax(log_weights) @ grid


@pytest.mark.parametrize("method", ["ibe", "qr", "qre"])
def test_single_bids_agree_with_plain_sums(method):
    found = values(BIDS, 3, method, bounds=BOUNDS)
    default = auctions.METHODS[method][2]
    for i in np.argsort(BIDS)[[4, 10, 16, 23]]:
        plain = plain_value(method, [(BIDS[i], 3)], {3: BIDS}, default)
        assert found[i] == pytest.approx(plain, abs=0.03)


@pytest.mark.parametrize("method", ["ibe", "qr", "qre"])
def test_one_value_over_many_rounds_agrees_with_plain_sums(method):
    own = [(8, 2), (11, 2), (12.5, 3), (15, 3)]
    rivals = {2: BIDS[:12], 3: BIDS[12:]}
    bids, sizes = np.array([*own, *zip(BIDS, [2] * 12 + [3] * 12)]).T
    found = values(bids, sizes, method, bounds=BOUNDS, ids=["Ann"] * 4 + list(range(12)) * 2)
    default = auctions.METHODS[method][2]
    assert found[:4] == pytest.approx([plain_value(method, own, rivals, default)] * 4, abs=0.03)


@pytest.mark.parametrize(
    ("method", "params"), [("ne", {}), ("qr", {"lam": 30}), ("qre", {"lam": 3})]
)
def test_many_rounds_of_noisy_bids_reveal_a_lasting_value(method, params):
    truth, options = np.linspace(5, 30, 30), np.linspace(0, 30, 301)
    shares = np.linspace(0, 1, 301)
    for _ in range(100):  # the logit equilibrium of three bidders
        choices = softmax(3 * (truth[:, None] - options) * shares**2, axis=1)
        shares = 0.9 * shares + 0.1 * choices.mean(axis=0).cumsum()
    rng, ids = np.random.default_rng(4), np.repeat(range(30), 200)
    bids = np.concatenate([rng.choice(options, 200, p=own) for own in choices])
    apart = values(bids, 3, method, bounds=(0, 35), **params)
    together = values(bids, 3, method, bounds=(0, 35), ids=ids, **params)
    assert rmse(together, truth[ids]) < 0.4 * rmse(apart, truth[ids])
    assert len(np.unique(together)) == 30


@every_method
def test_values_follow_the_order_and_the_unit_of_the_bids(method):
    def in_units(unit, bids):
        params = {"lam": 2 / unit} if method in ("qr", "qre") else {}
        return values(unit * bids, 4, method, bounds=(0, 30 * unit), **params) / unit

    np.testing.assert_allclose(in_units(1e-6, BIDS[::-1]), in_units(1, BIDS)[::-1], rtol=1e-6)


@every_method
def test_a_thousand_bidders_give_finite_values(method):
    found = values(np.linspace(0, 20, 2000), 1000, method, bounds=BOUNDS)
    assert ((found >= 0) & (found <= 30)).all()


def test_wide_bounds_do_not_coarsen_the_grid():
    bids = np.linspace(0, 20, 1001)
    assert values(bids, 3, "qr", bounds=(0, 1e6), lam=1000)[500] == pytest.approx(15, abs=0.05)


@every_method
def test_without_bounds_the_highest_bids_are_doubted(method):
    with pytest.warns(AuctionWarning, match="highest bids are poorly identified"):
        assert np.isfinite(values(BIDS, 3, method)).all()


def test_bounds_too_wide_to_help_are_doubted_too():
    with pytest.warns(AuctionWarning, match="highest bids are poorly identified"):
        values(np.linspace(0, 20, 1001), 3, "ibe", bounds=(0, 1e6))


@pytest.mark.parametrize("method", ["ne", "ibe"])
def test_bidders_far_from_all_rivals(method):
    bids, ids = [0, 2, 900, 901, *(BIDS + 100)], ["low"] * 2 + ["high"] * 2 + list(range(24))
    with pytest.warns(AuctionWarning, match="2 bids have an infinite value"):
        assert values(bids, 3, method, ids=ids)[:4].tolist() == [1, 1, np.inf, np.inf]
    assert values(bids, 3, method, ids=ids, bounds=(0, 1000))[2] == 1000


def test_a_default_lam_on_another_scale_is_doubted():
    with pytest.warns(ScaleWarning, match="units of 1/money"):
        values(100 * BIDS, 3, "qr", bounds=(0, 3000))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bids": [*BIDS, np.nan]}, "position 24 is missing"),
        ({"bids": [None, *BIDS]}, "position 0 is missing"),
        ({"bids": pd.Series([1, None, *BIDS], dtype="Float64")}, "position 1 is missing"),
        ({"bids": np.ma.masked_array(BIDS, np.arange(24) == 2)}, "position 2 is missing"),
        ({"bids": [*BIDS, -1]}, "position 24 is negative"),
        ({"bids": [*BIDS, np.inf]}, "position 24 is infinite"),
        ({"bids": [*BIDS, "none"]}, "not a number"),
        ({"bids": BIDS.reshape(8, 3)}, "flat list"),
        ({"bids": []}, "too few bids"),
        ({"bids": BIDS[:9]}, "too few bids in auctions of 3 bidders"),
        ({"bids": [5] * 24}, "all bids in auctions of 3 bidders are equal"),
        ({"bidders": 1}, "number of bidders must be a whole number, 2 or more; got 1"),
        ({"bidders": 2.5}, "number of bidders must be a whole number"),
        ({"bidders": [3] * 23 + [None]}, "number of bidders must be a whole number"),
        ({"bidders": [3, 6]}, "one for each of the 24 bids"),
        ({"bidders": [3] * 23 + [4]}, "too few bids in auctions of 4 bidders"),
        ({"method": "ase"}, "method must be one of"),
        ({"lam": 3}, "ne takes the parameter r, not lam"),
        ({"r": 1}, "r must be below 1"),
        ({"method": "ibe", "weight": 0}, "weight must be a finite number, above zero"),
        ({"method": "qr", "lam": np.nan}, "lam must be a finite number"),
        ({"bounds": (30, 0)}, "low below high"),
        ({"ids": [1, 2]}, "one label for each of the 24 bids"),
        ({"ids": [*range(23), np.nan]}, r"ids\[23\] must be text or a number"),
        ({"ids": [*range(23), None]}, r"ids\[23\] must be text or a number"),
        ({"ids": [1] * 24}, "too few bids by other bidders"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        values(**{"bids": BIDS, "bidders": 3, "bounds": BOUNDS} | changes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([{3: BIDS}], "two or more sizes"),
        ([BIDS], "two or more sizes"),
        ([{1: BIDS, 3: BIDS}], "2 or more"),
        ([{3: BIDS, 6: [*BIDS, -1]}], "negative"),
        ([{3: BIDS, 6: 0.9 * BIDS}], "no r below 1"),
        ([{3: BIDS, 6: BIDS}], "no r below 1"),
        ([{3: BIDS, 6: 1.1 * BIDS}, (5, 105)], "from 0 to 100"),
        ([{3: BIDS, 6: 1.1 * BIDS}, (0.25, 0.75)], "a percentile must be a whole number"),
        ([{3: BIDS, 6: [*BIDS, 1e6]}, (5, 99)], "where there are no bids"),
    ],
)
def test_risk_aversion_names_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        risk_aversion(*arguments)


def test_values_that_the_bound_sets_are_pointed_out():
    bids = np.tile([5, 10, 15], 100) + np.random.default_rng(0).normal(0, 0.5, 300)
    with pytest.warns(auctions.AuctionWarning, match="For 67% of the bids"):
        auctions.values(bids, 3, bounds=(0, 30), ids=np.tile([1, 2, 3], 100))
