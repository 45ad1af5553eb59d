"""Telling a student whose answer never ran because its cell is not a code cell."""

import dataclasses
import re
from collections.abc import Sequence

from .marks import NOT_ATTEMPTED, Marks

KINDS = {"markdown": "Markdown", "raw": "raw"}


def _defines(source: str, task: str) -> bool:
    """Whether a text has the task's function, and more in it than the empty cell had."""
    name = re.escape(task)
    # Jupyter's keys 1 to 6 make a cell a heading, and put # before its first line.
    start = rf"^[# \t]*(def +{name} *\(|{name} *= *lambda\b)"
    is_empty = re.search(r"^ +raise NotImplementedError\s*\Z", source, re.MULTILINE)
    has_result = re.search(r"^ +return\b", source, re.MULTILINE)
    return bool(re.search(start, source, re.MULTILINE) and (has_result or not is_empty))


def notes_on_text_cells(cells: Sequence[tuple[str, str]], marks: Marks) -> Marks:
    """The same points, with a note and a hint for each missing function that is in a text cell.

    `cells` are the notebook's pairs of a type and a source.
    """
    hints, notes = {}, []
    for task, result in marks.tasks.items():
        kinds = [kind for kind, source in cells if kind != "code" and _defines(source, task)]
        if result.attempted or not kinds:
            continue
        why = (
            f"`{task}` is in a {KINDS.get(kinds[-1], 'text')} cell, which Jupyter does not run. "
            "Change the cell's type to Code."
        )
        notes.append(why)
        hints[task] = f"{NOT_ATTEMPTED}. {why}"
    checks = [dataclasses.replace(c, hint=hints.get(c.task, c.hint)) for c in marks.checks]
    return Marks(checks, [*notes, *marks.notes])
