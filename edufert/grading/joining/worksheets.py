"""Moodle's grading worksheet and Canvas's gradebook, whose headings follow the teacher's language.

So their columns are found by their contents. Only the cells of one column are ever changed.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from .cells import Cells, number_in

PARTICIPANT = re.compile(r"\D+?(\d+)")  # Participant 12, Teilnehmer/in12, 参加者12
ASSIGNMENT = re.compile(r"(.*?)\s*\((\d+)\)", re.DOTALL)  # Exercise 4 (48220)


@dataclass(frozen=True)
class Line:
    """One student of a worksheet."""

    row: int
    name: str  # empty where marking is anonymous
    number: str
    grade: str  # as it stands


class Worksheet:
    """A downloaded file. `column` names the one to fill, if that cannot be told."""

    def __init__(self, path: Path, column: str | None = None) -> None:
        self.cells = Cells(path)
        self.headings = [name.strip() for name in self.cells.rows[0]]
        self._rows = [i for i, row in enumerate(self.cells.rows) if i and "".join(row).strip()]
        has_id = len(self.headings) > 1 and self.headings[1].upper() == "ID"
        if self._rows and all(map(PARTICIPANT.fullmatch, self._column(0))) and not has_id:
            self.system = "moodle"
            self._as_moodles(column)
        elif any(map(ASSIGNMENT.fullmatch, self.headings)) and any(
            map(str.isdigit, self._column(1))
        ):
            self.system = "canvas"
            self._as_canvass(column)
        else:
            raise ValueError(
                f"{path} is neither Moodle's grading worksheet, whose first column has "
                "'Participant 12' or the like, nor a gradebook from Canvas with an assignment in "
                "it. Give the file as it was downloaded."
            )
        maximum = number_in(self._maximum)
        if maximum is None or maximum <= 0:
            raise ValueError(
                f"In {path}, the maximum of {self.headings[self.column]!r} is {self._maximum!r}. "
                "Give the assignment a number of points, and download the file again."
            )
        self.maximum = maximum

    def _column(self, column: int) -> list[str]:
        return [self.cells.get(row, column) for row in self._rows]

    def _only_one(self, columns: list[int], among: list[int], given: str | None) -> int:
        if given is not None:
            columns = [i for i in among if given.strip().casefold() in self._names_of(i)]
        if len(columns) != 1:
            names = ", ".join(repr(self.headings[i]) for i in among)
            problem = (
                "the column to fill cannot be told"
                if given is None
                else f"{given!r} is not one column"
            )
            raise ValueError(f"In {self.cells.path}, {problem}. Give one of {names} as --column.")
        return columns[0]

    def _names_of(self, column: int) -> list[str]:
        heading = self.headings[column].casefold()
        assignment = ASSIGNMENT.fullmatch(heading)
        return [heading, *(assignment.groups() if assignment else ())]

    def _as_moodles(self, given: str | None) -> None:
        """The grades stand right before the one column that has the same number in every row."""

        def is_the_maximum(column: int) -> bool:
            cells = set(self._column(column))
            return len(cells) == 1 and number_in(cells.pop()) is not None

        def has_grades(column: int) -> bool:
            return all(
                cell in ("", "-") or number_in(cell) is not None for cell in self._column(column)
            )

        before_it = [i for i in range(1, len(self.headings) - 1) if is_the_maximum(i + 1)]
        found = [i for i in before_it if has_grades(i)]
        if not found:
            raise ValueError(
                f"{self.cells.path} has no column of grades with their maximum beside it. If the "
                "assignment is marked on a scale, give it points, and download the worksheet again."
            )
        # A class that was all given the same grade has a second such column, before the maximum.
        found = [i for i in found if i + 1 not in found]
        with_decimals = [i for i in found if re.search(r"[.,]\d", self._column(i + 1)[0])]
        self.column = self._only_one(with_decimals or found, before_it, given)
        self._maximum = self._column(self.column + 1)[0]
        # Where marking is anonymous, the second column is the status, which many share.
        has_names = self.column > 2 and len(set(self._column(1))) > len(self._rows) / 3
        self.lines = []
        for row, identifier in zip(self._rows, self._column(0), strict=True):
            name = self.cells.get(row, 1) if has_names else ""
            number = re.sub(r"\D", "", identifier)
            self.lines.append(Line(row, name, number, self.cells.get(row, self.column)))

    def _as_canvass(self, given: str | None) -> None:
        """A row without an id has the points possible of each assignment."""
        students = [row for row in self._rows if self.cells.get(row, 1).isdigit()]
        others = [row for row in self._rows if row not in students]
        assignments = [i for i, name in enumerate(self.headings) if ASSIGNMENT.fullmatch(name)]
        maxima = {
            i: self.cells.get(row, i)
            for i in assignments
            for row in others
            if number_in(self.cells.get(row, i)) is not None
        }
        among = list(maxima) or assignments
        self.column = self._only_one(among, among, given)
        self._maximum = maxima.get(self.column, "")
        get = self.cells.get
        self.lines = [
            Line(row, get(row, 0), get(row, 1), get(row, self.column)) for row in students
        ]

    def fill(self, line: Line, share: float) -> str:
        """Enter this share of the maximum, with the file's own decimal mark. Returns the grade."""
        grade = f"{share * self.maximum:.2f}"
        if float(grade) > self.maximum:  # Moodle would skip it
            grade = f"{self.maximum:g}"
        has_comma = re.search(r",\d+$", self._maximum) is not None
        if has_comma or (self.cells.delimiter == ";" and "." not in self._maximum):
            grade = grade.replace(".", ",")
        self.cells.change(line.row, self.column, grade)
        return grade
