import numpy as np
import pytest
from scipy.stats import norm

from edufert.grading import close


def chance(sds, correlations, limit=0.9):
    spread = np.sqrt(sds @ correlations @ sds)
    return 2 * norm.cdf(norm.ppf(limit) * sds.sum() / spread) - 1


@pytest.mark.task("variant_chance", points=2)
def test_periods_of_growing_uncertainty(answer, rng):
    drawn = (np.sort(rng.uniform(1, 5, 5)), rng.uniform(0.4, 0.9))
    for sds, rho in ((np.array([4.0, 7, 9]), 0.5), drawn):
        periods = np.arange(len(sds))
        apart = np.abs(periods[:, None] - periods)
        right = chance(sds, rho**apart)
        mistakes = {
            "The errors are correlated. Add the covariances too.": chance(sds, apart == 0),
            "The correlation falls with the distance.": chance(sds, np.where(apart, rho, 1)),
            "Each pair counts twice, as (i, j) and as (j, i).": chance(sds, np.triu(rho**apart)),
            "An 80% interval leaves 10% on each side.": chance(sds, rho**apart, 0.8),
            "The sum can also fall below the low variant.": (1 + right) / 2,
            "Return a probability, not a percentage.": 100 * right,
        }
        hint = "How many standard deviations of the sum is the high variant from the medium?"
        close(answer(sds.copy(), rho), right, hint, mistakes, rel=1e-3)


def futures(seed, groups):
    rng = np.random.default_rng(seed)
    sizes = rng.uniform(50, 150, (2, groups))
    shared = rng.normal(0, 0.1, (400, 1, 1))
    return sizes * np.exp(shared + rng.normal(0, 0.3, (400, 2, groups)))  # paths × sexes × ages


def between(people, ages, first, end):
    return people[:, :, (ages >= first) & (ages < end)].sum(axis=(1, 2))


def check_ratio(answer, rng, ages, retirement, level, hint):
    people = futures(level, len(ages))
    people[:, :, ages >= retirement] *= rng.uniform(0.5, 1.5)
    old = between(people, ages, retirement, 999)
    working = between(people, ages, 15, retirement)
    limits = [0.5 - level / 200, 0.5 + level / 200]
    early = "Work out the ratio in each path, and take the quantiles last."
    mistakes = {
        early: np.quantile(old, limits) / np.quantile(working, limits[::-1]),
        f"{early} Limits cannot be divided.": np.quantile(old, limits)
        / np.quantile(working, limits),
        "Children are not of working age.": np.quantile(
            old / between(people, ages, 0, retirement), limits
        ),
        "The group that begins at `retirement` is old, and only old.": np.quantile(
            old / between(people, ages, 15, retirement + 1), limits
        ),
        "The group that begins at `retirement` counts as old.": np.quantile(
            between(people, ages, retirement + 1, 999) / working, limits
        ),
        "Split what the interval leaves out between its two sides.": np.quantile(
            old / working, [1 - level / 100, level / 100]
        ),
    }
    given = answer(people.copy(), ages.copy(), retirement, level)
    close(given, np.quantile(old / working, limits), hint, mistakes, rel=5e-3)


@pytest.mark.task("old_age_interval", points=2)
def test_five_year_groups(answer, rng):
    hint = "Add up the sexes and the ages within each path. Return the lower limit first."
    check_ratio(answer, rng, np.arange(0, 101, 5), 65, 80, hint)


@pytest.mark.task("old_age_interval", points=1)
def test_other_groups_and_levels(answer, rng):
    hint = "Choose the groups by `ages` and `retirement`, and the quantiles by `level`."
    check_ratio(answer, rng, np.arange(91), 67, 60, hint)
    check_ratio(answer, rng, np.array([0, 15, 40, 60, 80]), 60, 90, hint)


def births(inputs):
    return inputs["fertility"] * (inputs["women"] + inputs["migrants"])


def shares(draws, rest=np.median, spread=np.var):
    resting = {name: rest(values) for name, values in draws.items()}
    parts = np.array([spread(births({**resting, name: draws[name]})) for name in draws])
    return parts / parts.sum()


