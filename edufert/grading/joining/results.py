"""The rows of several tables of marks, each with its written marks and its record."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isclose
from pathlib import Path, PurePosixPath

from ..records import Record, Records, Student
from ..rows.students import origin_of
from ..rows.table import COLUMNS, read_table
from ..writing import as_text
from . import written
from .cells import Cells, from_text_cell, number_in
from .written import WrittenMark


@dataclass(eq=False)
class Entry:
    """One student's work on one exercise."""

    table: Path
    row: dict[str, str]
    student: Student
    record: Record | None
    written: dict[str, WrittenMark] = field(default_factory=dict)  # by question

    @property
    def exercise(self) -> str:
        return self.row["exercise"].strip()

    @property
    def place(self) -> str:
        return f"{self.row['file']} in {self.table}"

    @property
    def score(self) -> float | None:
        """The row's score; or the sum of its tasks, if the lecturer has changed these alone."""
        score = self.points("score")
        marks = self.record.marks if self.record else None
        is_untouched = marks is not None and score is not None and isclose(score, marks.score)
        return self.sum_of_tasks if is_untouched and self.sum_of_tasks is not None else score

    @property
    def sum_of_tasks(self) -> float | None:
        tasks = [self.points(column) for column in self.row if column.startswith("task:")]
        return sum(filter(None, tasks)) if any(points is not None for points in tasks) else None

    @property
    def is_inconsistent(self) -> bool:
        score, tasks = self.points("score"), self.sum_of_tasks
        return score is not None and tasks is not None and not isclose(score, tasks, abs_tol=0.01)

    def points(self, column: str) -> float | None:
        """The number in a column of the table, which the lecturer may have changed."""
        text = self.row.get(column, "").strip()
        points = number_in(text)
        if text and (points is None or points < 0):
            raise ValueError(f"The {column} of {self.place} is {text!r}. Give a number from 0.")
        return points


def _student(row: dict[str, str]) -> Student:
    """A table of the first release has only the file's path, and so has a plain folder."""
    file = from_text_cell(row["file"])
    found = origin_of(file).student
    name = from_text_cell(row.get("student", "")).strip() or found.name
    if not name:
        path = PurePosixPath(file)
        name = path.parts[0] if len(path.parts) > 1 else path.stem
    number = row.get("student_id", "").strip() or found.number
    return Student(name, number, row.get("system", "").strip() or found.system, found.folder)


def _entries(table: Path) -> list[Entry]:
    records = Records(table)
    return [
        Entry(table, row, _student(row), records.get(row["file"], row.get("checksum", "")))
        for row in read_table(table)
    ]


def _attach(entries: list[Entry], marks: list[WrittenMark]) -> list[str]:
    """Give each entry its written marks. Returns a line for each mark that fits none."""
    by_file: dict[tuple[str, str], list[Entry]] = {}
    for entry in entries:
        by_file.setdefault((entry.row["file"], entry.row.get("checksum", "")), []).append(entry)
    stray = []
    for mark in marks:
        same_file = by_file.get((as_text(mark.file), mark.checksum), [])
        fitting = [entry for entry in same_file if entry.exercise in ("", mark.exercise)]
        if not fitting and mark.points is not None:
            stray.append(f"{mark.student or mark.file} ({mark.exercise}, question {mark.question})")
        for entry in fitting:
            before = entry.written.get(mark.question)
            if before is None or before.points is None:
                entry.written[mark.question] = mark
            elif mark.points not in (None, before.points):
                raise ValueError(
                    f"Question {mark.question} of {entry.place} has {before.points:g} points in "
                    f"one file and {mark.points:g} in another. Give only the newer file."
                )
    return stray


def _written_beside(table: Path) -> list[Path]:
    """A browser may have named a second download `NAME (1).csv`."""
    usual = written.beside(table)
    copies = [path for path in usual.parent.glob("*.csv") if path.name.startswith(usual.stem)]
    if len(copies) > 1:
        names = " and ".join(sorted(path.name for path in copies))
        raise ValueError(f"Beside {table} are {names}. Name the newest after the table.")
    return copies


def read_entries(paths: Sequence[Path]) -> tuple[list[Entry], list[Path], list[str]]:
    """From tables of marks and files of written marks, in any order.

    Returns the entries, all the files that were read, and the written marks that were given for
    other files than the tables have. If no written marks are named, those beside the tables count.
    """
    entries: list[Entry] = []
    tables: list[Path] = []
    of_written: list[Cells] = []
    for path in {path.resolve(): path for path in paths}.values():
        cells = Cells(path)
        names = set(cells.rows[0])
        if names >= set(written.COLUMNS):
            of_written.append(cells)
        elif names >= set(COLUMNS):
            tables.append(path)
            entries += _entries(path)
        else:
            raise ValueError(
                f"{path} is no table of marks from `edufert grade`, nor a file of written marks. "
                "If it is the worksheet from Moodle or Canvas, give it as --into."
            )
    if not entries:
        raise ValueError("There are no marks. Give the table that `edufert grade` wrote.")
    if not of_written:
        of_written = [Cells(path) for table in tables for path in _written_beside(table)]
    marks = [mark for cells in of_written for mark in written.written_marks(cells)]
    return entries, tables + [cells.path for cells in of_written], _attach(entries, marks)
