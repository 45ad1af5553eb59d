"""Several series for the same years and ages: which labels tell them apart, and which to keep."""

import itertools
import re

import numpy as np
import pandas as pd

from ..summary import listed
from . import series, shapes
from . import vocabulary as words
from .choose import FEW, UNLABELLED, ask, is_of_sexes, label_the_blanks, refuse_several_populations
from .labels import age_of, year_of
from .table import AGE, YEAR, Table, each, share
from .vocabulary import plain


def _has_words(table: Table, name: str) -> bool:
    return share(table.rows[name].head(5000), lambda label: re.search(r"[^\W\d_]{2}", label)) > 0.5


def _cells(table: Table) -> pd.DataFrame:
    """The year and the age of each row that has both, by its position."""
    years, ages = each(table.rows[YEAR], year_of), each(table.rows[AGE], age_of)
    cells = pd.DataFrame({"year": years.to_numpy(), "age": ages.to_numpy()})
    return cells.dropna()


def _tells_series_apart(cells: pd.DataFrame, labels: np.ndarray) -> bool:
    """Whether the labels go with series, unlike the numbers of rows or the codes of ages."""
    groups = cells.groupby(labels)
    for key in ("year", "age"):
        if cells[key].nunique() > 1 and groups[key].nunique().max() == 1:
            return False
    return True


def _overlap(cells: pd.DataFrame, labels: np.ndarray, may_have_gaps: bool) -> tuple[bool, bool]:
    """Whether two labels have the same cell, and whether their ages fail to follow one another."""
    pairs = cells.assign(label=labels).drop_duplicates()
    if pairs.duplicated(["year", "age"]).any():
        return True, True
    ages = pairs.groupby("label")["age"].agg(frozenset)
    if ages.nunique() == 1:
        return False, False
    spans = sorted(
        (age.low or 0, 200 if age.high is None else age.high) for age in set(cells["age"])
    )
    gaps = [after[0] - before[1] for before, after in itertools.pairwise(spans)]
    return False, any(gap < 0 or (gap > 5 and not may_have_gaps) for gap in gaps)


def _has_fertility_apart(table: Table, name: str, column: str | None) -> bool:
    """Whether one heading has all the fertile ages. Then "50-64" under another does not go on."""
    labels = table.rows[name]
    if column is None or not name.startswith(("(heading", "(subheading")) or not labels.all():
        return False
    parts = [rows for _, rows in table.rows.groupby(name)][:FEW]
    schedules = [shapes.schedule(*shapes.numbers_by_age(rows, column)) for rows in parts]
    whole = [own for own in schedules if shapes.has_a_hump(own) and own.index[0] <= 15]
    return len(whole) == 1


def _order_of_asking(table: Table, name: str) -> int:
    """Headings first. Codes say less than words, and flags are empty in most rows."""
    if name in table.headings:
        return 4 if name == "(part)" else 0
    if (table.rows[name] == "").mean() > 0.5:
        return 3
    return 1 if _has_words(table, name) else 2


def choose_series(
    table: Table, column: str | None, kind: str | None, counted: bool = False
) -> None:
    """Keep one series. Among rates and other numbers it is the rates; among rates, the user's.

    `column` has the numbers; without it nothing is chosen for the user. If exposures are given,
    the series is `counted`, and counts will do.
    """
    refuse_several_populations(table)
    varying = [name for name in table.labels if table.rows[name].nunique() > 1]
    varying.sort(key=lambda name: _order_of_asking(table, name))
    for name in varying:
        cells = _cells(table)
        labels = table.rows[name].to_numpy()[cells.index]
        if len(set(labels)) < 2 or not (
            name in table.headings or _tells_series_apart(cells, labels)
        ):
            continue
        is_repeated, is_mixed = _overlap(cells, labels, may_have_gaps=name == "(block)")
        if is_mixed or _has_fertility_apart(table, name, column):
            _choose_among(table, name, column, kind, counted, is_repeated)


def _choose_among(
    table: Table, name: str, column: str | None, kind: str | None, counted: bool, is_repeated: bool
) -> None:
    labels = list(pd.unique(table.rows[name].to_numpy()[_cells(table).index]))
    if "" in labels and name in table.headings:
        label_the_blanks(table, [name])
        labels = [label or UNLABELLED for label in labels]
    ranks = {}
    if column is not None and len(labels) <= FEW:
        parts = {label: table.rows[table.rows[name] == label] for label in labels}
        ranks = series.ranks_of(parts, column, kind, name in table.headings)
    if counted and series.Rank.COUNTS in ranks.values():
        ranks = {label: rank for label, rank in ranks.items() if rank <= series.Rank.UNSURE}
    best = series.best_of(ranks, series.Rank.COUNTS) if ranks else None
    if best is not None and not (is_of_sexes(table, labels) and words.sex_of(best)):
        has_no_age = each(table.rows[AGE], age_of).isna() & (name == "(block)")  # noted later
        table.rows = table.rows[(table.rows[name] == best) | has_no_age]
        others = listed((repr(label[:60]) for label in labels if label != best), 6)
        table.notes.append(
            f"The series {best[:80]!r} was read. Left out, as they hold no rates: {others}."
        )
    elif is_repeated or name in table.headings and not name.startswith("(words"):
        if "" in labels and len(labels) == 2:  # a flag, on one of two rows for the same cell
            return
        what = "blocks" if name in table.headings else f"series, which differ in {name!r}"
        raise ask(table, name, what, [x for x in series.best_first(ranks) if x] or None)


def refuse_duplicates(table: Table, cells: pd.DataFrame) -> None:
    """Say why a year and age occur twice. `cells` has the rows' parsed labels, in their order."""
    twice = cells.duplicated(keep=False).to_numpy()
    if not twice.any():
        return
    same = (cells == cells[twice].iloc[0]).all(axis=1).to_numpy()
    rows = table.rows[same]
    labels = {"year": rows[YEAR].iloc[0], "age": rows[AGE].iloc[0]}
    cell = ", ".join(f"{which} {label}" for which, label in labels.items() if which != table.absent)
    remedy = "Give the lines and columns of one series, with their header, as cells=."
    if table.absent:
        remedy += f" If a column holds {table.absent}s, give its name as {table.absent}_column=."
    lines = rows.index.unique()
    place = f"on lines {listed(lines)}" if len(lines) > 1 else "in several columns"
    raise ValueError(f"{cell[0].upper()}{cell[1:]} occurs more than once, {place}. {remedy}")


def refuse_triangles(table: Table) -> None:
    """Lexis triangles have two cohorts for each year and age."""
    names = [name for name in table.rows if words.COHORT.name(name) or "lexis" in plain(name)]
    for name in names:
        pairs = table.rows[[YEAR, AGE, name]].drop_duplicates()
        if pairs.duplicated([YEAR, AGE]).any():
            raise ValueError(
                "It holds Lexis triangles: two cohorts for each year and age. Use the file by year "
                "and age alone (the HFD's RR files)."
            )
