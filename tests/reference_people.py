"""Likelihoods as a user of `people.fit` would write them, and simulated people for them."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, xlog1py, xlogy

from helpers.datasets import REMOTES, download

WEIGHTS = ["alpha", "beta", "gamma", "delta"]
SOCIAL_BOUNDS = dict.fromkeys(WEIGHTS, (-3, 1)) | {"sigma": (0, 1)}
THREE_TYPES = pd.DataFrame(
    [
        [0.474, 0.065, 0.130, -0.001, -0.027, 0.032],
        [0.405, 0.159, 0.463, 0.151, -0.054, 0.018],
        [0.121, -0.435, -0.145, 0.171, -0.075, 0.008],
    ],
    columns=["share", *SOCIAL_BOUNDS],
)
"""The reference values for the first session of Bruhin, Fehr and Schunk (2019)."""


def advantage_of_x(choices):
    """``[1 + weight, choice]``: what allocation x gives more than y, and each weight's part."""

    def parts(option):
        own, other = choices[f"self_{option}"], choices[f"other_{option}"]
        cases = choices[[f"s_{option}", f"r_{option}", "q", "v"]].to_numpy().T
        return np.vstack([own, cases * (other - own).to_numpy()])

    return parts("x") - parts("y")


def social_preferences(choices):
    person = choices["sid"].factorize()[0]
    of_chosen = advantage_of_x(choices) * (2 * choices["choice_x"].to_numpy() - 1.0)

    def log_likelihood(alpha, beta, gamma, delta, sigma):
        return np.bincount(person, log_expit(sigma * ([1, alpha, beta, gamma, delta] @ of_chosen)))

    return log_likelihood


def simulated_allocations(people, rng):
    """So many people of the `THREE_TYPES`, who all face the same 117 random problems."""
    problems = pd.DataFrame({"q": [1, 0, 0] * 39, "v": [0, 1, 0] * 39})
    for column in ("self", "other"):
        problems[f"{column}_x"] = rng.integers(300, 900, 117)
        problems[f"{column}_y"] = problems[f"{column}_x"] + rng.integers(-200, 200, 117)
    for option in "xy":
        lead = problems[f"self_{option}"] - problems[f"other_{option}"]
        problems[f"s_{option}"], problems[f"r_{option}"] = 1 * (lead < 0), 1 * (lead > 0)
    own = THREE_TYPES.iloc[rng.choice(3, people, p=THREE_TYPES["share"])]
    gains = np.insert(own[WEIGHTS].to_numpy(), 0, 1, axis=1) @ advantage_of_x(problems)
    chose_x = rng.random(gains.shape) < expit(own[["sigma"]].to_numpy() * gains)
    choices = pd.DataFrame({"sid": range(people)}).merge(problems, "cross")
    return choices.assign(choice_x=1 * chose_x.ravel())


def coin(heads, tosses):
    """Each person's log likelihood, if she gets heads with the probability `p`."""
    return lambda p: xlogy(heads, p) + xlog1py(tosses - heads, -p)


def prescribed(own, other):
    """For each of the six strategies, whether it cooperates in each round of one match."""
    rounds, punishing = [], 0
    for t in range(len(own)):
        if punishing:
            punishing -= 1
        elif t and not (own[t - 1] and other[t - 1]):
            punishing = 2
        grim = all(own[:t]) and all(other[:t])
        tit_for_tat = t == 0 or other[t - 1]
        win_stay = t == 0 or own[t - 1] == other[t - 1]
        rounds.append((False, True, grim, tit_for_tat, win_stay, not punishing))
    return np.array(rounds, dtype=bool)


def dilemma_strategies():
    """For each treatment of Dal Bo and Frechette (2011), the six types' log likelihoods."""
    rows = pd.read_csv(download.fetch(REMOTES["DBF2011.txt"]), sep="\t", skiprows=11)
    rows = rows.sort_values(["date", "id", "match", "round"])
    rows["other"] = rows.groupby(["date", "match", "group", "round"])["coop"].transform("sum")
    rows["other"] -= rows["coop"]
    rows["before"] = rows.groupby(["date", "id"]).cumcount() - (rows["round"] - 1)
    rows = rows[rows["before"] >= 110]

    def follows(slips, choices, slip):
        return coin(slips, choices)(slip)

    names = ["always defect", "always cooperate", "grim", "tit for tat", "win-stay", "T2"]
    treatments = {}
    for treatment, of_treatment in rows.groupby(["delta", "r"]):
        slips = {}
        for (date, person, _), match in of_treatment.groupby(["date", "id", "match"]):
            own, other = match["coop"].to_numpy(), match["other"].to_numpy()
            wrong = (prescribed(own, other) != own[:, None]).sum(axis=0)
            slips[date, person] = slips.get((date, person), 0) + wrong
        choices = of_treatment.groupby(["date", "id"]).size().to_numpy()
        by_type = zip(names, np.transpose(list(slips.values())))
        treatments[treatment] = {name: partial(follows, own, choices) for name, own in by_type}
    return treatments, len(rows)
