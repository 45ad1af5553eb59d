"""Cutting a grid into panels: each has titles, a header of one or more rows, and a body.

A row is a run of years, a run of ages, words, or numbers. A panel begins wherever a run, or a
row of names, stands above numbers.
"""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..formats.text import Grid
from ..numbers import digits
from ..table import passing
from .rows import is_numbering, is_run_of_ages, is_run_of_years
from .runs import ages_among, is_year, years_among

TOP = 300  # rows that are looked at one by one; below them, only those without plain numbers
LEVELS = 3  # rows of names that may stand above or below the years or ages
# What can be neither a year nor an age: a fraction, 140 to 999, six digits, or Eurostat's colon.
VALUE = re.compile(r"(?:\d+[.,]\d*[1-9]\d*|0[.,]0+|1[4-9]\d|[2-9]\d\d|\d{6,}|:)(?: [a-z]+)?$")


class Kind(Enum):
    YEARS = auto()
    AGES = auto()
    WORDS = auto()
    NUMBERING = auto()  # 1, 2, 3 under the names of the columns
    NUMBERS = auto()


@dataclass
class Panel:
    """Positions of rows in the grid. The body runs from `start` to before `end`."""

    titles: list[int] = field(default_factory=list)
    header: dict[int, Kind] = field(default_factory=dict)
    start: int = 0
    end: int = 0
    skipped: list[int] = field(default_factory=list)  # in the body: repeats of the header
    size: int = 0  # rows of numbers

    def has(self, kind: Kind) -> bool:
        return kind in self.header.values()


def filled(grid: Grid, row: int) -> list[str]:
    """The cells of a row that are not empty."""
    return [" ".join(cell.split()) for cell in grid.cells[row] if cell.strip()]


def text_of(grid: Grid, row: int) -> str:
    return " ".join(filled(grid, row))


