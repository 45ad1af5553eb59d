import numpy as np
import pandas as pd
import pytest

import edufert as ef
from edufert import datasets
from edufert.grading import close

WITHOUT = {"total_fertility": [ef.tfr, ef.Rates]}


@pytest.mark.task("total_fertility", points=2)
def test_equal_and_unequal_groups(answer, rng):
    drawn, widths = rng.integers(100, 900, 4), rng.integers(2, 9, 4)
    invented = (
        ([1600, 2400, 600], [40_000, 20_000, 20_000], [15, 25, 35, 45], 1.9),
        ([30, 80, 900, 400], [3000, 2000, 9000, 20_000], [15, 18, 20, 30, 50], 1.51),
        (drawn, [8000] * 4, np.cumsum([15, *widths]), drawn @ widths / 8000),
    )
    for *columns, tfr in invented:
        births, exposure, edges = map(np.array, columns)
        rates, pooled = births / exposure, births.sum() / exposure.sum()
        mistakes = {
            "Weight each rate by the width of its group.": rates.sum(),
            "The groups are not all five years wide.": 5 * rates.sum(),
            "The groups differ in width.": (edges[1] - edges[0]) * rates.sum(),
            "Pooling the groups keeps the age structure. Find each group's rate.": (
                np.ptp(edges) * pooled
            ),
            "Give children per woman, not per 1,000 women.": 1000 * tfr,
        }
        close(answer(births, exposure, edges), tfr, "Go through the TFR's formula.", mistakes)


def invented_table():
    rates = np.array([[1, 8, 3], [2, 9, 5], [4, 7, 6], [3, 5, 2], [1, 6, 9]]) / 100
    return pd.DataFrame(rates, range(2000, 2005), [20, 21, 22])


@pytest.mark.task("completed_fertility", points=2)
def test_three_cohorts(answer, rng):
    small = invented_table()
    drawn = small * rng.uniform(0.8, 1.2, small.shape)
    cohorts = [(small, 1980, 0.16), (small, 1981, 0.11), (drawn, 1982, np.trace(drawn.loc[2002:]))]
    for table, born, children in cohorts:
        period = "This is one year's TFR. A cohort meets another year's rates at each age."
        mistakes = {period: table.loc[born + 20].sum()}
        close(answer(table, born), children, "Follow the cohort's diagonal.", mistakes)


@pytest.mark.task("completed_fertility", points=1)
def test_the_last_complete_cohort_and_the_next(answer, rng):
    scale = rng.uniform(0.8, 1.2)
    table = scale * invented_table()
    hint = "The cohort that ends in the table's last year is complete."
    close(answer(table, 1982), scale * 0.18, hint)
    close(answer(table, 1983), np.nan, "Return NaN for a cohort that is not fully observed.")


@pytest.mark.task("tempo_adjusted", points=3)
def test_a_falling_and_a_rising_mean_age(answer, rng):
    kenya = datasets.un_fertility("Kenya")
    table = kenya.table * rng.uniform(0.9, 1.1, len(kenya.ages))
    for year in (1986, 1972):
        rows = table.loc[year - 1 : year + 1].to_numpy()
        before, now, after = (np.average(kenya.ages, weights=row) for row in rows)
        tfr, delta = 5 * rows[1].sum(), (after - before) / 2
        mistakes = {
            "The change spans two years, and δ is for one.": tfr / (1 - 2 * delta),
            "Centre the change on the year: look forward too.": tfr / (1 - now + before),
            "Check the sign of δ: a rising mean age must raise the TFR.": tfr / (1 + delta),
            "Divide by 1 − δ; do not multiply.": tfr * (1 - delta),
            "The groups are five years wide.": tfr / (1 - delta) / 5,
        }
        hint = "Weight the midpoints by the rates, and divide by the sum of those weights."
        close(answer(table, year), tfr / (1 - delta), hint, mistakes)


@pytest.mark.task("most_unusual_year", points=2)
def test_a_dip_a_leap_and_a_falling_level(answer, rng):
    hint = "Compare each year with the mean of its two neighbours."
    mistakes = {
        "A dip is unusual too. Compare sizes.": 1965,
        "This is a position. Return the year.": 6,
    }
    close(answer(datasets.world_bank_tfr("Japan")), 1966, hint, mistakes)
    close(answer(datasets.world_bank_tfr("Romania")), 1967, hint)
    invented = pd.Series([8, 7, 7, 5, 4, 3, 2.2, 1.7, 0.9, 1.1, 0.9], range(2000, 2011))
    close(answer(invented), 2008, hint, {"Take logarithms first.": 2002})
    # On a steady trend, the wrong neighbours favour either the leap or the dip.
    for largest, second in ((0.33, -0.3), (-0.33, 0.3)):
        year, other = rng.choice(np.arange(1953, 2000, 4), 2, replace=False)
        logs = pd.Series(np.linspace(2, -3, 51), range(1950, 2001))
        logs[year] += largest
        logs[other] += second
        close(
            answer(rng.uniform(1, 3) * np.exp(logs)), year, "Use the years just before and after."
        )


@pytest.mark.task("log_helps", points=2)
def test_swings_of_fixed_and_of_growing_size(answer, rng):
    level, swing = np.repeat([1.0, 2, 4, 8], 4), np.tile([-0.1, 0.1], 8)
    fixed, growing = level + swing, level * (1 + swing)
    # In between, the swings grow more slowly than the level, and then nearly as fast.
    slow, fast = (level + swing * level**power for power in (0.3, 0.7))
    given = [answer(1000 * y, 4) for y in (fixed, growing, slow, fast)]
    mistakes = {
        "Return True when the logarithm has the lower unevenness.": [1, 0, 1, 0],
        "The units decide your result. Did you divide by the mean spread?": [0, 1, 1, 1],
    }
    close(given, [0, 1, 0, 1], "Compare the spreads within blocks of consecutive values.", mistakes)
    for power in rng.permutation([0, 0.2, 0.3, 0.7, 0.8, 1]):
        y = rng.uniform(1, 100) * (level + swing * level**power)
        close(answer(y, 4), power > 0.5, "The result must not depend on the units.")
