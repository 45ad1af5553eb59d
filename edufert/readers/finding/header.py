"""A panel's columns, and the rows of names above them, with merged cells written out."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..formats.text import Grid
from ..labels import age_of, year_of
from ..numbers import digits
from ..table import each, passing, share
from .panels import Kind, Panel
from .ranges import letters

DECIMAL_YEAR = re.compile(r"[12]\d{3}[.,]\d+")
Level = list[str]  # one row of a header: a cell for each column


@dataclass
class Columns:
    """A panel without its empty columns. `rows` is indexed by line, and its columns by 0, 1, ..."""

    levels: list[Level]
    kinds: list[Kind]  # of each level
    rows: pd.DataFrame
    positions: list[int]  # of each column in the grid
    lines: list[int]  # of each level
    may_cut_numbers: bool  # whether the delimiter is one that numbers can hold, too
    notes: list[str] = field(default_factory=list)

    @property
    def line(self) -> int:
        """The header's last."""
        return self.lines[-1]

    @cached_property
    def letters(self) -> list[str]:
        """The columns' names in a spreadsheet."""
        return list(map(letters, self.positions))

    @cached_property
    def full_rows(self) -> pd.DataFrame:
        """Enough rows to judge the columns by. Subheadings and footnotes fill only one cell."""
        top = self.rows.head(20_000)
        is_full = (top.to_numpy() != "").sum(axis=1) > 1
        return top[is_full] if is_full.any() else top

    def names_of(self, column: int) -> list[str]:
        """The header's cells above a column, from the top."""
        return list(dict.fromkeys(level[column] for level in self.levels if level[column]))

    def described(self, column: int) -> str:
        name = " ".join(self.names_of(column))[:40]
        return f"column {self.letters[column]}" + (f" ({name!r})" if name else "")


def _fitting_names(names: Level, rows: pd.DataFrame) -> int:
    """How many of the names stand above the years or ages that they announce."""
    count = 0
    for name, (_, column) in zip(names, rows.items(), strict=False):
        for known, parse in ((words.YEAR, year_of), (words.AGE, age_of)):
            count += known.name(name) and share(column, parse) > 0.5
    return count


def _has_row_names(names: Level, rows: pd.DataFrame) -> bool:
    """Whether the header is one cell short because R writes no name above its row names."""
    end = max(i for i, name in enumerate(names) if name) + 1
    if not names[0] or end >= len(names) or (rows[end].iloc[:3] == "").any():
        return False
    shifted, as_it_is = _fitting_names(["", *names], rows), _fitting_names(names, rows)
    if shifted != as_it_is:
        return shifted > as_it_is
    is_numbered = rows[0].iloc[:3].tolist() == ["1", "2", "3"][: len(rows)]
    return is_numbered or bool(year_of(names[0]) or age_of(names[0]))


def _unpack(columns: Columns) -> None:
    """Eurostat packs several columns into the first: freq,age,geo\\TIME_PERIOD."""
    name = columns.levels[-1][0]
    if "\\" not in name or "," not in name.partition("\\")[0]:
        return
    packed = name.partition("\\")[0].split(",")
    parts = columns.rows[0].str.split(",", expand=True).reindex(columns=range(len(packed)))
    rows = pd.concat([parts.fillna("").astype(object), columns.rows.iloc[:, 1:]], axis=1)
    columns.rows = rows.set_axis(range(rows.shape[1]), axis=1)
    columns.levels = [[""] * len(packed) + level[1:] for level in columns.levels]
    columns.levels[-1][: len(packed)] = packed
    columns.positions = columns.positions[:1] * len(packed) + columns.positions[1:]


def _join_broken_ages(columns: Columns) -> None:
    """A narrow column may have "Under" above "20", or "45 and" above "over"."""
    if Kind.AGES not in columns.kinds:
        return
    at = columns.kinds.index(Kind.AGES)
    for other in (at - 1, at + 1):
        if not 0 <= other < len(columns.levels) or columns.kinds[other] is Kind.YEARS:
            continue
        upper, lower = (columns.levels[i] for i in sorted((at, other)))
        for i, own in enumerate(columns.levels[at]):
            both = f"{upper[i]} {lower[i]}"
            if upper[i] and lower[i] and age_of(both) and age_of(both) != age_of(own):
                columns.levels[other][i] = ""
                columns.levels[at][i] = both
            elif not own and age_of(columns.levels[other][i]):  # merged over both rows
                columns.levels[at][i] = columns.levels[other][i]
                columns.levels[other][i] = ""


