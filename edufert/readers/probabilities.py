"""Probabilities of dying: telling them from death rates, and turning them into these."""

import numpy as np
import pandas as pd

from ..labels import place
from ..life_tables import lived_by_the_dying
from . import vocabulary as words
from .refusals import Undecided

SLOPES = (
    0.07,
    0.15,
)  # the least and the most rise of the log death rate in old age, for each year of age


def says_probabilities(texts: list[str]) -> bool | None:
    """Whether the first text that tells speaks of probabilities. None if none tells."""
    for text in texts:
        if words.PROBABILITY.within(text) or text == "q":
            return True
        if words.PER_YEAR.within(text):
            return False
    return None


def all_die_at_last(table: pd.DataFrame) -> bool:
    """Whether the last group has 1 (or 1,000) in every year, as a life table's qx has."""
    last = table.iloc[:, -1].dropna()
    top = table.max(axis=None)
    return len(last) > 0 and bool((last == top).all()) and top in (1, 100, 1000, 10_000, 100_000)


def refuse_doubtful_rates(table: pd.DataFrame, widths: pd.Series, remarks: str) -> None:
    """Ask if only a footnote speaks of probabilities, or if the old seem to die too fast.

    Over five years, a probability is several times the rate.
    """
    if says_probabilities([remarks]) and not words.SEE_ELSEWHERE.within(remarks):
        raise Undecided(
            "A footnote speaks of probabilities. If the numbers are probabilities of dying, give "
            "probabilities=True, and if they are rates, probabilities=False.",
            "probabilities",
            [True],
        )
    typical = table.median()
    if widths.get(80) != 5 or table.max(axis=None) > 1:
        return
    limit = 0.2 if widths.get(0) == 1 and typical[0] < 0.02 else 0.33
    if table.columns[-1] == 80:  # it may be open, and then its rate is higher
        limit += 0.05
    if typical[80] > limit:
        raise Undecided(
            f"At ages 80-84 it has {typical[80]:.2f}, which is high for a rate. If these are "
            "probabilities of dying, give probabilities=True, and if not, probabilities=False.",
            "probabilities",
            [True],
        )


def _open_rate(closed: pd.DataFrame, widths: pd.Series) -> pd.Series:
    """One over the years left at the end of the closed groups, if their rates go on rising.

    With a rate m at that age and a slope b, those years are exp(m/b) E1(m/b) / b.
    """
    from scipy.special import exp1

    last = closed.columns[-1]
    earlier = closed.columns[closed.columns <= last - 5]
    slope = pd.Series(np.mean(SLOPES), closed.index)
    if len(earlier):
        rise = closed[last] / closed[earlier[-1]]
        own = np.log(rise.where(rise > 0)) / (last - earlier[-1])
        slope = own.clip(*SLOPES).fillna(slope)
    ratio = closed[last] * np.exp(slope * widths[last] / 2) / slope
    ratio = ratio.where(ratio > 0).clip(upper=500)
    return slope / (np.exp(ratio) * exp1(ratio))


def _by_age_reached(q: pd.DataFrame) -> pd.DataFrame:
    """Probabilities by completed age, from those by the age reached in the year.

    Those who reach age x live that year from x - 1/2 to x + 1/2 on average, and the newborn from
    0 to 1/2. So each completed age has half of its own hazard and half of the next one's.
    """
    hazard = -np.log1p(-q.where(q < 1))
    following = hazard.shift(-1, axis=1).fillna(hazard)
    completed = (hazard + following) / 2
    if q.columns[0] == 0:
        completed[0] = hazard[0] + 0.75 * following[0]  # infants die more than one-year-olds
        if 1 in q.columns:
            completed[1] = 0.25 * hazard[1] + following[1] / 2
    return (1 - np.exp(-completed)).mask(q == 1, 1)


def _by_completed_age(q: pd.DataFrame, widths: pd.Series, sex: str | None) -> pd.DataFrame:
    """The life table's q = n m / (1 + (n - a) m), solved for m."""
    rates = (q / widths).to_numpy(copy=True)
    for _ in range(10):  # in childhood, a depends a little on the infant rate that is sought
        for i, n in enumerate(widths):
            a = lived_by_the_dying(rates, i, widths, sex)
            rates[:, i] = q.iloc[:, i] / (n - (n - a) * q.iloc[:, i])
    return pd.DataFrame(rates, q.index, q.columns)


def as_rates(
    q: pd.DataFrame, widths: pd.Series, sex: str | None, is_age_reached: bool, notes: list[str]
) -> pd.DataFrame:
    """The death rates whose life table has these probabilities.

    >>> q = pd.DataFrame({60: [0.1], 65: [0.2]})
    >>> as_rates(q, pd.Series({60: 5, 65: 5}), None, False, []).round(5).to_numpy().tolist()
    [[0.02105, 0.04444]]
    """
    above_one = q.to_numpy() > 1
    if above_one.any():
        raise ValueError(
            f"The probability at {place(q, above_one)} is above 1. Give per= if they are per "
            "1,000, or probabilities=False if they are rates."
        )
    note = "These are probabilities of dying, and were converted to death rates."
    if is_age_reached and (widths == 1).all():
        q = _by_age_reached(q)
        note += " Their ages, those reached during the year, became ages at the last birthday."
    elif is_age_reached:
        note += " Their ages are those reached during the year, which adds half a year to life."
    rates = _by_completed_age(q, widths, sex)
    notes.append(f"{note} If they are rates already, give probabilities=False.")
    is_certain = (q.iloc[:, -1] == 1) | q.iloc[:, -1].isna().all()  # offices write 1, or nothing
    if is_certain.any() and q.shape[1] > 1:
        extrapolated = _open_rate(rates.iloc[:, :-1], widths)
        rates.iloc[:, -1] = rates.iloc[:, -1].mask(is_certain, extrapolated)
        notes.append(
            f"From age {q.columns[-1]} all die, which gives no rate. It was extrapolated from the "
            "groups before."
        )
    elif q.columns[-1] < 95:
        notes.append(
            f"They end at age {q.columns[-1]}, before all have died. A life table keeps that age's "
            "rate for the rest of life, so its life expectancy can be years too high."
        )
    return rates
