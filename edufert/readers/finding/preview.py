"""What the reader saw, for a refusal: the first rows, and where it found years, ages and values."""

import numpy as np

from ..formats.text import Grid
from ..table import Table
from .panels import filled
from .ranges import letters

ROWS, COLUMNS, WIDTH = 8, 8, 14


def _shortened(cell: str, width: int) -> str:
    text = "".join(filter(str.isprintable, " ".join(cell.split())))
    return text if len(text) <= width else text[: width - 3] + "..."


def preview(grid: Grid, table: Table | None, sheet: str) -> str:
    """A few rows with their lines and their columns' letters, as `cells=` names them."""
    start = 0 if table is None else int(np.searchsorted(grid.lines, table.first_line)) - 2
    rows = [i for i in range(min(len(grid.cells), max(start, 0) + 300)) if filled(grid, i)]
    rows = list(dict.fromkeys(rows[:2] + [i for i in rows if i >= start]))[:ROWS]
    if not rows:
        return ""
    used = [j for j in range(grid.cells.shape[1]) if any(grid.cells[i, j].strip() for i in rows)]
    shown = used[:COLUMNS]
    lines = [["", *map(letters, shown)]]
    for i in rows:
        lines.append([str(grid.lines[i]), *(_shortened(grid.cells[i, j], WIDTH) for j in shown)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = [f"The first rows{f' of {sheet!r}' if sheet else ''}, as parsed:"]
    for line in lines:
        text.append("    " + " | ".join(map(str.ljust, line, widths)).rstrip(" |"))
    if len(used) > len(shown):
        text[1] += f" | ... {letters(used[-1])}"
    if table is None:
        return "\n".join([*text, "No table of years, ages and values was taken from them."])
    taken = [f"{what}: {table.where.get(what, 'none')}" for what in ("years", "ages", "values")]
    return "\n".join([*text, f"Taken for {'; '.join(taken)}."])
