"""The rows under a header: numbers, merged labels, subheadings and footnotes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..labels import age_of
from ..numbers import digits
from ..table import passing
from .runs import is_year


def has_any(
    rows: pd.DataFrame, columns: list[int], test: Callable[[str], object] = bool
) -> np.ndarray:
    """Which rows have a cell that passes a test in one of the columns."""
    found = np.zeros(len(rows), bool)
    for i in columns:
        found[~found] = passing(rows[i][~found], test)
    return found


def fill_down(rows: pd.DataFrame, labels: list[int], values: list[int]) -> list[str]:
    """Repeat the labels that stand only in the first row of their block, or on a row above it.

    Returns the first label of each column that was filled.
    """
    filled = []
    for i in labels:
        blank = rows[i].to_numpy() == ""
        if blank.mean() < 0.3:
            continue
        is_data = has_any(rows, [*values, *(j for j in labels if j > i)])
        has_values = has_any(rows, values)
        if not has_values.any() or blank.all() or blank[has_values].mean() < 0.5:
            continue
        if (~blank).argmax() <= has_values.argmax():
            filled.append(rows[i][~blank].iloc[0])
            repeated = rows[i].mask(blank).ffill().fillna("")
            repeated = repeated.where(is_data, "")  # its own row has now done its work
            is_footer = np.arange(len(rows)) > np.flatnonzero(has_values)[-1]
            rows[i] = repeated.mask(is_footer & ~blank, rows[i])
    return filled


def heads_its_series(labels: pd.Series, is_found: np.ndarray, has_values: np.ndarray) -> bool:
    """Whether each age (or year) has the same few series below it, such as Males and Females."""
    if not is_found.any():
        return False
    others = labels[has_values & ~is_found & (labels != "").to_numpy()]
    if not has_values[is_found].any():
        return len(others) > 0
    times = others.value_counts()
    is_after_each = times >= max(0.9 * is_found.sum(), 2)
    are_ages = any(map(age_of, times.index))
    return bool(is_after_each.any() and is_after_each.mean() > 0.5 and not are_ages)


def texts_of(rows: pd.DataFrame) -> pd.Series:
    """The cells of each row, as one text."""
    texts = [" ".join(dict.fromkeys(filter(None, row))) for row in rows.to_numpy()]
    return pd.Series(texts, rows.index, dtype=object)


def prose_among(rows: pd.DataFrame, is_keyed: np.ndarray, values: list[int]) -> np.ndarray:
    """Which rows are subheadings or footnotes. `is_keyed` marks those with a year and an age."""
    prose = np.zeros(len(rows), bool)
    odd = rows[~is_keyed]
    has_number = has_any(odd, values, digits)
    is_alone = (odd != "").sum(axis=1).to_numpy() == 1
    prose[~is_keyed] = ~has_number | (is_alone & has_any(odd, values, is_year))
    # Below the last numbers, "1 | Provisional" is no age, and "Source: | 2020" no value.
    for at in range(len(rows) - 1, -1, -1):
        cells = rows.iloc[at].to_numpy()
        numbers = [digits(cells[i]) for i in values]
        is_note = words.FOOTNOTE.within(next(filter(None, cells), "")[:12])
        if is_keyed[at] and (any(numbers) or None not in numbers):
            break
        prose[at] = is_note or not any(numbers)
    return prose


def subheadings(texts: pd.Series, lines: pd.Index) -> list[pd.Series]:
    """For each of the `lines` of numbers, the subheading above it, and the one above that.

    `texts` are the rows of prose, by line.
    """
    first_below = lines.searchsorted(texts.index)  # prose with the same is one stack of headings
    stacks = texts[first_below < len(lines)].groupby(first_below[first_below < len(lines)])
    inner = stacks.last()
    if inner.empty:
        return []
    outer = stacks.agg(lambda stack: stack.iloc[-2] if len(stack) > 1 else None)
    if inner.duplicated().any():  # as under "Males" and "Females", each with "Rates" and "Counts"
        levels = [outer.ffill(), inner]
    else:
        levels = [stacks.agg(lambda stack: ": ".join(stack.iloc[-2:]))]
    spread = [level.fillna("").reindex(range(len(lines))).ffill().fillna("") for level in levels]
    return [level.astype(object).set_axis(lines) for level in spread if level.any()]


def blocks_among_series(labels: pd.Series, is_keyed: np.ndarray) -> pd.Series | None:
    """A label for each keyed row, if they come in blocks with other series between them.

    A block is named after the row above it, as ages follow "Males, total", or else by its lines.
    """
    lines = labels.index.to_numpy()
    follows = np.append(False, is_keyed[:-1] & (np.diff(lines) == 1))
    starts = np.flatnonzero(is_keyed & ~follows)
    block = np.cumsum(is_keyed & ~follows)[is_keyed] - 1
    if len(starts) < 2 or np.median(np.bincount(block)) < 2:
        return None
    names = [labels.iloc[i - 1] if i and not is_keyed[i - 1] else "" for i in starts]
    if not all(names) or len(set(names)) < len(names):
        ends = pd.Series(lines[is_keyed]).groupby(block).last()
        names = [f"lines {lines[i]} to {end}" for i, end in zip(starts, ends, strict=True)]
    return pd.Series(np.array(names, object)[block], labels.index[is_keyed], dtype=object)
