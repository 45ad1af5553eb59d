"""The pages of a grading: one for each student, and the written answers for the instructor."""

import hashlib
import re
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from .marks import rich
from .notebook import QUESTION, Notebook
from .records import Record
from .writing import write_whole

if TYPE_CHECKING:
    from .written import WrittenMark

MODEL = re.compile(r"\*\*Model answer\.\*\*")
STYLE = """
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
body, .text { overflow-wrap: anywhere } .text { white-space: pre-wrap }
section { display: flex; flex-wrap: wrap; gap: 2rem; align-items: start; margin-top: 1rem }
h3 { font-size: 1rem; margin-bottom: 0.3rem }
section > * { flex: 1 1 20rem } aside { background: #f2f2f2; padding: 0 1rem 1rem }
@media (min-width: 50rem) { aside { position: sticky; top: 0; max-height: 95vh; overflow: auto } }
"""


def _page(title: str, body: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style>\n"
        f"<main><h1>{escape(title)}</h1>\n" + "\n".join(body) + "</main></html>\n"
    )


def _text(text: str) -> str:
    return f'<div class="text">{escape(text[:20_000])}{" […]" * (len(text) > 20_000)}</div>'


def _feedback(record: Record) -> tuple[str, str]:
    digest = hashlib.sha256(ascii(record.file).encode()).hexdigest()[:8]
    slug = re.sub(r"\W+", "-", record.file.removesuffix(".ipynb")).strip("-")[:50]
    body = [f"<p>{escape(record.file)}</p>"]
    if record.marks:
        body += [record.marks._repr_html_(), "<p>Written answers are marked separately.</p>"]
    else:
        body += [f"<p><strong>Not graded.</strong> {rich(record.problem)}</p>"]
    name = "-".join(filter(None, [slug or "file", record.student.number, digest]))
    return f"{name}.html", _page(f"Feedback on {record.exercise or 'your submission'}", body)


def write_feedback(record: Record, folder: Path, written: Sequence["WrittenMark"] = ()) -> Path:
    """A student's page, under a name that is safe on any system and differs for each file."""
    name, page = _feedback(record)
    write_whole(folder / name, page)
    return folder / name


def write_feedback_zip(pages: Sequence[tuple[Record, Sequence["WrittenMark"]]], path: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for record, _ in pages:
            name, page = _feedback(record)
            archive.writestr(f"{record.student.folder}/{name}".lstrip("/"), page)


def _rubrics(exercise: str, folders: Sequence[Path]) -> dict[str, tuple[str, str]]:
    """The worked solution lies in a folder of hidden checks, or in the one above it."""
    for folder in folders:
        for place in (folder, folder.resolve().parent):
            with suppress(OSError, ValueError):
                return Notebook((place / f"{exercise}.ipynb").read_bytes()).written()
    return {}


def write_answers(
    records: Sequence[Record],
    hidden: Sequence[Path],
    path: Path,
    without_record: Sequence[str] = (),
) -> bool:
    """Gather the answers to each written question beside its rubric. False if there are none."""
    answers: dict[tuple[str, str], list[tuple[str, str, str]]] = {}
    for record in records:
        if notebook := record.notebook:
            for number, texts in notebook.written().items():
                key = (record.exercise, number)
                answers.setdefault(key, []).append((record.file, *texts))
    body = []
    for (exercise, number), given in sorted(answers.items()):
        usual = min((question for _, question, _ in given), key=len)
        absent = "To see the rubric here, grade with --checks solutions/hidden."
        rubric = _rubrics(exercise, hidden).get(number, ("", ""))[1] or absent
        model, _, criteria = MODEL.sub("", rubric).rpartition("**Rubric.**")
        body += [f"<h2>{escape(exercise)}, question {number}</h2>"]
        body += [_text(QUESTION.sub("", usual, 1).strip()), "<section><aside>"]
        for title, text in (("Rubric", criteria), ("Model answer", model)):
            if text := text.strip():
                body += [f"<h3>{title}</h3>", _text(text)]
        body += ["</aside><div>"]
        for name, question, answer in given:
            typed = "" if question == usual else question.replace(usual, "")  # into the question
            body += [
                f"<h3>{escape(name)}</h3>",
                _text(f"{typed}\n{answer}".strip() or "No answer."),
            ]
        body += ["</div></section>"]
    if body:
        write_whole(path, _page("Written answers", body))
    return bool(body)
