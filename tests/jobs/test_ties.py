"""Ties and merged refits in a comparison, on simulated tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import confit
from confit.inference.validation import Clusters
from confit.jobs.compare.entries import is_tied

MODELS = ["cusson1995", "li2000", "bing2001-nsc", "bing2001-hsc", "richart1928"]


def simulated(labs, lab_bias, seed=0):
    """Cusson & Paultre's equation is the truth."""
    rng = np.random.default_rng(seed)
    lab = np.repeat(np.arange(labs), 15)
    x = np.exp(rng.uniform(np.log(0.03), np.log(0.6), len(lab)))
    noise = lab_bias(rng)[lab] + rng.normal(0, 0.04, len(lab))
    fcc = 40 * (1 + 2.1 * x**0.7) * np.exp(noise)
    return pd.DataFrame({"Reference": lab, "fco (MPa)": 40.0, "fl (MPa)": 40 * x, "fcc (MPa)": fcc})


def by_name(comparison):
    return {(each.name, each.variant): each for each in comparison.models}


@pytest.mark.parametrize("seed", range(30))
def test_the_rule_is_scipys_paired_t_test(seed):
    rng = np.random.default_rng(seed)
    best, other = rng.normal(0, 0.1, (8, 5)), rng.normal(0, 0.14, (8, 5))
    clusters = Clusters(np.repeat(np.arange(8), 5), list("abcdefgh"))
    sizes = [np.sqrt((each**2).mean(axis=1)) for each in (other, best)]
    tests = (stats.ttest_rel(*each, alternative="greater") for each in (sizes, np.log(sizes)))
    worse = min(each.pvalue for each in tests) < 0.025
    assert is_tied(other.ravel(), best.ravel(), clusters) == (not worse)


def test_failing_badly_in_one_study_does_not_earn_a_tie():
    clusters = Clusters(np.arange(5), list("abcde"))
    assert not is_tied(np.array([0.1, 0.11, 0.1, 0.12, 0.6]), np.full(5, 0.05), clusters)


def test_the_true_model_ties_and_refits_of_one_form_are_merged():
    data = simulated(10, lambda rng: rng.normal(0, 0.03, 10))
    comparison = confit.compare(data, model=MODELS)
    models = by_name(comparison)
    assert comparison.models[0].tied and models["cusson1995", "published"].tied
    assert not models["bing2001-nsc", "published"].tied
    refits = {name: each.same_as for (name, kind), each in models.items() if kind == "refitted"}
    assert refits == {"cusson1995": ("li2000", "bing2001-nsc", "bing2001-hsc"), "richart1928": ()}
    assert [each["tied"] for each in comparison.to_dict()["models"]] == [
        each.tied for each in comparison.models
    ]


@pytest.mark.parametrize(("bias", "tied"), [(0.12, True), (0.45, False)])
def test_one_laboratorys_usual_bias_is_not_held_against_an_equation(bias, tied):
    models = by_name(confit.compare(simulated(1, lambda _: np.array([bias])), model=MODELS))
    true = models["cusson1995", "published"]
    assert not true.tied and true.tied_but_for_bias == tied