class _Scanner:
    """Goes down the rows. Those without numbers wait until numbers follow them."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.panels = [Panel()]
        self.waiting: dict[int, Kind] = {}

    def kind_of(self, row: int) -> Kind:
        cells = filled(self.grid, row)
        if len(cells) < 2 or cells[0].startswith("#"):
            return Kind.WORDS
        if 3 * sum(bool(VALUE.match(cell)) for cell in cells) > len(cells):  # as in most rows
            return Kind.NUMBERS
        panel = self.panels[-1]
        for header_row, kind in panel.header.items():
            if panel.size and cells == filled(self.grid, header_row):
                return kind
        above = [filled(self.grid, i) for i in list(self.waiting)[-LEVELS:]]
        above = [names for names in above if len(names) > 1]
        has_runs = panel.has(Kind.YEARS) or panel.has(Kind.AGES)
        is_first = not self._goes_on(row) and (
            not panel.header or (panel.size < 3 and not has_runs)
        )
        if self._is_under_its_name(row):
            return Kind.NUMBERS
        if above and is_numbering(cells) and not words.AGE.within(cells[0]):
            return Kind.NUMBERING
        # Right under a header or among numbers, it takes a longer run to be believed.
        is_doubtful = not is_first and self._goes_on(row)
        is_second = Kind.YEARS in self.waiting.values()
        if is_run_of_years(cells, above, is_first and not is_second):
            count = len({label.year for label in years_among(cells).values()})
            may_be_one = is_first or (has_runs and bool(self.waiting))
            if count > 3 or not (is_doubtful or is_second) and (count > 1 or may_be_one):
                return Kind.YEARS
        has_numbers = any(map(digits, cells[1:]))
        is_second = Kind.AGES in self.waiting.values() and has_numbers
        is_long_enough = not (is_doubtful and has_numbers) or len(cells) > 6
        if (
            not is_second
            and is_long_enough
            and is_run_of_ages(cells, above, is_first, self._is_indented(row))
        ):
            return Kind.AGES
        numbers = sum(digits(cell) is not None for cell in cells if cell.lower() != "x")
        if self.grid.delimiter == " " and len(cells) > 4 and numbers < len(cells) / 4:
            return Kind.WORDS  # a title, cut at its spaces
        has_labels = any(map(is_year, cells)) and bool(ages_among(cells))
        return Kind.NUMBERS if numbers or has_labels else Kind.WORDS

    def _is_indented(self, row: int) -> bool:
        """Whether the next rows begin further left, as under a merged corner."""
        first = np.flatnonzero(self.grid.cells[row] != "")[0]
        return bool((self.grid.cells[row + 1 : row + 4, :first] != "").any())

    def _goes_on(self, row: int) -> bool:
        """Whether a row fills the same cells as a row of numbers right above it."""
        is_alike = (self.grid.cells[row] != "") == (self.grid.cells[row - 1] != "")
        return self.panels[-1].size > 0 and not self.waiting and bool(is_alike.all())

    def _is_under_its_name(self, row: int) -> bool:
        """Whether a row has its year under "Year", in a header that names each of its cells."""
        above = list(self.waiting)[-1:] or list(self.panels[-1].header)[-1:]
        if not above:
            return False
        pairs = zip(self.grid.cells[above[0]], self.grid.cells[row], strict=True)
        under = [(name.strip(), cell.strip()) for name, cell in pairs if cell.strip()]
        names = {name for name, _ in under if name}
        is_dated = any(words.YEAR.name(name) and is_year(cell) for name, cell in under)
        has_only_years = all(words.YEAR.name(name) for name, _ in under)  # of tables side by side
        is_one_year = len({cell for _, cell in under}) == 1
        return is_dated and (len(names) == len(under) or (has_only_years and is_one_year))

    def add(self, row: int) -> None:
        if not filled(self.grid, row):
            return
        kind = self.kind_of(row)
        if kind is Kind.NUMBERS:
            self.add_numbers(row, 1)
        else:
            self.waiting[row] = kind

    def add_numbers(self, row: int, how_many: int) -> None:
        """Rows of numbers from `row` on. What waited may be their header."""
        header = self._header(row) if self.waiting else {}
        if header:
            self._begin(header)
        self.waiting = {}
        self.panels[-1].size += how_many

    def finish(self) -> list[Panel]:
        if self.waiting and not self.panels[-1].header:
            self.add_numbers(max(self.waiting), 0)
        self.panels[-1].end = len(self.grid.cells)
        return [panel for panel in self.panels if panel.size or panel.header]

    def _begin(self, header: dict[int, Kind]) -> None:
        before = self.panels[-1]
        titles = [row for row in self.waiting if row < min(header)]
        same = [filled(self.grid, row) for row in header] == [
            filled(self.grid, row) for row in before.header
        ]
        if same and not titles:  # a new page
            before.skipped += header
            return
        if before.size:  # the footnotes of the panel before stay with it
            footnotes = [row for row in titles if _is_footnote(text_of(self.grid, row))]
            titles = [row for row in titles if row > max(footnotes, default=-1)][-LEVELS:]
        before.end = min([*titles, *header])
        self.panels.append(Panel(titles, header, max(header) + 1))

    def _header(self, first_numbers: int) -> dict[int, Kind]:
        """The waiting rows that head the numbers, or none if they are subheadings."""
        rows = [row for row in self.waiting if not text_of(self.grid, row).startswith("#")]
        runs = [row for row in rows if self.waiting[row] in (Kind.YEARS, Kind.AGES)]
        names = [row for row in rows if self._may_be_names(row, first_numbers)]
        if self.grid.delimiter == " ":  # here the words of a title look like names
            last = [row for row in runs + names if self._is_as_wide(row, first_numbers)]
            return {max(last): self.waiting[max(last)]} if last else {}
        if runs and names and names[-1] > runs[-1] + LEVELS:
            runs = []  # they were part of a title
        if not runs and not names:
            return {}
        top = bottom = (runs or names)[-1]
        for row in [row for row in rows if row < bottom][::-1][: 2 * LEVELS]:
            is_other_run = row in runs and self.waiting[row] != self.waiting[bottom]
            over_columns = sum(bool(cell.strip()) for cell in self.grid.cells[row, 1:])
            may_skip = is_other_run or (row not in runs and over_columns > 1)
            if top - row > (3 if may_skip else 1) or not self._is_a_level(row, bottom):
                break
            top = row
        while bottom + 1 in rows and len(filled(self.grid, bottom + 1)) > 1:
            bottom += 1
        numbering = [row for row in rows if self.waiting[row] is Kind.NUMBERING and row > bottom]
        return {row: self.waiting[row] for row in rows if top <= row <= bottom or row in numbering}

    def _may_be_names(self, row: int, first_numbers: int) -> bool:
        """Whether a row of words could begin a long table here, rather than be a subheading."""
        panel = self.panels[-1]
        count = len(filled(self.grid, row))
        # A lone name over the second of two columns is a header, too.
        is_lone = (
            not panel.header and self._is_indented(row) and self._is_as_wide(row, first_numbers)
        )
        if self.waiting[row] is not Kind.WORDS or (count < 2 and not is_lone):
            return False
        if not panel.header:
            return True
        known = [filled(self.grid, header_row) for header_row in panel.header]
        if filled(self.grid, row) in known:
            return True
        names = filled(self.grid, row)
        is_long = any(map(words.YEAR.name, names)) and any(map(words.AGE.name, names))
        if panel.has(Kind.YEARS) or panel.has(Kind.AGES):
            return is_long
        if panel.size < 3:
            return True
        is_whole = count >= max(3, len(filled(self.grid, first_numbers)))
        return is_long or (is_whole and self.grid.delimiter != " " and not years_among(names))

    def _is_as_wide(self, row: int, first_numbers: int) -> bool:
        return abs(len(filled(self.grid, row)) - len(filled(self.grid, first_numbers))) <= 1

    def _is_a_level(self, row: int, below: int) -> bool:
        """Whether a row has names over the columns, and not only a title at the left."""
        own = [i for i, cell in enumerate(self.grid.cells[row]) if cell.strip()]
        left = np.flatnonzero(self.grid.cells[row : below + 4].any(axis=0))[0]
        return own[-1] > left


def _is_footnote(text: str) -> bool:
    return words.FOOTNOTE.within(text[:12]) or bool(re.match(r"[*†(\[]\w?\W|\d\) ", text))


def _worth_a_look(grid: Grid) -> np.ndarray:
    """The rows that could be a header. Looking at each row of a long file would take minutes."""
    rows = np.arange(TOP, len(grid.cells))
    plain_number = re.compile(r"\s*(?![12]\d{3}(?:\.0)?\s*$)(?:-?[\d.,]+|:)(?:\s|$)")
    for column in grid.cells.T[::-1]:
        rows = rows[~passing(pd.Series(column[rows], dtype=object), plain_number.match)]
    return np.append(np.arange(min(TOP, len(grid.cells))), rows)


def _repeats(grid: Grid, header_row: int) -> np.ndarray:
    """The rows below the top that end like a header row, whose ages may be plain numbers."""
    rows = np.arange(TOP, len(grid.cells))
    for column in np.flatnonzero(grid.cells[header_row] != "")[-5:]:
        rows = rows[grid.cells[rows, column] == grid.cells[header_row, column]]
    return rows


def panels_in(grid: Grid) -> list[Panel]:
    """The panels of a grid, from top to bottom. The first may have no header."""
    scanner = _Scanner(grid)
    rows = _worth_a_look(grid)
    for row in rows[:TOP]:
        scanner.add(int(row))
    for row, kind in scanner.panels[-1].header.items():
        if kind is Kind.AGES:
            rows = np.union1d(rows, _repeats(grid, row))
    previous = min(TOP, len(grid.cells)) - 1
    for row in map(int, rows[TOP:]):
        if row > previous + 1:
            scanner.add_numbers(previous + 1, row - previous - 1)
        scanner.add(row)
        previous = row
    if previous + 1 < len(grid.cells):
        scanner.add_numbers(previous + 1, len(grid.cells) - previous - 1)
    return scanner.finish()