@pytest.mark.task("uncertainty_shares", points=3)
def test_inputs_that_multiply(answer, rng):
    for seed in (1, rng):
        draw = np.random.default_rng(seed)
        draws = {
            "fertility": draw.lognormal(0.4, 0.2, 101),
            "women": draw.normal(100, 8, 101),
            "migrants": draw.exponential(15, 101),
        }
        handed = {name: values.copy() for name, values in draws.items()}
        given = answer(births, handed)
        assert hasattr(given, "keys") and set(given.keys()) == set(draws), (
            "Return a dictionary with the names of `draws`."
        )
        assert all(np.array_equal(handed[name], draws[name]) for name in draws), (
            "Leave `draws` as it was."
        )
        own = np.array([values.var() for values in draws.values()])
        mistakes = {
            "Hold the other inputs at their medians, not their means.": shares(draws, np.mean),
            "Share out variances, not standard deviations.": shares(draws, spread=np.std),
            "Take the variance of the model's results, not of its inputs.": own / own.sum(),
        }
        hint = (
            "Put each input back at its median before the next varies. Then divide by the sum "
            "of the separate variances."
        )
        close([given[name] for name in draws], shares(draws), hint, mistakes)


def wandering(seed, steps):
    rng = np.random.default_rng(seed)
    changes = np.linspace(1, -0.5, steps) + rng.normal(0, 1.5, (200, steps))
    return 100 + changes.cumsum(axis=1)  # paths × years


@pytest.mark.task("chance_of_peak", points=2)
def test_paths_that_rise_and_fall(answer, rng):
    drawn = (rng, np.arange(2030, 2050), int(rng.integers(2040, 2047)))
    for seed, years, by in ((1, np.arange(2020, 2075, 5), 2050), drawn):
        totals = wandering(seed, len(years))
        peaks = years[totals.argmax(axis=1)]
        fallen = (np.diff(totals, axis=1) < 0)[:, years[:-1] <= by].any(axis=1)
        mistakes = {
            "A peak in the year `by` itself counts.": np.mean(peaks < by),
            "Peaks before the year `by` count too.": np.mean(peaks == by),
            "A path that falls may later climb higher.": fallen.mean(),
        }
        hint = "Find the year of each path's own largest value, and then count."
        close(answer(totals.copy(), years.copy(), by), np.mean(peaks <= by), hint, mistakes)


@pytest.mark.task("chance_of_peak", points=1)
def test_the_last_year(answer, rng):
    years = np.arange(2020, 2060, 5)
    hint = "A path that is highest in the last year has not peaked."
    for paths in (200, rng.integers(100, 200)):
        totals = wandering(rng, len(years))[:paths]
        right = np.mean(totals.argmax(axis=1) < len(years) - 1)
        close(answer(totals.copy(), years.copy(), 2055), right, hint)


def cost(pupils, places, short, empty):
    return np.mean(short * np.maximum(pupils - places, 0) + empty * np.maximum(places - pupils, 0))


def check_places(answer, pupils, short, empty):
    given = answer(pupils.copy(), short, empty)
    assert given is not None and np.size(given) == 1, "Return one number, for all the years."
    places = float(np.ravel(given)[0])
    safety = short / (short + empty)
    best = np.quantile(pupils, safety, method="inverted_cdf")
    excess = cost(pupils, places, short, empty) / cost(pupils, best, short, empty) - 1
    if excess <= 0.002:
        return
    mistakes = {
        "The two costs differ, so the middle is not the best.": np.median(pupils),
        "The two costs differ, so the mean is not the best.": np.mean(pupils),
        "The dearer a shortage, the more you should build.": np.quantile(pupils, 1 - safety),
        "Every year has its costs, not only the busiest.": np.quantile(pupils.max(axis=1), safety),
        "A good year does not cancel a bad one.": np.quantile(pupils.mean(axis=1), safety),
    }
    for hint, value in mistakes.items():
        assert not np.isclose(places, value, rtol=1e-3), hint
    raise AssertionError(
        f"Your plan costs {excess:.1%} more than the best. When does one more place pay?"
    )


@pytest.mark.task("places_to_build", points=1)
def test_one_year(answer, rng):
    # Only the scale is drawn: it leaves a plan's excess cost, in per cent, as it is.
    pupils = rng.uniform(1, 2) * np.random.default_rng(1).lognormal(7, 0.2, (500, 1))
    check_places(answer, pupils, 3, 1)
    check_places(answer, pupils, 2, 5)


@pytest.mark.task("places_to_build", points=2)
def test_falling_numbers_of_pupils(answer, rng):
    changes = np.random.default_rng(2).normal(-0.12, 0.06, (300, 5))
    pupils = rng.uniform(1000, 2000) * np.exp(changes.cumsum(axis=1))
    check_places(answer, pupils, 4, 1)
    check_places(answer, pupils, 1, 2)
