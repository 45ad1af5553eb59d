"""What the reader saw, for a refusal: the first rows, and where it found years, ages and values."""

import re

import numpy as np

from ..formats.text import Grid
from ..table import Table
from .panels import filled
from .ranges import letters

ROWS, COLUMNS, WIDTH = 8, 8, 14


def _shortened(cell: str, width: int) -> str:
    text = "".join(filter(str.isprintable, " ".join(cell.split())))
    if len(text) > width and re.fullmatch(r"-?\d+\.\d+(e-?\d+)?", text):
        return f"{float(text):.6g}"
    return text if len(text) <= width else text[: width - 3] + "..."


def _rows_to_show(grid: Grid, table: Table | None) -> list[int]:
    """The first two, and then those from the header on."""
    start = 0 if table is None else int(np.searchsorted(grid.lines, table.first_line)) - 2
    rows = [i for i in range(min(len(grid.cells), max(start, 0) + 300)) if filled(grid, i)]
    return list(dict.fromkeys(rows[:2] + [i for i in rows if i >= start]))[:ROWS]


def preview(grid: Grid, table: Table | None, sheet: str) -> str:
    """A few rows with their numbers and their columns' letters, as `cells=` names them."""
    rows = _rows_to_show(grid, table)
    if not rows:
        return ""
    used = [j for j in range(grid.cells.shape[1]) if any(grid.cells[i, j].strip() for i in rows)]
    shown = used[:COLUMNS]
    lines = [["", *map(letters, shown)]]
    for i in rows:
        # A title that has its row to itself may run on, as it does in a spreadsheet.
        is_title = len(filled(grid, i)) == 1 and grid.cells[i, shown[0]].strip()
        cells = [_shortened(grid.cells[i, j], WIDTH) for j in shown]
        if is_title:
            cells = [_shortened(filled(grid, i)[0], 5 * WIDTH)]
        lines.append([str(grid.lines[i]), *cells])
    full = [line for line in lines if len(line) == len(lines[0])]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    widths[0] = max(len(line[0]) for line in lines)
    of_sheet = f" of {sheet!r}" if sheet else ""
    more = f" (the columns go on to {letters(used[-1])})" if len(used) > len(shown) else ""
    text = [f"The first rows{of_sheet}, as parsed{more}:"]
    for line in lines:
        text.append("    " + " | ".join(map(str.ljust, line, widths)).rstrip(" |"))
    if table is None:
        return "\n".join([*text, "No table of years, ages and values was taken from them."])
    years, ages, values = (table.where.get(what, "none") for what in ("years", "ages", "values"))
    return "\n".join([*text, f"Taken for years: {years}; for ages: {ages}; for values: {values}."])
