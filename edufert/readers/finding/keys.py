"""Finding where the years and the ages are: down a column, or across a row of the header."""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .. import vocabulary as words
from ..labels import age_of, year_of
from ..numbers import digits
from ..refusals import Undecided, choices
from ..table import sample, share
from ..vocabulary import plain
from .header import Columns, Level
from .panels import Kind
from .runs import AgeLabel, YearLabel, ages_among, is_ladder, is_run, is_year, years_among

BARE = re.compile(r"\d{1,3}(?:[.,]0+)?")  # an age, or a small count
BLANK = ("", "x", "index", "unnamed 0")  # what programs write above row names
Found = Mapping[str, AgeLabel | YearLabel]  # the labels that were understood


@dataclass(frozen=True)
class Key:
    """The years or the ages: their usual names, and how their labels are read."""

    which: str
    known: words.Words
    parse: Callable[[str], Any]  # one label by itself
    among: Callable[[Iterable[str]], Found]  # labels in each other's company
    across: Kind


YEARS = Key("year", words.YEAR, year_of, years_among, Kind.YEARS)
AGES = Key("age", words.AGE, age_of, ages_among, Kind.AGES)


def count_of(found: Found) -> int:
    """How many different years or ages these labels hold."""
    return len({label[0] for label in found.values()})


def named(columns: Columns, key: Key, given: Any) -> list[int]:
    """The columns with the given name, or else with a known one."""
    found = []
    for i in columns.rows:
        names = [*columns.names_of(i), " ".join(columns.names_of(i))]
        if given is None:
            is_it = any(map(key.known.name, names))
        else:
            is_it = plain(given) in map(plain, [*names, f"column {columns.letters[i]}"])
        if is_it:
            found.append(i)
    if given is not None and not found:
        found = [i for i in columns.rows if columns.letters[i] == str(given).upper()]
    return found


def fit(column: pd.Series, key: Key) -> float:
    """The share of a column's different labels that are years, or ages."""
    cells = sample(column)
    if key is YEARS:
        cells_found = years_among(cell for cell in cells if is_year(cell) or not digits(cell))
        return len(cells_found) / max(len(cells), 1)
    return len(ages_among(cell for cell in cells if not is_year(cell))) / max(len(cells), 1)


