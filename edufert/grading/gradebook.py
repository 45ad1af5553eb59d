"""The table of marks. It is complete on disk after every submission."""

import csv
import io
import itertools
import os
from pathlib import Path

from ..patience import patiently
from .grader import Grade
from .writing import as_text, write_whole

COLUMNS = ["file", "exercise", "status", "score", "max_score"]


class Gradebook:
    """One row for each submission: `COLUMNS`, a column for each task, and a note.

    An earlier table is continued with `resume`. Otherwise it is moved to `backup`, since the
    instructor may have added marks to it.
    """

    def __init__(self, path: Path, resume: bool) -> None:
        self.path, self.rows = path, list[dict[str, str]]()
        self.backup: Path | None = None
        if os.path.lexists(path):
            earlier = self._read()
            if resume:
                self.rows = [row for row in earlier if row["status"] != "error"]
            else:
                names = (path.with_stem(f"{path.stem}-earlier-{i}") for i in itertools.count(1))
                self.backup = next(name for name in names if not os.path.lexists(name))

    def _read(self) -> list[dict[str, str]]:
        try:
            text = patiently(self.path.read_bytes).decode("utf-8-sig")
            reader = csv.DictReader(io.StringIO(text, newline=""), restkey="more", restval="")
            if set(COLUMNS) <= set(reader.fieldnames or ()):
                return list(reader)
        except (OSError, UnicodeDecodeError, csv.Error):
            pass
        raise ValueError(f"{self.path} exists and is not a table of marks. Choose another --out.")

    def __contains__(self, file: str) -> bool:
        return any(row["file"] == as_text(file) for row in self.rows)

    def add(self, grade: Grade) -> None:
        """Enter a grade, and write the table."""
        row = {"file": grade.file, "exercise": grade.exercise, "status": grade.status}
        row["note"] = grade.problem
        if marks := grade.marks:
            row |= {"score": f"{marks.score:g}", "max_score": f"{marks.max_score:g}"}
            row |= {f"task:{name}": f"{task.score:g}" for name, task in marks.tasks.items()}
            row["note"] = " ".join(marks.notes[:3])
        self.rows.append({column: as_text(value) for column, value in row.items()})
        self.rows.sort(key=lambda row: row["file"])
        by_exercise = sorted(self.rows, key=lambda row: row["exercise"])
        columns = dict.fromkeys(itertools.chain(COLUMNS, *by_exercise))
        text = io.StringIO()
        writer = csv.DictWriter(text, sorted(columns, key="note".__eq__), lineterminator="\n")
        writer.writeheader()
        writer.writerows(self.rows)
        if self.backup and not self.backup.exists():
            write_whole(self.backup, patiently(self.path.read_bytes).decode("utf-8"))
        write_whole(self.path, text.getvalue())
