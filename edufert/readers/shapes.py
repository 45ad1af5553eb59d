"""What human rates look like. The numbers themselves tell most of what they are."""

import numpy as np
import pandas as pd

from .labels import Age, age_of
from .numbers import digits
from .table import AGE, each

PARENTS = (8, 80)  # the youngest and the oldest first age of a group


def _roughly(cell: str) -> float:
    """A cell's number before the file's decimal mark is settled: the last mark is taken for it."""
    number = (digits(cell) or "nan").replace(",", ".")
    whole, point, fraction = number.rpartition(".")
    if number.count(".") > 1 and len(fraction) == 3:
        point = ""
    try:
        return float(whole.replace(".", "") + point + fraction)
    except ValueError:
        return np.nan


def numbers_by_age(rows: pd.DataFrame, column: str) -> tuple[pd.Series, pd.Series]:
    """The ages of some of the rows, and their numbers. Enough to judge a series by."""
    rows = rows[[AGE, column]][rows[column].to_numpy() != ""]
    rows = rows.groupby(AGE, sort=False).tail(25)  # enough of each age
    ages = each(rows[AGE], age_of).reset_index(drop=True)
    numbers = each(rows[column], _roughly).astype(float).reset_index(drop=True)
    known = ages.notna() & numbers.notna()
    return ages[known], numbers[known]


def _first_age(age: Age) -> int:
    if age.low is not None:
        return age.low
    return (age.high or 0) - 4 if (age.high or 0) >= 12 else 0  # "under 20" is about 15 to 19


def schedule(ages: pd.Series, numbers: pd.Series) -> pd.Series:
    """The typical number by the first age of each group."""
    return numbers.groupby(each(ages, _first_age).astype(int).to_numpy()).median().dropna()


def has_a_hump(typical: pd.Series) -> bool:
    """Whether it rises and falls within the ages of parents, as fertility does."""
    alive = typical[typical > 0]
    if len(alive) < 3 or not PARENTS[0] <= alive.index[0] <= alive.index[-1] <= PARENTS[1]:
        return False
    has_fallen = typical.iloc[-1] < typical.max() / 3
    return bool(15 <= typical.idxmax() <= 45 and typical.index[-1] >= 38 and has_fallen)


def rises_with_age(typical: pd.Series) -> bool:
    """Whether it is highest among the old, as mortality is."""
    adults = typical.loc[15:100]
    if len(adults) < 3 or adults.index[-1] < 45:
        return False
    return bool(adults.iloc[-1] > max(0.7 * adults.max(), 1.5 * adults.min()))


def adds_up_to_100(typical: pd.Series) -> bool:
    """Whether these may be shares in per cent."""
    return bool(abs(typical.sum() - 100) < 1)


def gompertz(ages: np.ndarray) -> np.ndarray:
    """A usual death rate at these exact ages."""
    return 0.03 * np.exp(0.09 * (ages - 70))
