from functools import cache

import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

LOADERS = [getattr(datasets, name) for name in datasets.__all__ if name.islower()]
WITHOUT = {"my_interval": [ef.PooledTFR, ef.recommended, *LOADERS]}


@cache
def world():
    return datasets.un_tfr(2022)


def in_order(rows):
    """Pairs of a TFR and a change, sorted."""
    rows = np.asarray(rows, dtype=float).reshape(-1, 2)
    return rows[np.lexsort(rows.round(9).T[::-1])]


def pairs(panel, last, h, change=lambda then, later: np.log(later / then)):
    rows = []
    for year in range(panel.index[0], last + 1):
        for then, later in zip(panel.loc[year], panel.loc[year + h], strict=True):
            if np.isfinite(then + later):
                rows.append((then, change(then, later)))
    return in_order(rows)


def given_pairs(table):
    assert isinstance(table, pd.DataFrame), "Return a DataFrame."
    assert {"tfr", "change"} <= set(table.columns), "Name its columns `tfr` and `change`."
    return in_order(table[["tfr", "change"]])


@pytest.mark.task("known_cases", points=2)
def test_a_panel_that_runs_on(answer, rng):
    for columns, origin, h in (([404, 356, 76], 1970, 5), ([4, 752], 2000, 12)):
        panel = world()[columns] * rng.uniform(0.98, 1.02, (len(world()), len(columns)))
        given = given_pairs(answer(panel.copy(), origin, h))
        assert not np.isnan(given).any(), "Leave out the cases whose change is not known."
        right = pairs(panel, origin - h, h)
        assert len(given) <= len(right), (
            "Some of your changes end after the origin. Cut first, with `panel.loc[:origin]`."
        )
        mistakes = {
            "Keep all the years, not only the last 20.": pairs(
                panel.loc[origin - h - 19 :], origin - h, h
            ),
            "The origin's own TFR is known too.": pairs(panel, origin - h - 1, h),
            "Take the change in the logarithm.": pairs(panel, origin - h, h, lambda a, b: b - a),
            "A fall is a negative change.": in_order(right * [1, -1]),
            "`tfr` is the TFR, not its logarithm.": np.c_[np.log(right[:, 0]), right[:, 1]],
        }
        close(given, right, "Pair each year's TFR with the change over the next h years.", mistakes)


@pytest.mark.task("known_cases", points=1)
def test_gaps(answer, rng):
    panel = pd.DataFrame({"A": [4, np.nan, 2, 1.5, 1], "B": [3, 3, 6, 6, 6]}, range(2000, 2005))
    right = [[3, np.log(2)], [3, np.log(2)], [4, -np.log(2)]]
    hint = "A missing TFR costs only the cases that need it."
    close(given_pairs(answer(panel, 2003, 2)), right, hint)
    power = rng.uniform(0.7, 1.1)
    right = [[tfr**power, power * change] for tfr, change in right]
    close(given_pairs(answer(panel**power, 2003, 2)), right, hint)


@pytest.mark.task("like_forecast", points=2)
def test_the_nearest_cases(answer, rng):
    for seed, tfr, k in ((1, 3.0, 25), (2, 1.6, 40), (rng, rng.uniform(2, 6), 30)):
        draw = np.random.default_rng(seed)
        cases = pd.DataFrame({"tfr": draw.uniform(1, 8, 90), "change": draw.normal(-0.1, 0.2, 90)})
        cases.index = draw.permutation(90)  # so that positions are not labels
        near = cases.loc[np.log(cases["tfr"] / tfr).abs().nsmallest(k).index]
        plain = cases.loc[(cases["tfr"] - tfr).abs().nsmallest(k).index]
        by_label = cases.loc[np.argsort(np.abs(np.log(cases["tfr"].to_numpy() / tfr)))[:k]]
        changes = near["change"].quantile([0.1, 0.5, 0.9])
        mistakes = {
            "`argsort` gives positions, not labels. Select them with `.iloc`.": tfr
            * np.exp(by_label["change"].quantile([0.1, 0.5, 0.9])),
            "A distance is never negative: take its absolute value.": tfr
            * np.exp(cases.nsmallest(k, "tfr")["change"].quantile([0.1, 0.5, 0.9])),
            "Return TFRs, not changes.": changes,
            "The changes are in logarithms: multiply, do not add.": tfr + changes,
            "Measure nearness in logarithms.": tfr
            * np.exp(plain["change"].quantile([0.1, 0.5, 0.9])),
            "An 80% interval leaves 10% on each side.": tfr
            * np.exp(near["change"].quantile([0.2, 0.5, 0.8])),
        }
        hint = "Apply the quantiles of the k nearest cases' changes to this country's TFR."
        close(answer(cases, tfr, k), tfr * np.exp(changes), hint, mistakes)


