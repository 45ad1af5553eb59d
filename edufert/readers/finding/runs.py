"""Runs of years and of ages: what labels say when they stand together.

"15-19 лет" alone could be anything. Among "20-24 лет" and "25-29 лет" it is an age group, and
then "50 и старше" after "45-49 лет" is the open one, in whatever language.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .. import vocabulary as words
from ..labels import GLUED_AGES, MONTH, Age, Year, age_of, split_age, split_year, year_of

STEPS = (1, 4, 5, 10)  # from the first age of one group to that of the next
EARLIEST, LATEST = 1500, 2300
PART_OF_A_YEAR = re.compile(rf"\b({MONTH}|half|quar|sem|trim|halb|month|[qh]\d)", re.IGNORECASE)
RATE_LIKE = re.compile(r"\d[.,]\d{3}")  # as a year it would be 1,990; among numbers it is a TFR


class AgeLabel(NamedTuple):
    """An age, and the label's other words. `is_inferred` if only its place told its meaning."""

    age: Age
    series: str
    is_inferred: bool = False


class YearLabel(NamedTuple):
    """A year, and the label's other words."""

    year: Year
    series: str
    is_inferred: bool = False


def is_ladder(numbers: Iterable[int]) -> bool:
    """Whether three or more numbers could be the ages of parents, or of a whole life.

    >>> is_ladder([15, 20, 25]), is_ladder(range(101)), is_ladder(range(1, 13))
    (True, True, False)
    """
    ages = sorted(set(numbers))
    if len(ages) < 3 or ages[-1] > 130:
        return False
    regular = [b - a in STEPS for a, b in itertools.pairwise(ages)]
    return sum(regular) >= 0.7 * len(regular) and (ages[0] >= 10 or ages[-1] >= 45)


def is_run(ages: Iterable[Age]) -> bool:
    """Whether these follow one another as age groups do."""
    closed = [age for age in set(ages) if age.low is not None and age.high is not None]
    groups = [age for age in closed if age.low != age.high]
    starts = {age.low for age in groups}
    followed = [age for age in groups if starts & {age.high, (age.high or 0) + 1}]
    return len(followed) >= 2 or is_ladder(age.low or 0 for age in closed)


def _ends(found: dict[str, AgeLabel]) -> tuple[int, int]:
    """The youngest and the oldest age of the closed groups."""
    closed = [label.age for label in found.values() if None not in label.age]
    return min(age.low or 0 for age in closed), max(age.high or 0 for age in closed)


def _place_in_run(age: Age, run: dict[str, AgeLabel]) -> Age | None:
    """What a label with other words than the run's must mean, if it continues the run."""
    youngest, oldest = _ends(run)
    ages = {label.age for label in run.values()}
    covered = {x for low, high in ages if low is not None for x in range(low, (high or low) + 1)}
    is_closed_above = all(other.high is not None for other in ages)
    is_closed_below = youngest > 0 and all(other.low is not None for other in ages)
    low, high = age
    if low is None or high is None:
        return age if low in (oldest, oldest + 1) or high == youngest - 1 else None
    if low != high:
        adjoins = high in (youngest - 1, youngest) or low in (oldest, oldest + 1)
        is_as_narrow = high - low <= max(5, *((b or 0) - (a or 200) for a, b in ages))
        return (
            age
            if adjoins and is_as_narrow or (youngest < low < oldest and low not in covered)
            else None
        )
    if low in (oldest, oldest + 1) and is_closed_above:
        ends_exactly = low % 5 == 0 and Age(low, low) not in ages  # as in 40-45, and then 45+
        return Age(low if ends_exactly else oldest + 1, None)
    if low == youngest and is_closed_below:
        return Age(None, low - 1)
    if low == youngest - 1 and is_closed_below:
        return age if low == 0 or Age(youngest, youngest) in ages else Age(None, low)
    return age if youngest < low < oldest and low not in covered else None


