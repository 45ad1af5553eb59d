"""A page for each student: their code and hints, and their written answers with the comments."""

import hashlib
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

from ..patience import replace_file
from .joining.written import WrittenMark
from .marks import Marks, rich
from .notebook import Notebook
from .pages.finding import Answer, Part, answers_in, code_for
from .pages.frame import page, shown, who
from .pages.marking import write_answers
from .pages.questions import MODEL, RUBRIC, Question, handout_of
from .pages.rendering import markdown, verbatim
from .records import Record
from .writing import write_whole

__all__ = ["write_answers", "write_feedback", "write_feedback_zip"]


def write_feedback(record: Record, folder: Path, written: Sequence[WrittenMark] = ()) -> Path:
    """Write one student's page into `folder`, and return its path."""
    path = folder / _file_name(record)
    write_whole(path, _feedback(record, written))
    return path


def write_feedback_zip(pages: Sequence[tuple[Record, Sequence[WrittenMark]]], path: Path) -> None:
    """The pages as Moodle takes them back: each in the folder that its student's work came in."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for record, written in pages:
            folder = _moodle_folder(record)
            name = f"{folder}/{_file_name(record)}" if folder else _file_name(record)
            archive.writestr(name, _feedback(record, written).encode("utf-8", "backslashreplace"))
    try:
        replace_file(path, content.getvalue())
    except OSError as error:
        raise ValueError(
            f"Cannot write {path} ({error.strerror}). Close any program that has it open, or "
            "choose another place."
        ) from None


def _moodle_folder(record: Record) -> str:
    """Its own name alone, so that nothing is unpacked outside the archive."""
    folder = re.split(r"[/\\]", record.student.folder.rstrip("/\\"))[-1]
    folder = re.sub(r"^([A-Za-z]):|[\x00-\x1f\ud800-\udfff]", "_", folder)
    return folder if folder.strip(". ") else ""


def _slug(text: str, most_bytes: int) -> str:
    words = re.sub(r"\W+", "-", text)
    return words.encode("utf-8")[:most_bytes].decode("utf-8", "ignore").strip("-")


def _file_name(record: Record) -> str:
    """A name that is safe on any system and differs for each row. Each part is cut on its own."""
    student = record.student
    # A later attempt's page replaces the earlier one's, even if its file has another name.
    is_known = student.number and record.exercise
    row = (
        (student.system, student.name, student.number, record.exercise) if is_known else record.file
    )
    parts = [
        _slug(student.name or record.file.removesuffix(".ipynb"), 50) or "file",
        _slug(student.number, 30),
        _slug(record.exercise, 30),
        hashlib.sha256(ascii(row).encode()).hexdigest()[:8],
    ]
    return "-".join(part for part in parts if part) + ".html"


def _feedback(record: Record, written: Sequence[WrittenMark]) -> str:
    notebook = record.notebook
    body = []
    if who(record) != record.file:
        body.append(f"<p>{escape(who(record))}</p>")
    body.append(f'<p class="file">{escape(record.file)}</p>')
    if record.marks:
        body += _tasks(record.marks, notebook)
    else:
        body.append(f"<p><strong>Not graded.</strong> {rich(record.problem)}</p>")
        body += [f"<p>{rich(note)}</p>" for note in record.notes if note != record.problem]
    body += _written(record.exercise, notebook, written)
    title = f"Feedback on {record.exercise or 'your submission'}"
    return page(title, ['<div class="feedback">', *body, "</div>"])


def _tasks(marks: Marks, notebook: Notebook | None) -> list[str]:
    total = f"Total: {marks.score:g} of {marks.max_score:g} points for code"
    body = ["<h2>Code</h2>", f"<p><strong>{total}</strong></p>"]
    body += [f"<p>{rich(note)}</p>" for note in marks.notes]
    for name, task in marks.tasks.items():
        body.append(task._repr_html_())
        if notebook:
            cells = [verbatim(cell) for cell in code_for(name, notebook)]
            body += cells or [f"<p>No cell defines <code>{escape(name)}</code> by name.</p>"]
    return body


def _written(exercise: str, notebook: Notebook | None, written: Sequence[WrittenMark]) -> list[str]:
    marks = {mark.question: mark for mark in written if mark.exercise == exercise}
    handout = handout_of(exercise, [], [notebook] if notebook else [])
    for number in marks:
        handout.questions.setdefault(number, Question(number, ""))
    answers = answers_in(notebook, handout) if notebook else {}

    body = []
    for number, question in handout.questions.items():
        answer = answers.get(number, Answer())
        parts = answer.parts or answer.others
        own = shown(map(_without_solution, parts))
        if not answer.parts:
            rest = " This is the other text of your notebook." if parts else ""
            own = f"<p>No answer was found under this question.{rest}</p>{own}"
        body += [f"<h2>Written question {escape(number)}</h2>", markdown(question.text)]
        body += [f'<div class="columns"><div><h3>Your answer</h3>{own}</div>']
        body += [f"<aside>{_mark(marks.get(number))}</aside></div>"]
    return body


def _without_solution(part: Part) -> Part:
    """A copy of the worked solution must not pass its model answer and rubric on."""
    own = part.text.partition(MODEL)[0].partition(RUBRIC)[0]
    if own == part.text:
        return part
    return replace(part, text=f"{own}\n\n(Text from the worked solution is left out.)")


def _mark(mark: WrittenMark | None) -> str:
    if mark is None or mark.points is None:
        points = "<p>Written answers are marked separately.</p>"
    elif mark.max_points is None:
        points = f"<h3>Points: {mark.points:g}</h3>"
    else:
        points = f"<h3>{mark.points:g} of {mark.max_points:g} points</h3>"
    comment = f'<p class="typed">{escape(mark.comment)}</p>' if mark and mark.comment else ""
    return points + comment


def write_all_feedback(
    pages: Sequence[tuple[Record, Sequence[WrittenMark]]], place: Path
) -> list[Path]:
    """Write the pages into a folder, or as Moodle's zip if so named. Returns the files."""
    if place.suffix.lower() == ".zip":
        write_feedback_zip(pages, place)
        return [place]
    return [write_feedback(record, place, written) for record, written in pages]
