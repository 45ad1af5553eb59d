"""Which column the user means: the rates or the counts, and the exposures beside them."""

import re
from typing import Any

import pandas as pd

from ..summary import listed
from . import series, shapes, units
from . import vocabulary as words
from .choose import holding, keep, matches
from .numbers import digits
from .refusals import Undecided, choices
from .table import AGE, YEAR, Table, share
from .vocabulary import plain


def columns_of_numbers(table: Table) -> list[str]:
    """The columns that hold numbers, other than row numbers and cohorts."""
    return [
        name
        for name in table.values
        if not (
            len(table.values) > 1 and re.fullmatch(r"column a|unnamed 0|index|id|x", plain(name))
        )
        and not words.COHORT.name(name)
        and share(table.rows[name], digits)
    ]


def column_of_exposures(table: Table, column: Any, sex: str | None) -> str:
    """The column to take from a file of exposures, whose counts were in `column`."""
    usable = columns_of_numbers(table)
    found = [] if column is None else matches(usable, column)
    found = found or [name for name in usable if sex and table.sexes.get(name) == sex]
    found = found or [name for name in usable if words.EXPOSURE.name(name)] or usable
    if len(found) != 1:
        raise ValueError(f"It should have one column of exposures, not {choices(found)}.")
    return found[0]


def _asked_for(table: Table, column: Any, usable: list[str]) -> list[str]:
    """The columns that the user named. In a wide table, the name is a label of rows."""
    found = matches(table.values, column) or holding(usable, column)
    if found or keep(table, column):
        return found
    named = matches(table.labels, column)  # so that the message can be about its cells
    if named:
        return named
    if not table.wide or any(len(table.different(name)) > 1 for name in table.labels):
        several = [name for name in table.labels if 1 < len(table.different(name)) < 40]
        labels = [label for name in several for label in table.different(name)]
        raise ValueError(
            f"It has no column {column!r}. Choose from {choices(labels if table.wide else usable)}."
        )
    table.titles.append(str(column))
    return []


def _by_their_names(
    ranks: dict[str, series.Rank], has_exposures: bool, has_humps: bool
) -> list[str]:
    """The columns whose names say most, of those whose numbers do not speak against them."""
    names = [name for name in ranks if not words.NO_RATES.within(name.partition(" (")[0])]
    possible = [name for name in names if ranks[name] or words.RATE.name(name) and len(name) > 4]
    rates = [
        n for n in possible if units.says_counts(n) is False and not words.PROBABILITY.within(n)
    ]
    rates = [name for name in rates if words.KINDS["fertility"].within(name)] * has_humps or rates
    found = rates or [name for name in possible if words.PROBABILITY.within(name)]
    found = found or [name for name in names if words.VALUE.name(name)]
    return found or [name for name in names if has_exposures and words.COUNT.name(name)]


def _with_humps(table: Table, ranks: dict[str, series.Rank]) -> list[str]:
    """The columns that run like fertility, if the table has only the ages of parents."""
    found = []
    for name in (name for name, rank in ranks.items() if rank):
        typical = shapes.schedule(*shapes.numbers_by_age(table.rows, name))
        if shapes.has_a_hump(typical):
            found.append(name)
    return found if any(ranks[name] > series.Rank.COUNTS for name in found) else []


def _one_after_another(table: Table, names: list[str]) -> bool:
    """Whether these are one column that was renamed from one sheet or panel to the next."""
    is_filled = table.rows[names] != ""
    if "(part)" not in table.rows or is_filled.sum(axis=1).max() > 1:
        return False
    rows = table.rows[is_filled.any(axis=1).to_numpy()]
    return (
        len({words.sex_in(name) for name in names}) == 1 and not rows.duplicated([YEAR, AGE]).any()
    )


def _keep_parts_with(table: Table, column: str) -> None:
    """Of several sheets or panels, some may have other columns."""
    if "(part)" not in table.rows:
        return
    parts = [name for name in ("(sheet)", YEAR, "(part)") if name in table.rows]
    is_filled = pd.Series(table.rows[column].to_numpy() != "")
    has_it = is_filled.groupby([table.rows[name].to_numpy() for name in parts]).transform("any")
    if has_it.any() and not has_it.all():
        years = listed(table.rows[YEAR][~has_it.to_numpy()].unique(), 6)
        table.notes.append(f"Left out: the tables of {years} that have no column {column[:40]!r}.")
        table.rows = table.rows[has_it.to_numpy()]


def choose_columns(
    table: Table, column: Any, sex: str | None, exposure: Any, kind: str | None
) -> tuple[str, str | None]:
    """The column of rates or counts, and that of the exposures if there is one."""
    usable = columns_of_numbers(table)
    exposures = [name for name in usable if words.EXPOSURE.name(name)]
    if isinstance(exposure, str) and matches(usable, exposure):
        exposures = matches(usable, exposure)
    elif any(words.sex_of(name) == "male" for name in usable):  # then "women" are no exposures
        exposures = [name for name in exposures if not words.sex_of(name)]
    usable = [name for name in usable if name not in exposures]
    asked = [] if column is None else _asked_for(table, column, usable)
    found = asked or usable
    of_the_sex = [name for name in found if sex and table.sexes.get(name) == sex]
    found = of_the_sex or found
    has_exposures = bool(exposures) or exposure is not None
    ranks = {}
    if len(found) > 1:
        ranks = {name: series.rank_of(table.rows, name, name, kind) for name in found}
        if not any(map(words.sex_of, found)):
            humps = _with_humps(table, ranks) if kind != "mortality" else []
            found = humps or found
            among = {name: ranks[name] for name in found}
            found = _by_their_names(among, has_exposures, bool(humps)) or found
        ranks = {name: ranks[name] for name in found}
    if len(found) > 1 and _one_after_another(table, found):
        table.notes.append(f"These columns were taken to continue one another: {choices(found)}.")
        table.rows = table.rows.assign(**{found[0]: table.rows[found].max(axis=1)})
        usable = [name for name in usable if name not in found[1:]]
        found = found[:1]
    if len(found) > 1:
        best = series.best_of(ranks)
        if best is None and not any(ranks.values()):
            best = next((name for name in found if words.COUNT.name(name)), None)
        found = found if best is None or any(map(words.sex_of, found)) else [best]
    found = found or [name for name in table.values if words.RATE.within(name) or table.wide]
    if not found:
        what = "only exposures" if exposures else "no column of numbers"
        raise ValueError(f"It has {what}. Give the file of rates or counts; or name its column=.")
    if len(found) > 1:
        raise Undecided(
            f"It has several columns: {choices(found)}. Choose one with column=.",
            "column",
            series.best_first(ranks),
        )
    if len(exposures) > 1:
        raise Undecided(
            f"It has several exposures: {choices(exposures)}. Name one as exposure=.",
            "exposure",
            exposures,
        )
    _keep_parts_with(table, found[0])
    others = [name for name in usable if name != found[0] and table.rows[name].any()]
    if others and len(asked) != 1 and len(of_the_sex) != 1:
        left_out = listed((repr(name[:40]) for name in others), 6)
        table.notes.append(f"The column {found[0]!r} was read. Left out: {left_out}.")
    return found[0], next((name for name in exposures if name != found[0]), None)