@pytest.mark.task("revision_size", points=2)
def test_a_simulated_old_edition(answer, rng):
    for seed, first in ((1, 1985), (rng, int(rng.integers(1960, 2011)))):
        latest = world().iloc[:, 1::9]
        period = latest.loc[first : first + 5].apply(np.trapezoid) / 5
        revisions = np.random.default_rng(seed).normal(-0.01, 0.05, len(period))
        published = period / np.exp(revisions)
        five, six = (np.log(latest.loc[first : first + n].mean() / published) for n in (4, 5))
        mistakes = {
            "Revisions downwards count too.": np.quantile(revisions, 0.8),
            "Take the 80% quantile of the absolute values.": np.quantile(np.abs(revisions), 0.9),
            "Take the logarithm of the ratio.": (period - published).abs().quantile(0.8),
            "The period touches six calendar years.": five.abs().quantile(0.8),
            "Only half of the first and the last year lie in the period.": six.abs().quantile(0.8),
        }
        hint = "Compare each published value with today's mean for July to July."
        right = np.quantile(np.abs(revisions), 0.8)
        close(answer(published, latest, first), right, hint, mistakes)


@pytest.mark.task("revision_size", points=1)
def test_countries_that_come_and_go(answer, rng):
    latest = pd.DataFrame({"A": 2.0, "B": 4.0, "New": 5.0}, range(2000, 2006))
    hint = "Match countries by label, and drop the rest."
    for size in (0.1, rng.uniform(0.02, 0.2)):
        published = pd.Series({"Gone": 9, "B": 4 * np.exp(2 * size), "A": 2 * np.exp(-size)})
        close(answer(published, latest, 2000), 1.8 * size, hint)


def paths(start, speeds, shocks):
    from scipy.special import expit

    found = np.empty(shocks.shape)
    for i, speed in enumerate(speeds):
        f = start
        for j, shock in enumerate(shocks[i]):
            f += shock - speed * (expit(2 * (f - 2.7)) - expit(2 * (f - 6.4)))
            found[i, j] = f
    return found


@pytest.mark.task("chance_below", points=2)
def test_paths_that_dip_and_recover(answer, rng):
    for seed, start, threshold, periods in ((1, 3.3, 2.1, 9), (rng, 5.0, 3.0, 12)):
        draw = np.random.default_rng(seed)
        speeds, shocks = draw.uniform(0.2, 0.9, 200), draw.normal(0, 0.25, (200, periods))

        def ever(values, threshold=threshold):
            return (np.minimum.accumulate(values, axis=1) < threshold).mean(axis=0)

        futures = paths(start, speeds, shocks)
        mistakes = {
            "A path that has been below and has risen again still counts.": (
                futures < threshold
            ).mean(axis=0),
            "Each path keeps its own speed.": ever(paths(start, [speeds.mean()] * 200, shocks)),
            "The shock is added, and the decline subtracted.": ever(paths(start, speeds, -shocks)),
            "The start itself does not count.": np.append(0, ever(futures)),
        }
        hint = "Step every path forward from its own last TFR, and remember which have been below."
        close(answer(start, speeds, shocks.copy(), threshold), ever(futures), hint, mistakes)


@pytest.mark.task("chance_below", points=1)
def test_a_low_start_and_a_tie(answer, rng):
    shocks = np.array([[1, -1.25, 0], [0.5, 0.25, 0]])
    mistakes = {
        "The start itself does not count.": [1, 1, 1],
        "A path exactly at the threshold is not below it.": [0.5, 1, 1],
    }
    close(answer(1.5, np.zeros(2), shocks, 2.0), [0, 0.5, 0.5], "Use `threshold`.", mistakes)
    copies = rng.integers(1, 40, 2)
    share = copies[0] / copies.sum()
    given = answer(1.5, np.zeros(copies.sum()), shocks.repeat(copies, axis=0), 2.0)
    close(given, [0, share, share], "Allow any number of paths.")


def limits_of(answer, origin, country, h, scale=1):
    given = answer(scale * world().loc[:origin], country, h)
    assert np.shape(given) == (2,), "Return two numbers: the lower limit and the upper."
    lower, upper = np.asarray(given, dtype=float)
    assert 0 < lower < upper < np.inf, "The limits must be positive, finite and in order."
    return lower, upper


def try_new_rates(answer, rng):
    """The thresholds hold for fixed data, but a method must also work on rates it has not seen."""
    limits_of(answer, 1990, 562, 7, scale=rng.uniform(0.99, 1))


def trial(answer):
    rows = []
    for origin in (1995, 2005):  # in order, so that no earlier call holds the answers
        for country in world().columns[1::4]:
            for h in (5, 15):
                rows.append((*limits_of(answer, origin, country, h), world()[country][origin + h]))
    return np.array(rows).T


@pytest.mark.task("my_interval", points=1)
def test_valid_limits(answer, rng):
    try_new_rates(answer, rng)
    for origin, country, h in ((1980, 404, 1), (1995, 380, 15), (1990, 562, 7)):
        limits_of(answer, origin, country, h)


@pytest.mark.task("my_interval", points=2)
def test_its_coverage(answer, rng):
    try_new_rates(answer, rng)
    lower, upper, observed = trial(answer)
    share = np.mean((lower <= observed) & (observed <= upper))
    assert share >= 0.7, f"Your intervals hold {share:.0%} of the outcomes: too few."
    assert share <= 0.9, f"Your intervals hold {share:.0%} of the outcomes: they are too wide."


@pytest.mark.task("my_interval", points=2)
def test_its_interval_score(answer, rng):
    try_new_rates(answer, rng)
    score = ef.interval_score(*trial(answer)).mean()
    assert score < 1.17, (
        f"Your score is {score:.2f}, not below 1.17. What else makes cases similar?"
    )