def _continue_run(run: dict[str, AgeLabel], loose: dict[str, AgeLabel], series: str) -> None:
    """Move the labels that continue a run from `loose` into it."""
    for label in sorted(loose, key=len):  # "1 year" before "under 1 year"
        age, own_words, _ = loose[label]
        is_group = None not in age and age.low != age.high
        other_words = re.sub(re.escape(series), "", own_words).split()
        measures = (words.RATE, words.SURVIVAL, words.SHARE, words.EXPOSURE, words.COUNT)
        is_a_measure = any(known.within(" ".join(other_words)) for known in measures)
        if not is_group and (len(other_words) > 4 or is_a_measure or "%" in own_words):
            continue
        meaning = _place_in_run(age, run)
        if meaning is not None:
            run[label] = AgeLabel(meaning, series, meaning != age)
            del loose[label]
            _continue_run(run, loose, series)
            return


def ages_among(labels: Iterable[str]) -> dict[str, AgeLabel]:
    """Those of these labels that are ages.

    >>> found = ages_among(["Всего", "до 20", "20-24", "25-29", "30-34", "35 и старше"])
    >>> [str(label.age) for label in found.values()]
    ['under 20', '20-24', '25-29', '30-34', '35+']
    """
    labels = [label for label in dict.fromkeys(labels) if re.search(r"\d", label)]
    by_series: dict[str, dict[str, AgeLabel]] = defaultdict(dict)
    starts = [label for label in labels if re.fullmatch(r"\d{1,3} ?[-–]", label)]
    for label in labels:
        parts = split_age(label)
        if parts and label in starts and len(starts) > 2:  # as in 15-, 20-, 25-
            by_series[""][label] = AgeLabel(Age(parts[0].high, parts[0].high), "")
        elif parts:
            by_series[parts[1]][label] = AgeLabel(*parts)
    found: dict[str, AgeLabel] = {}
    loose: dict[str, AgeLabel] = {}
    runs = {}
    for series, own in by_series.items():
        if is_run(label.age for label in own.values()):
            runs[series] = own
        else:
            for label in own:
                (found if age_of(label) else loose)[label] = own[label]
    for series, run in sorted(runs.items(), key=lambda item: -len(item[1])):
        oldest = _ends(run)[1]
        for label, (age, _, _) in run.items():
            # The HFD's "12-" is 12 and under, but the Nordic offices' "45-" is 45 and over.
            if age.low is None and (age.high or 0) >= oldest and re.search(r"\d ?[-–~～〜]", label):
                run[label] = AgeLabel(Age(age.high, None), series, True)
        if len(loose) < 200:
            _continue_run(run, loose, series)
        found |= run
    return {label: found[label] for label in labels if label in found}


def is_year(cell: str) -> bool:
    """Whether a cell is a year that a table could have."""
    year = year_of(cell) if 2 < len(cell) < 40 else None
    return year is not None and EARLIEST <= year.first <= LATEST and not RATE_LIKE.fullmatch(cell)


def years_among(labels: Iterable[str]) -> dict[str, YearLabel]:
    """Those of these labels that are years, alone or with words that other years have too.

    >>> list(years_among(["As it was in 1999", "rate 2000", "rate 2001"]))
    ['rate 2000', 'rate 2001']
    """
    labels = list(dict.fromkeys(labels))
    glued = [label for label in labels if GLUED_AGES.fullmatch(label) and split_age(label)]
    if len(glued) > 2:  # asfr2024 among asfr1519 and asfr2529
        labels = [label for label in labels if label not in glued]
    by_series: dict[str, dict[str, YearLabel]] = defaultdict(dict)
    for label in labels:
        parts = split_year(label) if re.search(r"\d|元", label) else None
        if parts and EARLIEST <= parts[0].first <= LATEST:
            by_series[parts[1]][label] = YearLabel(*parts)
    found = by_series.pop("", {})
    for own in by_series.values():
        if len({label.year for label in own.values()}) > 1:
            found |= own
    firsts = {label.year.first for label in found.values()}
    for label in labels:
        if label in found:
            continue
        # Beside other years, "19721" is 1972 with a footnote, and "2021 provisional" is 2021.
        marked = re.fullmatch(r"(?:\D{1,15}\s)?(\d{4})(?:\d(?:,\d)*|\W+\D{1,20})?", label)
        year = year_of(marked[1]) if marked and not PART_OF_A_YEAR.search(label) else None
        if year is None or year.first in firsts or not firsts or len(label.split()) > 3:
            continue
        if min(firsts) - 10 <= year.first <= max(firsts) + 10:
            found[label] = YearLabel(year, "", is_inferred=True)
    return {label: found[label] for label in labels if label in found}
