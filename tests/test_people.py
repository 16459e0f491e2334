"""`people.fit` on simulated people, whose truth is known, and against closed forms."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, log_expit, logsumexp, softmax
from scipy.stats import multivariate_normal, norm

from helpers import people

from .reference_people import coin

P = {"p": (0, 1)}
close = np.testing.assert_allclose


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def coins(rng, chances, sizes, tosses=30):
    return coin(rng.binomial(tosses, np.repeat(chances, sizes)), tosses)


def normal(y):
    """The log likelihood of ``y[person, trial]``, which has a mean `mu` and a deviation `sd`."""
    trials, mean, variance = y.shape[1], y.mean(axis=1), y.var(axis=1)

    def log_likelihood(mu, sd):
        squares = (variance + (mean - mu) ** 2) / sd**2
        return -trials * (squares / 2 + np.log(sd * np.sqrt(2 * np.pi)))

    return log_likelihood


def logit(x, chose):
    """The log likelihood of ``chose[person, trial]``, with one weight for each ``x[..., j]``."""
    signed = x * (2 * chose - 1)[..., None]
    return lambda **b: log_expit(signed @ [b[f"b{j}"] for j in range(len(b))]).sum(axis=1)


def cautioned(result, words):
    return any(words in caution for caution in result.cautions)


def is_near(result, **truth):
    """Whether every estimate is within four standard errors of the truth."""
    found = result.values | {"share": result.shares}
    return all(np.all(abs(found[k] - v) < 4 * result.std_error[k]) for k, v in truth.items())


# ---------------------------------------------------------------- estimates


@pytest.mark.parametrize(("centre", "scale"), [(0, 1), (3e-6, 1e-6), (-5e6, 1e6), (1e5, 1)])
def test_one_type_has_the_mean_and_its_error_on_any_scale(rng, centre, scale):
    y = centre + scale * rng.normal(size=(80, 4))
    bounds = {"mu": (centre - 700 * scale, centre + 900 * scale), "sd": (0, 1000 * scale)}
    result = people.fit(normal(y), bounds)
    error = y.mean(axis=1).std(ddof=1) / np.sqrt(80)
    close(result.values["mu"], y.mean(), atol=0.01 * error, rtol=0)
    close(result.values["sd"], y.std(), rtol=1e-3)
    close(result.std_error["mu"], error, rtol=5e-3)
    close(result.log_likelihood, norm.logpdf(y, y.mean(), y.std()).sum(), atol=1e-3)
    assert (result.shares.tolist(), result.cautions) == ([1], ())


def test_two_types_equal_plain_em(rng):
    log_likelihood = coin(heads := rng.binomial(12, np.repeat([0.3, 0.7], [60, 140])), 12)
    shares, p = np.array([0.5, 0.5]), np.array([0.8, 0.2])
    for _ in range(500):
        joint = np.log(shares) + np.transpose([log_likelihood(own) for own in p])
        membership = softmax(joint, axis=1)
        shares, p = membership.mean(axis=0), heads @ membership / (12 * membership.sum(axis=0))

    result = people.fit(log_likelihood, P, types=2)
    close(result.shares, shares, atol=2e-4)
    close(result.values["p"], p, atol=2e-4)
    close(result.membership, membership, atol=2e-3)
    height = logsumexp(joint, axis=1).sum()
    expected = [height, 6 - 2 * height, 3 * np.log(200) - 2 * height]
    close([result.log_likelihood, result.aic, result.bic], expected, atol=1e-3)
    assert result.cautions == ()


def test_ten_thousand_choices_per_person_do_not_underflow(rng):
    log_likelihood = coins(rng, [0.5, 0.1, 0.55], [50, 30, 20], tosses=10_000)
    assert not np.exp(log_likelihood(0.5)).any()
    result = people.fit(log_likelihood, P, types=3)
    close(result.shares, [0.5, 0.3, 0.2], atol=1e-3)
    assert is_near(result, p=[0.5, 0.1, 0.55])
    # Everyone's type is certain, so the shares have the errors of a multinomial.
    close(result.std_error["share"], np.sqrt(result.shares * (1 - result.shares) / 99), rtol=0.01)


def test_rounding_in_huge_logs_does_not_spoil_the_errors(rng):
    f = coins(rng, [0.3, 0.6], [120, 80])
    plain = people.fit(f, P, types=2, starts=2)
    huge = people.fit(lambda p: f(p) - 1e5, P, types=2, starts=2)
    close(huge.to_frame()["std_error"], plain.to_frame()["std_error"], rtol=0.02)


@pytest.mark.slow
def test_many_unknowns_on_different_scales(rng):
    scales = 10.0 ** np.arange(-4, 4)
    truth = rng.normal(size=(2, 8)) / scales
    x = rng.normal(size=(100, 40, 8)) * scales
    chose = rng.random((100, 40)) < expit(np.einsum("ptj,pj->pt", x, truth.repeat([65, 35], 0)))
    bounds = {f"b{j}": (-50 / scale, 80 / scale) for j, scale in enumerate(scales)}
    result = people.fit(logit(x, chose), bounds, types=2, starts=4)
    assert is_near(result, share=[0.65, 0.35], **dict(zip(bounds, truth.T)))
    assert result.cautions == ()


def test_named_types_share_a_name_and_keep_their_order(rng):
    y = rng.normal(np.repeat([0, 3, -3], [30, 100, 70])[:, None], 2, (200, 6))
    f = normal(y)
    types = {"zero": partial(f, 0), "up": f, "down": lambda mu, sd, sign=-1: f(sign * mu, sd)}
    result = people.fit(types, {"mu": (0, 50), "sd": (0, 50)})
    assert result.types == ("zero", "up", "down")
    assert is_near(result, share=[0.15, 0.5, 0.35], mu=[3] * 3, sd=[2] * 3)
    close(result.aic, 2 * 4 - 2 * result.log_likelihood)
    assert result.to_frame()["parameter"].tolist() == ["mu", "sd", "share", "share", "share"]


def test_named_types_need_no_unknowns_and_may_rule_people_out():
    is_first = np.arange(100) < 30
    first, second = np.where([is_first, ~is_first], 0, -np.inf)
    result = people.fit({"first": lambda: first, "second": lambda: second}, {})
    close(result.shares, [0.3, 0.7], atol=1e-4)
    close(result.std_error["share"], np.sqrt(0.21 / 99), rtol=0.01)
    assert result.membership[:, 0].tolist() == is_first.tolist()
    assert (result.values, result.cautions) == ({}, ())


@pytest.mark.parametrize("types", [1, 2])
def test_minus_infinity_may_mark_values_that_are_not_allowed(rng, types):
    f = coins(rng, [0.6, 0.2], [60, 40])
    guarded = people.fit(
        lambda p: f(p) if 0 < p < 1 else np.full(100, -np.inf), {"p": (-2, 3)}, types=types
    )
    close(guarded.values["p"], people.fit(f, P, types=types).values["p"], atol=1e-3)


def test_a_series_or_a_list_serves_as_an_array(rng):
    f = coins(rng, [0.6], [40])
    expected = people.fit(f, P).to_frame()
    for kind in (list, partial(pd.Series, index=rng.permutation(40) + 7)):
        found = people.fit(lambda p, kind=kind: kind(f(p)), P)
        pd.testing.assert_frame_equal(found.to_frame(), expected)


def test_the_same_seed_gives_the_same_answer(rng):
    f = coins(rng, [0.6, 0.2], [60, 40])
    first, again, other = (people.fit(f, P, types=2, seed=seed, starts=2) for seed in (5, 5, 6))
    assert first.to_frame().equals(again.to_frame())
    assert not first.to_frame().equals(other.to_frame())


# ---------------------------------------------------------------- unknowns that vary


@pytest.mark.parametrize("trials", [3, 100])
def test_a_normal_unknown_equals_the_random_effects_model(rng, trials):
    y = rng.normal(rng.normal(5, 1.5, (120, 1)), 2, (120, trials))
    bounds = {"mu": (-20, 20), "sd": (0, 20)}
    result = people.fit(normal(y), bounds, varying={"mu": "normal"})
    within = y.var(axis=1, ddof=1).mean()
    between = y.mean(axis=1).var() - within / trials
    close(np.ravel([*result.values.values()]), [y.mean(), within**0.5, between**0.5], rtol=2e-3)
    exact = multivariate_normal(np.full(trials, y.mean()), within * np.eye(trials) + between)
    close(result.log_likelihood, exact.logpdf(y).sum(), atol=0.01)
    assert result.cautions == ()


@pytest.mark.slow
def test_two_unknowns_vary(rng):
    y = rng.normal(rng.normal(5, 1, (200, 1)), rng.lognormal(np.log(2), 0.3, (200, 1)), (200, 6))
    varying = {"mu": "normal", "sd": "lognormal"}
    result = people.fit(normal(y), {"mu": (-20, 20), "sd": (0, 20)}, varying=varying, starts=2)
    assert is_near(result, mu=5, mu_sd=1, sd=2, sd_sd=0.3)
    assert result.cautions == ()


@pytest.mark.slow
def test_an_unknown_varies_within_types(rng):
    y = rng.normal(rng.normal(np.repeat([0, 8], [140, 60]), 1)[:, None], 2, (200, 5))
    f = partial(normal(y), sd=2)
    result = people.fit(f, {"mu": (-20, 20)}, types=2, varying={"mu": "normal"}, starts=3)
    assert is_near(result, share=[0.7, 0.3], mu=[0, 8], mu_sd=[1, 1])


def test_people_who_are_alike_have_no_spread(rng):
    y = rng.normal(size=(50, 4))
    y -= 0.5 * y.mean(axis=1, keepdims=True)  # even more alike than chance would make them
    f = partial(normal(y), sd=1)
    result = people.fit(f, {"mu": (-9, 9), "mu_sd": (0, 2)}, varying={"mu": "normal"})
    assert result.values["mu_sd"] == 0
    assert cautioned(result, "At a bound: mu_sd.")


@pytest.mark.slow
def test_the_quadrature_grows_with_the_choices_and_says_when_it_cannot(rng):
    def fitted(tosses):
        f = coin(rng.binomial(tosses, expit(rng.normal(0.5, 0.4, 40))), tosses)
        return people.fit(lambda z: f(expit(z)), {"z": (-5, 5)}, varying={"z": "normal"}, starts=2)

    enough = fitted(10_000)
    assert is_near(enough, z=0.5, z_sd=0.4)
    assert not cautioned(enough, "quadrature")
    assert cautioned(fitted(10**8), "The quadrature has too few points")


# ---------------------------------------------------------------- errors and intervals


@pytest.mark.parametrize(
    "labels",
    [
        lambda g: g,
        lambda g: [f"lab {own}" for own in g],
        lambda g: [(own % 2, str(own)) for own in g],
        lambda g: [own - 0.5 if own % 2 else str(own) for own in g],
        lambda g: pd.Series(pd.Categorical(g, range(99)), index=-np.arange(len(g))),
        lambda g: pd.to_datetime(g, unit="D"),
    ],
    ids=["numbers", "text", "tuples", "mixed", "categories", "dates"],
)
def test_errors_by_cluster_with_any_labels(rng, labels):
    group = rng.permutation(np.arange(120) % 30)
    y = rng.normal(rng.normal(size=30)[group, None], 1, (120, 2))
    result = people.fit(partial(normal(y), sd=1), {"mu": (-9, 9)}, clusters=labels(group))
    means = np.bincount(group, y.mean(axis=1)) / 4
    close(result.std_error["mu"], means.std(ddof=1) / np.sqrt(30), rtol=1e-3)
    assert "120, in 30 clusters" in repr(result)


def test_the_level_sets_the_width(rng):
    result = people.fit(coins(rng, [0.5], [2000]), P, level=0.95)
    close(result.high["p"] - result.low["p"], 2 * 1.96 * result.std_error["p"], rtol=2e-3)


@pytest.mark.slow
def test_intervals_cover_with_150_people(rng):
    """The benchmark does this for three types with five unknowns each."""
    truth, held = {"share": [0.75, 0.25], "p": [0.35, 0.7]}, []
    for _ in range(200):
        f = coin(rng.binomial(15, rng.choice(truth["p"], 150, p=truth["share"])), 15)
        result = people.fit(f, P, types=2, starts=2)
        held.append([(result.low[k] <= v) & (v <= result.high[k]) for k, v in truth.items()])
    assert 0.85 <= np.mean(held, axis=0).min() <= np.mean(held, axis=0).max() <= 0.96


# ---------------------------------------------------------------- cautions


def test_an_empty_type_has_no_interval(rng):
    f = coins(rng, [0.2, 0.5], [50, 50])
    result = people.fit({p: partial(f, p) for p in (0.2, 0.99, 0.5)}, {})
    assert result.shares[1] == 0
    assert np.isnan([result.low["share"], result.high["share"]]).tolist() == [[0, 1, 0]] * 2
    [caution] = result.cautions
    assert caution.startswith("Type 0.99 is empty")


def test_one_named_type_may_take_everyone(rng):
    f = coins(rng, [0.2], [50])
    result = people.fit({"low": partial(f, 0.2), "high": partial(f, 0.99)}, {})
    assert result.shares.tolist() == [1, 0]
    assert cautioned(result, "Type high is empty")


@pytest.mark.parametrize("seed", range(5))
def test_too_many_types_coincide_or_are_empty(seed):
    result = people.fit(coins(np.random.default_rng(seed), [0.4], [150]), P, types=2, starts=4)
    assert cautioned(result, "coincide") or cautioned(result, "is empty")


def test_more_types_than_people_leave_some_empty():
    assert cautioned(people.fit(coin(np.array([1, 9]), 10), P, types=3, starts=2), "is empty")


def test_named_types_that_behave_alike_coincide(rng):
    f = coins(rng, [0.2, 0.7], [50, 50])
    result = people.fit({"a": partial(f, 0.2), "b": f, "c": partial(f, 0.2)}, P)
    assert cautioned(result, "Types a and c coincide")
    assert result.status["share"].tolist() == ["unidentified", "ok", "unidentified"]


@pytest.mark.parametrize(("bounds", "value"), [((0, 0.3), 0.3), ((0.7, 1), 0.7)])
def test_an_unknown_at_a_bound(rng, bounds, value):
    result = people.fit(coins(rng, [0.5], [50]), {"p": bounds})
    assert result.values["p"] == value
    assert np.isnan(result.low["p"])
    assert cautioned(result, "At a bound: p.")


def test_a_caution_names_the_type_and_one_type_prints_no_share(rng):
    f = coins(rng, [0.5, 0.05], [60, 40])
    assert cautioned(people.fit(f, {"p": (0.2, 1)}, types=2), "At a bound: p of type 2.")
    assert "share" not in repr(people.fit(f, P))


def test_a_plain_logarithm_is_safe_at_the_bounds():
    heads = np.zeros(30)
    result = people.fit(lambda p: heads * np.log(p) + (9 - heads) * np.log(1 - p), P)
    assert (result.values["p"], result.status["p"]) == (0, "bound")


@pytest.mark.parametrize(
    ("mean", "lost"),
    [(lambda a, b: a, "b"), (lambda a, b: a + b, "a, b"), (lambda a, b: a * b, "a, b")],
    ids=["no effect", "sum", "product"],
)
def test_unknowns_that_are_not_identified(rng, mean, lost):
    f = normal(rng.normal(3, 1, (60, 5)))
    bounds = {"a": (-9, 9), "b": (-9, 9), "sd": (0, 9)}
    result = people.fit(lambda a, b, sd: f(mean(a, b), sd), bounds)
    assert cautioned(result, f"Not identified: {lost}.")
    assert np.isnan(result.std_error["b"])
    assert is_near(result, sd=1)


def test_the_starts_disagree_on_a_rugged_likelihood(rng):
    f = normal(rng.normal(size=(40, 3)))
    result = people.fit(lambda a: f(0, 1) + np.cos(60 * a) - abs(a - 5) / 50, {"a": (1, 9)})
    assert cautioned(result, "The starts disagree")


@pytest.mark.parametrize("count", [1, 5])
def test_too_few_clusters(rng, count):
    result = people.fit(coins(rng, [0.5], [50]), P, clusters=np.arange(50) % count)
    assert cautioned(result, f"too few clusters: {count}.")
    assert np.isnan(result.low["p"]) == (count == 1)


# ---------------------------------------------------------------- the result, and bad input


def test_it_prints_saves_and_pickles(rng, tmp_path):
    result = people.fit(coins(rng, [0.2, 0.7], [10, 5]), P, types=2)
    assert "Caution: There are too few clusters" in repr(result)
    assert "likelihood-ratio test cannot choose the number of types" in result._repr_html_()
    for suffix in ("md", "tex", "html", "csv"):
        result.save(tmp_path / f"types.{suffix}")
        assert f"{result.shares[0]:.3f}"[:4] in (tmp_path / f"types.{suffix}").read_text("utf-8")
    close(pd.read_csv(tmp_path / "types.csv")["estimate"][1::2], result.shares, atol=1e-6)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


FAIR = coin(np.arange(10), 10)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: FAIR(p).sum(), r"one number per person.*shape \(\)"),
        (lambda p: [FAIR(p).sum()], r"one number per person.*shape \(1,\)"),
        (lambda p: FAIR(p)[:, None], r"one number per person.*shape \(10, 1\)"),
        (lambda p: FAIR(p)[: 5 + (p < 0.5)], "the same two or more people"),
        (lambda p: None, "one number per person"),
        (lambda p: ["a", "b"], "what log_likelihood returns must be"),
        (lambda p: np.append(FAIR(p), np.nan), r"returned nan for person 10 at \{'p': 0.5\}"),
        (lambda p: np.append(FAIR(p), np.inf), "returned inf for person 10"),
        (lambda p: np.append(FAIR(p), -np.inf), "-inf for person 10 under every type"),
        (lambda p, q: FAIR(p), "q has no bounds"),
        (lambda: FAIR(0.5), "p is given bounds, but log_likelihood does not take it"),
        (FAIR(0.5), "log_likelihood must be a function"),
        ({}, "a dict names one or more types"),
        ({"a": FAIR, "b": lambda p: FAIR(p)[1:]}, "the same two or more people"),
    ],
)
def test_a_bad_function_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        people.fit(function, P)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": (0, 1)}, "bounds must name the unknowns"),
        ({"bounds": P | {"share": (0, 1)}}, "call the unknown otherwise"),
        ({"bounds": {"p": (1, 0)}}, "bounds of p"),
        ({"types": 0}, "types must be a whole number"),
        ({"types": 2, "log_likelihood": {"a": FAIR}}, "types must then be left out"),
        ({"varying": {"q": "normal"}}, "q varies, but has no bounds"),
        ({"varying": {"p": "beta"}}, "p must vary as"),
        ({"varying": "p"}, "varying must name"),
        ({"varying": dict.fromkeys("pqr", "normal")}, "one or two unknowns"),
        ({"varying": {"p": "normal"}}, "beyond them for an unknown that varies"),
        ({"clusters": range(9)}, "a label for each of the 10 people"),
        ({"clusters": [None, *range(9)]}, "a label for each of the 10 people"),
        ({"level": 90}, "level must lie between"),
        ({"seed": -1}, "seed must be"),
        ({"starts": 0}, "starts must be"),
    ],
)
def test_a_bad_argument_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        people.fit(**{"log_likelihood": FAIR, "bounds": P} | options)
