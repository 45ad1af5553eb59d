"""The lecturer's page of written answers, with fields for points and comments."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from pathlib import Path

from ..records import Record, checksum_of
from ..writing import as_text, write_whole
from .finding import Answer, answers_in
from .frame import flag, page, shown, who
from .questions import Handout, Question, handout_of
from .rendering import markdown, verbatim

NO_RUBRIC = "To see the rubric here, grade with --checks solutions/hidden."
TOOLBAR = """<header id="toolbar" data-table="{table}" data-file="{file}">
<button id="save">Save marks</button> <button id="load">Load marks</button>
<input id="chosen" type="file" accept=".csv" aria-label="File of marks" hidden>
<button id="next">Next unmarked</button>
<span id="progress"></span> <strong id="unsaved"></strong>
<p id="message" role="status"></p></header>
<noscript><p class="flag">Entering marks needs JavaScript.</p></noscript>
<p>This browser keeps your entries. <em>Save marks</em> downloads them as <code>{file}</code>:
put that file beside the table of marks, in place of any earlier one.
Enter goes to the next student, Shift+Enter to the one before, and Tab to the comment,
where Ctrl+Enter goes on. Ctrl+S saves.</p>"""
FIELDS = """<div class="changed flag" hidden>This answer may have changed since it was marked.
The mark is not saved until you change its points or confirm it.
<button aria-label="Confirm the mark for {label}">Confirm</button></div>
<div class="fields"><label>Points <span><input class="points" inputmode="decimal"
autocomplete="off" aria-label="Points for {label}"> <span class="of"></span></span></label>
<label>Comment <textarea class="comment" rows="2" autocomplete="off"
aria-label="Comment for {label}"></textarea></label></div>
<p class="fault" role="alert"></p>"""


def write_answers(
    records: Sequence[Record],
    hidden: Sequence[Path],
    path: Path,
    without_record: Sequence[str] = (),
    attempts: Sequence[Record] = (),
) -> bool:
    """Gather the answers to each written question beside its rubric. False if there are none.

    `attempts` are the students' files that do not count, but may hold their only answer.
    """
    records = sorted(records, key=lambda record: (who(record).casefold(), record.file))
    sections = []
    for exercise in sorted({record.exercise for record in records} - {""}):
        sections += _exercise(exercise, records, hidden, attempts)
    unknown = [record for record in records if not record.exercise]
    has_text = any(record.notebook and record.notebook.written() for record in unknown)
    if not (sections or without_record or has_text):
        return False

    # Browsers may give all files on a disk one store, so each table has its own part of it.
    table = checksum_of(ascii(str(path.resolve())).encode())
    file = f"{path.stem.removesuffix('-written-answers')}-written-marks.csv"
    body = [TOOLBAR.format(table=table, file=escape(file)), *_left_out(unknown, without_record)]
    write_whole(path, page("Written answers", body + sections, ["csv.js", "marking.js"]))
    return True


def _left_out(unknown: Sequence[Record], without_record: Sequence[str]) -> list[str]:
    """The rows of the table that belong under no question."""
    body = []
    for name in without_record:
        body.append(flag(f"{name}: its answers were not kept. Grade this file again to see them."))
    for record in unknown:
        notebook = record.notebook
        cause = "Its exercise is not known." if notebook else "It has no answers to show."
        name = " · ".join(dict.fromkeys([who(record), record.file]))
        body.append(flag(f"{name}: {cause} {record.problem}"))
        if notebook and notebook.text:
            text = verbatim("\n\n".join(notebook.text))
            body.append(f"<details><summary>All its text</summary>{text}</details>")
    return ["<h2>Not among the answers below</h2>", *body] if body else []


def _answers_of(record: Record, attempts: Sequence[Record], handout: Handout) -> dict[str, Answer]:
    notebook = record.notebook
    answers = answers_in(notebook, handout) if notebook else {}
    for other in attempts:
        is_theirs = [other.file, other.checksum] in record.others
        other_notebook = other.notebook if is_theirs else None
        if other_notebook is None:
            continue
        for number, answer in answers_in(other_notebook, handout).items():
            if answer.parts and not answers.get(number, Answer()).parts:
                source = f"The notebook that counts has no answer. This one is from {other.file}."
                answers[number] = replace(answer, flags=[source, *answer.flags])
    return answers


def _exercise(
    exercise: str, everyone: Sequence[Record], hidden: Sequence[Path], attempts: Sequence[Record]
) -> list[str]:
    records = [record for record in everyone if record.exercise == exercise]
    notebooks = [record.notebook for record in records]
    handout = handout_of(exercise, hidden, [notebook for notebook in notebooks if notebook])
    answers = [_answers_of(record, attempts, handout) for record in records]
    namesakes = Counter(who(record) for record in records)
    known = {who(record) for record in everyone if record.student.number and record.exercise}
    absent = known - set(namesakes)

    body = []
    for number, question in handout.questions.items():
        title = escape(f"{exercise}, question {number}")
        body.append(f'<section data-exercise="{escape(exercise)}" data-question="{number}">')
        body += [f"<h2>{title}</h2>", markdown(question.text), '<div class="columns">']
        body += [_rubric(question, title), "<div>"]
        for record, found in zip(records, answers, strict=True):
            answer = found.get(number) or Answer(flags=[record.problem or "No notebook."])
            body.append(_article(record, answer, title, namesakes[who(record)] > 1))
        if absent:
            body.append(flag(f"No notebook for this exercise: {', '.join(sorted(absent))}."))
        body.append("</div></div></section>")
    return body


def _rubric(question: Question, title: str) -> str:
    maximum = "" if question.max_points is None else f"{question.max_points:g}"
    fixed = " readonly" if maximum and question.rubric else ""
    parts = [
        f'<label>Maximum points <input class="maximum" inputmode="decimal" autocomplete="off" '
        f'value="{maximum}" aria-label="Maximum points for {title}"{fixed}></label>',
        "<h3>Rubric</h3>",
        markdown(question.rubric) if question.rubric else f"<p>{NO_RUBRIC}</p>",
    ]
    if question.model:
        parts += ["<h3>Model answer</h3>", markdown(question.model)]
    return f'<aside aria-label="Rubric for {title}">{"".join(parts)}</aside>'


def _article(record: Record, answer: Answer, title: str, has_namesake: bool) -> str:
    """One student's answer, with all that its row in the file of marks needs."""
    student = record.student
    name = f"{who(record)} · {record.file}" if has_namesake else who(record)
    is_known = bool(student.number) and not has_namesake
    data = {
        # A student stays the same when a later attempt has another file's name.
        "owner": ascii((student.system, name) if is_known else record.file),
        "answer": answer.fingerprint,
        "file": as_text(record.file),
        "checksum": record.checksum,
        "student": as_text(student.name),
        "number": as_text(student.number),
    }
    attributes = " ".join(f'data-{key}="{escape(value)}"' for key, value in data.items())
    body = [f"<article {attributes}><h3>{escape(name)}</h3>"]
    if record.file not in name:
        body.append(f'<p class="file">{escape(record.file)}</p>')
    body += [*map(flag, answer.flags), shown(answer.parts)]
    if answer.others:
        body += [
            f"<details{' open' if answer.is_in_doubt else ''}>",
            '<summary class="flag">Text elsewhere in the notebook</summary>',
            f"{shown(answer.others)}</details>",
        ]
    if any(part.kind == "markdown" for part in answer.parts):  # Markdown can hide words
        typed = verbatim("\n\n".join(part.text for part in answer.parts))
        body.append(f"<details><summary>As typed</summary>{typed}</details>")
    body += [FIELDS.format(label=f"{escape(name)}, {title}"), "</article>"]
    return "\n".join(body)
