"""Putting data on an evenly spaced time axis, and continuing that axis into the future."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .notices import warn

Labelled: TypeAlias = pd.Series | pd.DataFrame  # by year, or by year and age
SeriesLike: TypeAlias = pd.Series | np.ndarray | Sequence[float]
Numbers: TypeAlias = float | SeriesLike | pd.DataFrame  # of any shape, with or without labels
_ONE_SERIES = (list, tuple, range, np.ndarray, pd.Index, pd.api.extensions.ExtensionArray)


def place(data: Numbers, where: np.ndarray) -> str:
    """Name the first marked cell, for a message: "year 1982, age 49 (and 1 more)"."""
    marked = np.argwhere(np.atleast_1d(where))
    first = marked[0]
    if isinstance(data, pd.DataFrame):
        name = f"year {data.index[first[0]]}, age {data.columns[first[1]]}"
    elif isinstance(data, pd.Series):
        name = f"{data.index.name or 'label'} {data.index[first[0]]}"
    else:
        name = f"position {', '.join(map(str, first))}"
    if len(marked) > 1:
        name += f" (and {len(marked) - 1} more)"
    return name


def as_numbers(data: pd.Series | pd.DataFrame) -> np.ndarray:
    """A copy of the values as floats. Missing values pass; text and infinity do not."""
    values = data.to_numpy()
    if values.dtype.kind not in "fiu":
        if values.dtype.kind in "mMcb":
            raise ValueError(f"The values must be real numbers, not {values.dtype}.")
        parsed = pd.to_numeric(pd.Series(values.ravel()), errors="coerce")
        floats = parsed.to_numpy(dtype=float, na_value=np.nan).reshape(values.shape)
        text = np.isnan(floats) & ~pd.isna(values)
        if text.any():
            raise ValueError(
                f"The value {values[text][0]!r} at {place(data, text)} is not a number. "
                "Correct it, or mark it as missing with NaN."
            )
        values = floats
    infinite = np.isinf(values)
    if infinite.any():
        raise ValueError(
            f"The value at {place(data, infinite)} is infinite, as the log of a zero would be. "
            "Correct it, or mark it as missing with NaN."
        )
    return values.astype(float)


def as_floats(values: Numbers) -> np.ndarray:
    """Numbers of any NumPy or pandas type as an array of floats, with NaN for NA and None."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    try:
        return np.asarray(values, dtype=float)
    except TypeError:
        objects = np.asarray(values, dtype=object)
        return np.where(pd.isna(objects), np.nan, objects).astype(float)


def as_integers(labels: pd.Index, what: str) -> pd.Index:
    """Labels such as 1990, 1990.0 or "1990" as integers."""
    if labels.dtype == np.int64:
        return labels
    numbers = pd.to_numeric(pd.Series(list(labels), dtype=object), errors="coerce").astype(float)
    wrong = (numbers % 1 != 0) | (numbers.abs() > 1e15)  # text became NaN, which is wrong too
    if wrong.any():
        label = labels.tolist()[wrong.argmax()]
        raise ValueError(f"The {what} must be whole numbers, but one is {label!r}. Relabel them.")
    return pd.Index(numbers.astype("int64"), name=labels.name)


def from_middles(labels: pd.Index) -> tuple[pd.Index, str | None]:
    """Periods labelled by their middles, such as 1952.5 and 1957.5, by their first years.

    Returns a note too. Any other labels come back as they are, with None.
    """
    if labels.dtype.kind == "i" or labels.inferred_type not in ("floating", "string"):
        return labels, None
    middles = pd.to_numeric(pd.Series(list(labels)), errors="coerce").to_numpy(dtype=float)
    if len(middles) < 2 or not (middles % 1 == 0.5).all():
        return labels, None
    step = np.gcd.reduce(np.diff(np.sort(middles)).astype(int))
    if step % 2 == 0:  # the middle of such a period would be a whole year
        return labels, None
    first = pd.Index((middles - step / 2).astype("int64"), name=labels.name)
    note = (
        f"Times such as {middles[0]:g} were taken for the middles of periods of {step} "
        f"year{'' if step == 1 else 's'}, and replaced by their first years, such as {first[0]}."
    )
    return first, note