def _move_names_over_their_numbers(levels: list[Level], rows: pd.DataFrame) -> None:
    """A name that is merged over two columns may have its numbers in the second."""
    for i in range(1, rows.shape[1] - 1):
        if levels[-1][i] and not any(level[i + 1] for level in levels):
            is_elsewhere = not rows[i].any() and share(rows[i + 1], digits) > 0.5
            for level in levels * is_elsewhere:
                level[i + 1] = level[i]
                level[i] = ""


def _in_whole_years(columns: Columns) -> None:
    """Surveys are dated as 1973.5 or 2008.2, and the UN's periods by their middles."""
    for i in columns.rows:
        if not any(map(words.YEAR.name, columns.names_of(i))):
            continue
        cells = [cell for cell in columns.rows[i].unique() if DECIMAL_YEAR.fullmatch(cell)]
        dates = {cell: float(cell.replace(",", ".")) for cell in cells}
        if sum(date % 1 > 0 for date in dates.values()) < 2:
            continue
        is_of_periods = all(date % 5 == 2.5 for date in dates.values())
        years = {cell: str(int(date) - 2 * is_of_periods) for cell, date in dates.items()}
        columns.rows = columns.rows.copy()
        columns.rows[i] = columns.rows[i].replace(years)
        columns.notes.append(f"Dates such as {cells[0]} were read as the year {years[cells[0]]}.")


def columns_of(grid: Grid, panel: Panel) -> Columns:
    """The header and the body of a panel, without empty rows, empty columns and comments."""
    header = {row: kind for row, kind in panel.header.items() if kind is not Kind.NUMBERING}
    width = grid.cells.shape[1]
    levels = [[" ".join(cell.split()) for cell in grid.cells[row]] for row in header]
    levels = levels or [[""] * width]
    cells, lines = grid.cells[panel.start : panel.end], grid.lines[panel.start : panel.end]
    body = {}
    for i in range(width):
        if any(level[i] for level in levels) or cells[:, i].any():
            body[i] = each(pd.Series(cells[:, i], lines, dtype=object), str.strip)
    rows = pd.DataFrame(dict(enumerate(body.values())), dtype=object)
    keep = np.zeros(len(rows), bool)
    for _, column in rows.items():
        keep[~keep] = column.to_numpy()[~keep] != ""
    keep &= ~passing(rows[0], lambda cell: cell.startswith("#"))
    keep[np.array(panel.skipped, int) - panel.start] = False
    rows = rows if keep.all() else rows[keep]
    line = int(grid.lines[max(header, default=panel.start)])
    if rows.empty:
        raise ValueError(f"There is nothing under the header on line {line}.")
    levels = [[level[i] for i in body] for level in levels]
    if len(header) == 1 and _has_row_names(levels[0], rows):
        levels = [["", *levels[0][:-1]]]
    _move_names_over_their_numbers(levels, rows)
    kinds: list[Kind] = [*header.values()] or [Kind.WORDS]
    may_cut_numbers = not grid.is_sheet and grid.delimiter in ", "
    header_lines = [int(grid.lines[row]) for row in header] or [line]
    columns = Columns(levels, kinds, rows, list(body), header_lines, may_cut_numbers)
    _unpack(columns)
    _in_whole_years(columns)
    _join_broken_ages(columns)
    return columns


def _repeating_spans(below: list[tuple[str, ...]]) -> list[range]:
    """Cut the columns wherever the names below begin anew: M F | M F | M F."""
    named = [i for i, names in enumerate(below) if any(names)]
    repeated = [i for i in named if below.count(below[i]) > 1]
    if not repeated:
        return []
    starts = [i for i in named if below[i] == below[repeated[0]]]
    ends = [*starts[1:], repeated[-1] + 1]
    return [range(start, end) for start, end in zip(starts, ends, strict=True)]


def written_out(levels: list[Level]) -> list[Level]:
    """The levels with each name repeated over all the columns that it spans.

    A merged cell keeps its text in its first column, and a centred name stands in the middle.

    >>> written_out([["Age", "2000", "", "2001", ""], ["", "M", "F", "M", "F"]])[0]
    ['Age', '2000', '2000', '2001', '2001']
    """
    result = [list(level) for level in levels]
    for depth in range(len(levels) - 2, -1, -1):
        level, own = result[depth], levels[depth]
        below = list(zip(*result[depth + 1 :], strict=True))
        spans = _repeating_spans(below)
        in_spans = [[own[i] for i in span if own[i]] for span in spans]
        if spans and all(len(names) == 1 for names in in_spans):
            for span, (name,) in zip(spans, in_spans, strict=True):
                level[span.start : span.stop] = [name] * len(span)
            continue
        for i in range(1, len(level)):
            begins_above = any(higher[i] for higher in levels[:depth])
            if not own[i] and any(below[i]) and any(below[i - 1]) and not begins_above:
                level[i] = level[i - 1]
    return result
