"""The table of a grid: all its panels that have years and ages, joined into one."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ..formats.text import Grid
from ..labels import split_year
from ..numbers import digits
from ..table import YEAR, NoTable, Table, share
from . import keys
from .layout import Layout
from .panels import Panel, filled, panels_in, text_of
from .ranges import within

CONTINUED = re.compile(r"\W*\b(continued|cont'?d|cont\.|concluded|suite|fortsetzung)\W*$", re.I)
REMEDY = (
    "A forecast needs rates by year and age. If they are there, name their columns with year=, "
    "age= and column=, or give the table with its header as cells=."
)
REMEDY_FOR_CELLS = (
    "The cells must include the years and the ages. A header that lies apart from them is a range "
    'of its own, as in cells="A5:M5,A26:M32".'
)
REMEDY_FOR_PEOPLE = (
    "Name their column with year_column= or age_column=, or give the table with its header as "
    "cells=."
)


def _own_titles(tables: list[Table]) -> tuple[list[str], list[str]]:
    """The titles that hold for all the tables, and the one that tells each from the others."""
    titles = [[CONTINUED.sub("", line) for line in table.titles] for table in tables]
    everywhere = [line for line in titles[0] if all(line in others for others in titles)]
    own = [[line for line in lines if line not in everywhere] for lines in titles]
    # The first has the file's titles above its own.
    above = max(len(own[0]) - max(map(len, own[1:])), 0)
    shared = own[0][:above] + everywhere
    labels = [" ".join(lines) for lines in [own[0][above:], *own[1:]]]
    for i in range(1, len(labels)):
        labels[i] = labels[i] or labels[i - 1]  # without a title, it goes on
    return shared, labels


def joined(tables: list[Table], labels: list[str] | None = None) -> Table:
    """One table from several, which keep their titles, or these `labels`, as a label.

    Where the tables have no years, and each label has one, that is its table's year.
    """
    if len(tables) == 1:
        return tables[0]
    shared, own = _own_titles(tables)
    if labels is not None:
        shared, own = tables[0].titles, labels
    dates = [split_year(label) for label in own]
    is_dated = all(dates) and all(table.absent == "year" for table in tables)
    if not is_dated and len({table.absent for table in tables}) > 1:
        complete = [i for i, table in enumerate(tables) if table.absent is None]
        result = joined([tables[i] for i in complete or [0]])
        for table in (table for i, table in enumerate(tables) if i not in (complete or [0])):
            result.notes.append(f"Left out, as it has no {table.absent}s: {table.where['values']}.")
        return result
    frames = []
    name = "(title)" if labels is None else "(sheet)"
    for table, label, date in zip(tables, own, dates, strict=True):
        added = {YEAR: str(date[0]), name: date[1]} if is_dated and date else {name: label}
        if "(part)" not in table.rows:  # what tells them apart if nothing else does
            added["(part)"] = f"cells {table.where['values']}"
        frames.append(table.rows.assign(**added).astype(object))

    def gathered(field: str) -> list[str]:
        return list(dict.fromkeys(item for table in tables for item in getattr(table, field)))

    where = tables[0].where | {"values": f"{tables[0].where['values']} and {len(tables) - 1} more"}
    if is_dated:
        where["years"] = "the titles" if labels is None else "the sheets' names"
    rows = pd.concat(frames).fillna("")
    values = gathered("values")
    return Table(
        rows,
        list(dict.fromkeys([name, *(x for x in gathered("labels") if x not in values), "(part)"])),
        values,
        shared,
        tables[0].delimiter,
        list(dict.fromkeys([name, *gathered("headings"), "(part)"])),
        gathered("remarks"),
        gathered("notes"),
        where,
        tables[0].first_line,
        all(table.wide for table in tables),
        None if is_dated else tables[0].absent,
    )


def _strips(grid: Grid, layout: Layout) -> list[Grid]:
    """Cut a grid where its column of ages or years comes again, with more numbers to its right."""
    columns = layout.columns
    if not layout.down:
        return [grid]
    key, first = min(layout.down.items(), key=lambda item: item[1])
    name = columns.levels[-1][first]
    rows = layout.rows.head(300)

    def has_numbers(start: int, end: int) -> bool:
        return any(share(rows[i], digits) > 0.5 for i in range(start, end))

    starts = [first]
    for i in range(first + 2, rows.shape[1] - 1):
        is_again = columns.levels[-1][i] == name and keys.fit(rows[i], key) > 0.5
        if is_again and not name:
            is_again = keys.by_contents(columns, rows, key, [i], is_wide=False) == i
        if is_again and has_numbers(starts[-1] + 1, i) and has_numbers(i + 1, rows.shape[1]):
            starts.append(i)
    if len(starts) == 1:
        return [grid]
    edges = [0, *(columns.positions[i] for i in starts[1:]), grid.cells.shape[1]]
    position = np.arange(grid.cells.shape[1])
    return [
        grid._replace(cells=np.where((left <= position) & (position < right), grid.cells, ""))
        for left, right in zip(edges, edges[1:], strict=False)
    ]


def _is_prose(grid: Grid, panel: Panel) -> bool:
    """Whether a panel without years and ages is only titles, such as "Updated: | 2020"."""
    return panel.size < 3 or all(len(filled(grid, i)) < 3 for i in _rows_of(panel)[:50])


def _rows_of(panel: Panel) -> range:
    return range(min([*panel.titles, *panel.header, panel.start]), panel.end)


def _tables_of(
    grid: Grid, given: dict[str, Any], optional: Collection[str], may_cut: bool = True
) -> list[Table]:
    panels = panels_in(grid)
    dates = {split_year(text_of(grid, row)) for panel in panels for row in panel.titles[-1:]}
    if len(dates - {None}) > 1:  # each panel may have its year as a title
        optional = [*optional, "year"]
    tables: list[Table] = []
    failures: list[tuple[Panel, NoTable]] = []
    for panel in panels:
        if not panel.header and len(panels) > 1 and _is_prose(grid, panel):
            failures.append((panel, NoTable("It holds no table.")))
            continue
        try:
            layout = Layout(grid, panel, given, optional)
            strips = _strips(grid, layout) if may_cut and not tables else [grid]
            if len(strips) > 1:
                return [t for strip in strips for t in _tables_of(strip, given, optional, False)]
            tables.append(layout.table())
        except NoTable as error:
            failures.append((panel, error))
    if not tables:
        failures.sort(key=lambda failure: failure[0].size)
        raise failures[-1][1] if failures else NoTable("It holds no numbers.")
    before = []
    for panel, _ in failures:
        rows = _rows_of(panel)
        if not _is_prose(grid, panel):
            lines = f"{grid.lines[rows[0]]} to {grid.lines[rows[-1]]}"
            tables[0].notes.append(f"Left out, as no table by year and age: lines {lines}.")
        elif grid.lines[rows[0]] < tables[0].first_line:
            before += [text_of(grid, row) for row in rows[:50]]
        else:
            tables[-1].remarks += [text_of(grid, row) for row in rows[:50]]
    tables[0].titles[:0] = filter(None, before)
    return tables


def _titles_above(grid: Grid, line: int) -> list[str]:
    """The rows of prose right above a line, or else those at the top of the grid."""
    rows = [i for i in np.flatnonzero(grid.lines < line)[-300:] if filled(grid, i)]
    is_prose = [len(filled(grid, i)) == 1 or not any(map(digits, filled(grid, i))) for i in rows]
    if all(is_prose):
        return [text_of(grid, i) for i in rows]
    after_the_last = len(rows) - is_prose[::-1].index(False)
    return [text_of(grid, i) for i in rows[after_the_last:] or rows[: is_prose.index(False)]]


def locate(
    grid: Grid,
    year: Any = None,
    age: Any = None,
    optional: Collection[str] = (),
    cells: str | None = None,
) -> Table:
    """The table of a grid, or of its `cells`. It may lack one of `optional`: "year" or "age"."""
    part = grid if cells is None else within(grid, cells)
    try:
        table = joined(_tables_of(part, {"year": year, "age": age}, optional))
        if table.absent and table.absent not in optional:
            raise NoTable(f"It has no {table.absent}s that can be recognised.")
    except NoTable as error:
        remedy = REMEDY_FOR_PEOPLE if optional else REMEDY
        raise NoTable(f"{error} {remedy if cells is None else REMEDY_FOR_CELLS}") from None
    if cells is not None:  # its title still tells what the numbers are
        first = grid.lines[part.cells.any(axis=1).astype(bool)][0]
        table.titles[:0] = _titles_above(grid, first)
        last = [i for i in range(len(grid.cells))[-20:] if len(filled(grid, i)) == 1]
        table.remarks += [text_of(grid, i) for i in last]
    table.notes[:0] = grid.notes
    return table