def _refuse_dates_as_numbers(index: pd.Index) -> None:
    """201412 is followed by 201501, which counting would not find."""
    if len(index) < 3 or index.min() < 10_000:
        return
    codes = index.to_numpy()
    forms = {
        "quarters": (codes // 10, codes % 10, 4),
        "months": (codes // 100, codes % 100, 12),
        "days": (codes // 10_000, codes // 100 % 100, 12),
    }
    remedies = {
        "quarters": 'pd.PeriodIndex([f"{t // 10}Q{t % 10}" for t in y.index], freq="Q")',
        "months": 'pd.to_datetime(y.index.astype(str), format="%Y%m")',
        "days": 'pd.to_datetime(y.index.astype(str), format="%Y%m%d")',
    }
    for name, (years, parts, most) in forms.items():
        if ((years >= 1600) & (years <= 2200) & (parts >= 1) & (parts <= most)).all():
            raise ValueError(
                f"Time labels such as {codes[0]} look like {name}, which cannot be counted on as "
                f"numbers. Make them dates: y.index = {remedies[name]}."
            )


def _from_dates(dates: pd.DatetimeIndex) -> pd.Index:
    """Dates as years, months or days, whichever they stand for."""
    dates = dates.tz_localize(None)
    gaps = np.diff(dates.unique().sort_values()) / np.timedelta64(1, "D")
    if gaps.min(initial=365) >= 360 and dates.year.nunique() == dates.nunique():
        return dates.to_period("Y")
    if gaps.min() >= 26 and dates.to_period("M").nunique() == dates.nunique():
        return dates.to_period("M")
    if (gaps % 1).any() or ((gaps != gaps[0]).any() and (gaps % 7).any()):
        raise ValueError(
            "The dates are not evenly spaced in days, months or years. If each counts as one "
            "step, as trading days do, number them with y.reset_index(drop=True). If days "
            'are missing, mark them with y.asfreq("D").'
        )
    return dates.to_period("D")


def _ticks(index: pd.Index) -> np.ndarray:
    return index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy()


def _like(index: pd.Index, ticks: np.ndarray) -> pd.Index:
    if isinstance(index, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(ticks, freq=index.freq, name=index.name)
    return pd.Index(ticks, name=index.name)


def _time_labels(index: pd.Index) -> pd.Index:
    """The labels as whole numbers or as periods, none of them twice."""
    if index.inferred_type in ("date", "datetime", "datetime64", "period"):
        if index.hasnans:
            raise ValueError("One of the dates is missing. Fill it in or drop that row.")
        if not isinstance(index, pd.PeriodIndex):
            index = _from_dates(pd.DatetimeIndex(index))
        if index.freqstr.startswith("Y"):
            index = pd.Index(index.year, dtype="int64", name="year")
    else:
        index, note = from_middles(index)
        if note:
            warn(note)
        index = as_integers(index, "time labels, unless they are dates,")
        _refuse_dates_as_numbers(index)
    if index.has_duplicates:
        raise ValueError(
            f"The time {index[index.duplicated()][0]} occurs more than once. Keep one row for it."
        )
    return index


def regular(data: Labelled) -> Labelled:
    """The data in time order and evenly spaced: an absent year becomes a missing value."""
    index = _time_labels(data.index)
    if index is not data.index:
        data = data.set_axis(index)
    ticks = np.sort(_ticks(index))
    step = 1
    if len(ticks) > 1:
        step = int(np.gcd.reduce(np.diff(ticks)))  # the longest that meets every label
    length = (ticks[-1] - ticks[0]) // step + 1
    if length > max(1000, 20 * len(ticks)):
        raise ValueError(
            f"The time labels run from {index.min()} to {index.max()}, but there are only "
            f"{len(index)} of them. Look for a mistyped one."
        )
    if length == len(ticks) and index.is_monotonic_increasing:
        return data
    return data.reindex(_like(index, np.arange(ticks[0], ticks[-1] + 1, step)))


def as_series(y: SeriesLike) -> pd.Series:
    """A list, array or Series as a regular Series of floats, with NaN in its gaps."""
    if not isinstance(y, pd.Series):
        if not isinstance(y, _ONE_SERIES) or np.ndim(y) != 1:
            raise ValueError(
                f"Expected one series (a list, a flat array or a Series), not a {type(y).__name__}"
                ". From a table, take one column; to forecast all ages, use ef.LeeCarter."
            )
        y = pd.Series(y).rename_axis("time")
    values = as_numbers(y)
    if np.isnan(values).all():
        raise ValueError("The series is empty or all missing. Check how it was selected.")
    return regular(pd.Series(values, y.index, name=y.name, copy=False))


def observed_span(values: np.ndarray) -> slice:
    """From the first value that is not missing to the last."""
    observed = np.flatnonzero(~np.isnan(values))
    return slice(int(observed[0]), int(observed[-1]) + 1)


def step_of(years: pd.Index) -> int:
    """The years from one label to the next: 1, or the length of the periods."""
    return int(years[1] - years[0]) if len(years) > 1 else 1


def not_ended(years: pd.Index) -> pd.Index:
    """Those of these years or periods that have not ended, and so cannot have been observed."""
    return years[years + step_of(years) > date.today().year]


def future(index: pd.Index, h: int) -> pd.Index:
    """The next h labels of a regular index."""
    ticks = _ticks(index)
    step = ticks[-1] - ticks[-2] if len(ticks) > 1 else 1
    return _like(index, ticks[-1] + step * np.arange(1, h + 1))


def relabel(values: np.ndarray, like: Numbers, index: pd.Index | None = None) -> Any:
    """Give values the labels of `like`, if it has any, or another `index` if told."""
    if isinstance(like, pd.DataFrame):
        return pd.DataFrame(values, like.index if index is None else index, like.columns)
    if isinstance(like, pd.Series):
        return pd.Series(values, like.index if index is None else index, name=like.name)
    return values[()]  # an array without axes becomes a number; any other stays as it is