def level_of(columns: Columns, levels: list[Level], key: Key) -> int | None:
    """The level of the header that has the most years, or ages."""
    counts = {
        i: count_of(key.among(level))
        for i, level in enumerate(levels)
        if i >= len(columns.kinds) or columns.kinds[i] is key.across
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and counts[best] > (key is AGES) else None


def by_name(columns: Columns, rows: pd.DataFrame, key: Key, given: Any) -> int | None:
    """The column whose name and contents both fit."""
    fits = {i: fit(rows[i], key) for i in named(columns, key, given)}
    best = max(fits, key=fits.__getitem__, default=None)
    if best is None and given is not None:
        names = [" ".join(columns.names_of(i))[:40] for i in rows]
        raise ValueError(
            f"It has no column {given!r}. Its columns are {choices(filter(None, names))}."
        )
    return best if best is not None and fits[best] > 0.5 else None


def _is_corner(columns: Columns, i: int) -> bool:
    """Whether the name is blank, or like "age/year", as at the top left of a wide table."""
    name = " ".join(columns.names_of(i))
    return plain(name) in BLANK or words.YEAR.within(name) or words.AGE.within(name)


def _years_down(columns: Columns, rows: pd.DataFrame, among: list[int]) -> int | None:
    fits = {i: fit(rows[i], YEARS) for i in among}
    found = [i for i in among if fits[i] > 0.5 and _follow_one_another(rows[i])]
    is_cohort = {i: words.COHORT.within(" ".join(columns.names_of(i))) for i in found}
    found = [i for i in found if not is_cohort[i]] or found

    def merit(i: int) -> tuple[bool, float, bool, bool]:
        years = [label.year.first for label in years_among(sample(rows[i])).values()]
        is_plain = share(rows[i], lambda cell: len(cell) == 4) > 0.5  # and not a date
        return len(set(years)) > 1, round(fits[i], 1), is_plain, not _are_births(rows, i, found)

    return max(found, key=merit, default=None)


def _follow_one_another(column: pd.Series) -> bool:
    """Years lie close together, and counts that look like them do not."""
    years = sorted({label.year.first for label in years_among(sample(column)).values()})
    is_even = len({b - a for a, b in itertools.pairwise(years)}) < 2
    return is_even or years[-1] - years[0] <= 15 * len(years)


def _are_births(rows: pd.DataFrame, i: int, others: list[int]) -> bool:
    """Whether these years lie far before those of another column, as years of birth do."""
    first = rows[others].head(200).map(lambda cell: getattr(year_of(cell), "first", None))
    return bool(first.astype(float).sub(first[i].astype(float), axis=0).mean().max() > 8)


def _ages_down(columns: Columns, rows: pd.DataFrame, among: list[int], is_wide: bool) -> int | None:
    worded, bare = {}, []
    for i in among:
        cells = sample(rows[i], 300 if share(rows[i], digits) > 0.9 else 3000)
        found = ages_among(cell for cell in cells if not is_year(cell))
        in_words = [label.age for cell, label in found.items() if not digits(cell)]
        numbers = [label.age.low or 0 for cell, label in found.items() if BARE.fullmatch(cell)]
        is_most = len(found) > len(cells) / 2
        is_of_ages = is_most and len(in_words) > len(found) / 2
        if is_of_ages or (in_words and is_run(label.age for label in found.values())):
            if len(in_words) > len(found) / 2 or is_most:
                worded[i] = count_of(found)
            continue
        has_no_others = all(cell in found or not digits(cell) for cell in cells)
        is_in_the_corner = is_most and is_wide and _is_corner(columns, i)
        if is_in_the_corner or (is_ladder(numbers) and has_no_others):
            bare.append(i)
    if worded:
        return max(worded, key=worded.__getitem__)
    if len(bare) > 1 or not is_wide:
        bare = [i for i in bare if not _counts_the_rows(rows[i])] or bare[-1:] * is_wide
    if len(bare) > 1 and not _are_the_ends_of_groups(rows, bare[0], bare[1]):
        is_corner = [i for i in bare if is_wide and _is_corner(columns, i)]
        if is_corner:
            return is_corner[-1]
        raise Undecided(
            f"The ages could be in {' or '.join(map(columns.described, bare))}. Choose with age=.",
            "age",
            [" ".join(columns.names_of(i)) or columns.letters[i] for i in bare],
        )
    return next(iter(bare), None)


def _are_the_ends_of_groups(rows: pd.DataFrame, first: int, last: int) -> bool:
    """Whether two columns are "from" and "to", or the same ages twice."""
    ends = rows[[first, last]].apply(pd.to_numeric, errors="coerce").dropna().drop_duplicates()
    return bool(ends[first].is_unique and (ends[first] <= ends[last]).all())


def _counts_the_rows(column: pd.Series) -> bool:
    return column.is_unique and column.iloc[:3].tolist() in (["0", "1", "2"], ["1", "2", "3"])


def by_contents(
    columns: Columns, rows: pd.DataFrame, key: Key, among: list[int], is_wide: bool
) -> int | None:
    """The column whose labels can be nothing else. `is_wide` if the other key is not a column."""
    measures = (*words.SEXES.values(), words.COUNT, words.NET, words.VALUE, words.EXPOSURE)
    among = [
        i
        for i in among
        if share(rows[i], digits) < 1
        or not any(known.name(name) for known in measures for name in columns.names_of(i)[-1:])
        and not any(map(words.NET.within, columns.names_of(i)))
    ]
    if key is YEARS:
        return _years_down(columns, rows, among)
    return _ages_down(columns, rows, among, is_wide)
