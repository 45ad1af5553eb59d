"""Sorting the files of an export by student and exercise, before any of them is run."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from ..notebook import Notebook
from ..records import Record, Student, checksum_of, without_outputs
from ..submissions import Submission
from .students import origin_of, owner_of

NO_NOTEBOOK = "no notebook"
# What students hand in by mistake. Outside an export, other files are taken for data.
DOCUMENTS = {".py", ".html", ".htm", ".pdf", ".doc", ".docx", ".odt", ".rar", ".7z", ".zip"}
MOST_ATTEMPTS = 3  # of a Canvas student who is alone in an export

Key = tuple[tuple[str, str], str]  # the owner and the exercise: one row of the table


def key_of(record: Record) -> Key:
    return owner_of(record.student, record.file), record.exercise


def sort_out(
    notebooks: Sequence[Submission],
    others: Sequence[Submission],
    known: Collection[str],
    earlier: Sequence[tuple[str, str]],
) -> tuple[dict[Key, list[Record]], list[str]]:
    """The files of each row, and the names of those that belong to no row.

    A record without a status is ready to be run. `earlier` holds the file and the exercise of
    each row that the table has already.
    """
    records = _unless_only_alike([_examine(notebook, known) for notebook in notebooks])
    recognised = [record for record in records if record.exercise]
    left_out = []
    documents = []
    for file in sorted(others, key=lambda file: file.name):
        if _stands_alone(file.name, records):
            documents.append(_document(file))
        else:
            left_out.append(file.name)

    rows = defaultdict[Key, list[Record]](list)
    for record in records + documents:
        exercise = record.exercise or _likely_exercise(record, known, recognised, earlier)
        placed = replace(record, exercise=exercise)
        rows[key_of(placed)].append(placed)
    return dict(rows), left_out


def _begin(file: Submission, content: bytes) -> Record:
    origin = origin_of(file.name)
    return Record(
        file.name,
        checksum_of(content),
        origin.student,
        late=origin.late,
        attachment=origin.attachment,
        saved=list(file.saved),
    )


def _examine(file: Submission, known: Collection[str]) -> Record:
    content, source = b"", ""
    try:
        content = file.read()
        notebook = Notebook(content)
        source = without_outputs(content)
        return replace(_begin(file, content), exercise=notebook.exercise(known), source=source)
    except ValueError as error:
        status = "not recognised" if source else "unreadable"
        return replace(_begin(file, content), status=status, problem=str(error), source=source)


def _document(file: Submission) -> Record:
    content = b""
    with suppress(ValueError):
        content = file.read()
    name = PurePosixPath(file.name).name
    problem = f"No notebook was handed in, only {name}. Save the work from Jupyter as .ipynb."
    return replace(_begin(file, content), status=NO_NOTEBOOK, problem=problem)


def _unless_only_alike(records: list[Record]) -> list[Record]:
    """Files such as `week_4_1001_ann`, `week_4_1002_bo`, ... are a class, not a Canvas student."""
    canvas = [record for record in records if record.student.system == "canvas"]
    if len({record.student for record in canvas}) != 1:
        return records
    uploads = {(record.exercise, record.attachment) for record in canvas}
    if max(Counter(exercise for exercise, _ in uploads).values()) <= MOST_ATTEMPTS:
        return records
    return [replace(r, student=Student(), attachment=0) if r in canvas else r for r in records]


def _stands_alone(file: str, notebooks: Sequence[Record]) -> bool:
    """Whether a file that is no notebook seems to be all that somebody handed in."""
    student = origin_of(file).student
    if student.number:
        return all(owner_of(r.student, r.file) != owner_of(student, file) for r in notebooks)
    path = PurePosixPath(file)
    if path.suffix.lower() not in DOCUMENTS or path.parent.name == "checks":
        return False
    if any(PurePosixPath(r.file).with_suffix("") == path.with_suffix("") for r in notebooks):
        return False
    for folder in path.parents:
        near = [record for record in notebooks if record.file.startswith(f"{folder}/")]
        if near:  # one student's folder has one notebook for an exercise; a class's has more
            return len({record.exercise for record in near}) < len(near)
    return True


def _likely_exercise(
    record: Record,
    known: Collection[str],
    recognised: Sequence[Record],
    earlier: Sequence[tuple[str, str]],
) -> str:
    """The exercise of a file that does not tell its own. Empty if nothing else tells it either."""
    at_this_path = {exercise for file, exercise in earlier if file == record.file and exercise}
    if len(at_this_path) == 1:
        return at_this_path.pop()
    if not record.student.number and record.status != NO_NOTEBOOK:
        return ""
    named = [name for name in known if PurePosixPath(record.file).stem.endswith(name)]
    if len(named) == 1:
        return named[0]
    export = origin_of(record.file).export
    beside = [other.exercise for other in recognised if origin_of(other.file).export == export]
    return _of_the_class(beside or (exercise for _, exercise in earlier if exercise))


def _of_the_class(exercises: Iterable[str]) -> str:
    """The exercise of nearly everyone: a few may have handed in last week's notebook."""
    counts = Counter(exercises)
    return next((name for name, count in counts.items() if count >= 0.9 * counts.total()), "")
