"""Which of several series holds the rates: their shape tells, and their labels confirm it."""

from enum import IntEnum

import pandas as pd

from . import shapes, units
from . import vocabulary as words
from .labels import age_of
from .table import AGE


class Rank(IntEnum):
    """What a series seems to be, from the least useful to the most."""

    OTHER = 0
    COUNTS = 1
    UNSURE = 2  # too few or too noisy to tell, like the rates of a small place
    PROBABILITIES = 3
    RATES = 4


def rank_of(
    rows: pd.DataFrame, column: str, label: str, kind: str | None, are_places: bool = False
) -> Rank:
    """What the numbers of these rows seem to be. With a `kind`, rates of the other are no use."""
    if words.SURVIVAL.within(label) or words.NO_RATES.begin(label) or words.EXPOSURE.name(label):
        return Rank.OTHER
    if words.INDEX.begin(label) or (words.ABOUT_RATES.within(label) and not are_places):
        return Rank.OTHER
    ages, numbers = shapes.numbers_by_age(rows, column)
    typical = shapes.schedule(ages, numbers)
    fits = {"fertility": shapes.has_a_hump(typical), "mortality": shapes.rises_with_age(typical)}
    if kind and not fits[kind] and any(fits.values()):
        return Rank.OTHER
    if words.PROBABILITY.within(label):
        return Rank.PROBABILITIES
    counts = units.says_counts(label)
    may_be_shares = "%" in label or not words.RATE.within(label)
    if may_be_shares and shapes.adds_up_to_100(typical):
        return Rank.OTHER
    is_whole = len(numbers) > 0 and (numbers % 1 == 0).all() and numbers.max() > 1
    if counts is None and is_whole and fits["fertility"] and typical.max() < 350:
        return Rank.UNSURE  # few births, or rates per 1,000 without decimals
    if counts or (counts is None and is_whole):
        return Rank.COUNTS if counts or any(fits.values()) else Rank.OTHER
    if any(fits.values()):
        return Rank.RATES
    is_falling = len(typical) > 4 and (typical.diff().iloc[2:] <= 0).all() and typical.max() > 0
    return Rank.OTHER if is_falling else Rank.UNSURE


def ranks_of(
    parts: dict[str, pd.DataFrame], column: str, kind: str | None, are_blocks: bool
) -> dict[str, Rank]:
    """The rank of each part of a table, by its label. `are_blocks` if these are headings."""
    # "Upper Austria" is no upper limit.
    are_places = not any(says is False for says in map(units.says_counts, parts))
    ranks = {label: rank_of(rows, column, label, kind, are_places) for label, rows in parts.items()}
    ages = {label: set(map(age_of, rows[AGE].unique())) for label, rows in parts.items()}
    of_the_best = ages[best_first(ranks)[0]]
    for label, rank in ranks.items():
        # A few other ages, as in "0-14, 15-64, 65+" or "life expectancy at 65", are no rival.
        is_apart = not ages[label] <= of_the_best or (are_blocks and len(ages[label]) < 3)
        if rank is Rank.UNSURE and len(ages[label]) <= 5 and is_apart:
            ranks[label] = Rank.OTHER
    return ranks


def best_of(ranks: dict[str, Rank], least: Rank = Rank.PROBABILITIES) -> str | None:
    """The one series that is better than all others, if none of them could be its like."""
    first, *others = best_first(ranks)
    is_alone = all(ranks[name] not in (ranks[first], Rank.UNSURE) for name in others)
    return first if is_alone and ranks[first] >= least else None


def best_first(ranks: dict[str, Rank]) -> list[str]:
    return sorted(ranks, key=lambda name: -ranks[name])
