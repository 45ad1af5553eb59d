"""A record as a row of the table, and how the lecturer's entries outlive a new grading."""

from ..records import Record, Student
from ..writing import as_text
from .table import Cells, is_ours, is_points

EARLIER = "earlier_entries"  # a column for what had to make way. Grading only ever adds to it.
OF_THE_STUDENT = ("student", "student_id", "system")  # true of any file that they hand in


def student_cells(student: Student, late: bool) -> Cells:
    return {
        "student": as_text(student.name),
        "student_id": student.number,
        "system": student.system,
        "late": "yes" if late else "",
    }


def _sentences(record: Record) -> list[str]:
    parts = [record.problem, *record.notes[:3], *record.remarks, *record.likeness]
    return [as_text(part) for part in parts if part]


def cells_of(record: Record) -> Cells:
    """The row as grading writes it."""
    cells = {
        "file": as_text(record.file),
        "exercise": as_text(record.exercise),
        "status": record.status,
        "score": "",
        "max_score": "",
        "note": " ".join(_sentences(record)),
        **student_cells(record.student, record.late),
        "attempts": str(record.attempts),
        "seed": str(record.seed),
        "checksum": record.checksum,
    }
    marks = record.marks
    if marks:
        cells["score"] = f"{marks.score:g}"
        cells["max_score"] = f"{marks.max_score:g}"
        for name, task in marks.tasks.items():
            cells[f"task:{name}"] = f"{task.score:g}"
    return cells


def edits(cells: Cells, record: Record) -> Cells:
    """What the lecturer has changed in grading's own columns, apart from the note."""
    written = cells_of(record)
    return {
        column: value
        for column, value in cells.items()
        if is_ours(column)
        and column not in ("file", "checksum", "seed", "note")
        and value != written.get(column, "")
    }


def keep_entries(cells: Cells, old: Record | None, new: Record) -> Cells:
    """The row of `new`, with all that the lecturer entered in the row of `old`.

    A mark that was changed by hand stays as long as the file's contents do. After that it is a
    mark for other work, and moves to the column `EARLIER`.
    """
    row = {column: value for column, value in cells.items() if not is_ours(column)}
    row |= cells_of(new)
    if old is None:
        for column in OF_THE_STUDENT:
            if cells.get(column) and "?" not in cells[column]:  # Excel's sign for a lost letter
                row[column] = cells[column]
        return _set_aside(row, cells, _differences(cells, row))
    row["note"] = _note(cells.get("note", ""), old, new)
    by_hand = edits(cells, old)
    if old.checksum == new.checksum:
        return row | by_hand
    row |= {column: by_hand.pop(column) for column in OF_THE_STUDENT if column in by_hand}
    return _set_aside(row, cells, by_hand)


def merge_rows(row: Cells, other: Cells, record: Record | None) -> Cells:
    """`row`, with the entries of another row that has turned out to be of the same work."""
    row = dict(row)
    displaced = edits(other, record) if record else _differences(other, row)
    if record and other.get("note", "") != cells_of(record)["note"]:
        displaced["note"] = other.get("note", "")
    for column, value in other.items():
        if value and not is_ours(column):
            if not row.get(column):
                row[column] = value
            elif row[column] != value:
                displaced[column] = value
    return _set_aside(row, other, displaced)


def _differences(cells: Cells, row: Cells) -> Cells:
    """Without a record, any mark or note that grading does not repeat may be the lecturer's."""
    return {
        column: value
        for column, value in cells.items()
        if (is_points(column) or column in ("status", "note"))
        and value
        and value != row.get(column)
    }


def _set_aside(row: Cells, cells: Cells, displaced: Cells) -> Cells:
    if not displaced:
        return row
    entries = "; ".join(f"{column} {value or '(empty)'}" for column, value in displaced.items())
    text = f"For {cells['file']} the table had: {entries}."
    return row | {EARLIER: f"{row.get(EARLIER, '')} {text}".strip()}


def _note(note: str, old: Record, new: Record) -> str:
    """Grading's sentences are brought up to date. The lecturer's words and deletions stay."""
    before, now = _sentences(old), _sentences(new)
    if note == " ".join(before):
        return " ".join(now)
    for sentence in before:
        if sentence not in now:
            note = note.replace(f" {sentence}", "").replace(sentence, "")
    added = [sentence for sentence in now if sentence not in before and sentence not in note]
    return " ".join([note.strip(), *added]).strip()
