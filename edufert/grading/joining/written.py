"""The lecturer's points and comments on written answers, as the page of answers saves them."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from .cells import Cells, from_text_cell, number_in


@dataclass(frozen=True)
class WrittenMark:
    """One answer's mark. `file` and `checksum` say which submission it was given for."""

    file: str
    checksum: str
    student: str
    student_id: str
    exercise: str
    question: str
    points: float | None  # None: not marked yet
    max_points: float | None
    comment: str


COLUMNS = [field.name for field in fields(WrittenMark)]


def beside(table: Path) -> Path:
    """Where the written marks of a table of marks are looked for."""
    return table.with_name(f"{table.stem}-written-marks.csv")


def _points(row: dict[str, str], column: str, where: str) -> float | None:
    points = number_in(row[column])
    if row[column].strip() and (points is None or points < 0):
        raise ValueError(f"{where} has {row[column]!r} as its {column}. Give a number from 0.")
    return points


def written_marks(cells: Cells) -> list[WrittenMark]:
    """The marks in a file that has the `COLUMNS`."""
    marks = []
    for row in cells.by_name():
        texts = {name: from_text_cell(row[name]) for name in COLUMNS}
        where = f"In {cells.path}, question {texts['question']} of {texts['file']!r}"
        points = _points(texts, "points", where)
        most = _points(texts, "max_points", where)
        if points is not None and most is None:
            raise ValueError(f"{where} has points but no max_points. Set the maximum on the page.")
        if points is not None and most is not None and points > most:
            raise ValueError(f"{where} has {points:g} points of {most:g}. Correct one of them.")
        values: dict[str, Any] = texts | {"points": points, "max_points": most}
        marks.append(WrittenMark(**values))
    return marks
