"""Cells by their names in a spreadsheet, such as A5:M16."""

import re

import numpy as np

from ..formats.text import Grid

CORNER = r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,7})?"
MISTAKE = 'cells must be a range such as "A5:M16", or several, such as "A5:M5,A26:M32"'


def letters(column: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(25), letters(26)
    ('A', 'Z', 'AA')
    """
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def _column(name: str) -> int:
    number = 0
    for letter in name:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _inside(grid: Grid, one_range: str) -> np.ndarray:
    """Which cells a range covers. "5:16" is whole lines, and "A5:M" runs to the last line."""
    match = re.fullmatch(f"{CORNER}:{CORNER}", one_range.upper().replace(" ", ""))
    if not match or not (match[1] or match[2]) or not (match[3] or match[4]):
        raise ValueError(f"{MISTAKE}, not {one_range!r}.")
    height, width = grid.cells.shape
    left = _column(match[1] or "A")
    right = _column(match[3]) if match[3] else width - 1
    top = int(match[2] or 1)
    bottom = int(match[4]) if match[4] else np.inf
    rows = (top <= grid.lines) & (grid.lines <= bottom)
    columns = (left <= np.arange(width)) & (np.arange(width) <= right)
    if not rows.any() or not columns.any():
        whole = f"A1:{letters(width - 1)}{grid.lines[-1] if height else 1}"
        raise ValueError(
            f"The range {one_range} holds none of its cells, which are {whole}. Give cells= from "
            "the top left to the bottom right."
        )
    return np.outer(rows, columns)


def within(grid: Grid, ranges: str) -> Grid:
    """The grid with all cells emptied but those of the ranges."""
    if not isinstance(ranges, str):
        raise ValueError(f"{MISTAKE}, not {ranges!r}.")
    inside = np.any([_inside(grid, part) for part in re.split("[,;]", ranges)], axis=0)
    return grid._replace(cells=np.where(inside, grid.cells, ""))
