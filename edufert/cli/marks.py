"""`edufert marks`."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..patience import replace_file

if TYPE_CHECKING:
    from ..grading.joining.results import Entry
    from ..grading.joining.totals import Scheme, Total
    from ..grading.joining.worksheets import Worksheet


def _list(title: str, items: Iterable[str]) -> None:
    from ..grading.writing import as_text

    lines = [f"  {as_text(item)}" for item in items]
    if lines:
        print(f"{title} ({len(lines)}):", *lines, sep="\n")


def _who(total: "Total") -> str:
    number = f" ({total.person.number})" if total.person.number else ""
    return f"{total.person.name}{number}".strip()


def _say_what_counts(schemes: dict[str, "Scheme"], has_chosen: bool) -> None:
    for exercise, scheme in schemes.items():
        written = sum(scheme.questions.values())
        rest = f" and {written:g} for written answers" if written else ""
        if not written and not has_chosen:
            rest = "; there are no written marks, so these do not count"
        print(f"{exercise}: {scheme.code:g} points for code{rest}.")


def _fill(worksheet: "Worksheet", totals: Sequence["Total"], most: float) -> int:
    """Enter the totals that are known. Returns their number."""
    from ..grading.joining.cells import number_in

    count = 0
    replaced = []
    kept = []
    for total in totals:
        line = total.person.line
        if line is None or total.points is None:
            continue
        before = number_in(line.grade)
        if before is None and line.grade not in ("", "-"):  # such as Canvas's EX, for excused
            kept.append(f"{_who(total)}: {line.grade}")
            continue
        grade = worksheet.fill(line, total.points / most)
        count += 1
        if before not in (None, number_in(grade)):
            replaced.append(f"{_who(total)}: {line.grade} becomes {grade}")
    _list("Had another grade", replaced)
    _list("Excused, and left so", kept)
    return count


def _write(path: Path, content: bytes) -> Path | None:
    """Write the file. Returns where an earlier one with other contents was put."""
    from ..grading.writing import earlier_name

    backup = None
    try:
        earlier = path.read_bytes() if path.exists() else content
        if earlier != content:
            backup = earlier_name(path)
            replace_file(backup, earlier)
        replace_file(path, content)
    except OSError as error:
        raise ValueError(
            f"Cannot write {path} ({error.strerror}). Close any program that has it open, or "
            "choose another --out."
        ) from None
    return backup


def _write_feedback(entries: Sequence["Entry"], place: Path) -> None:
    from ..grading.feedback import write_all_feedback

    pages = [(entry.record, list(entry.written.values())) for entry in entries if entry.record]
    write_all_feedback(pages, place)
    print(f"The students' feedback is in {place}.")
    without = [entry.place for entry in entries if entry.record is None]
    _list("Without feedback; `edufert grade --resume` makes their records", without)


def run(options: argparse.Namespace) -> int:
    """Join code and written points into one mark a student, also in Moodle's or Canvas's file."""
    from ..grading.joining.matching import persons_among, persons_of
    from ..grading.joining.results import read_entries
    from ..grading.joining.totals import as_csv, schemes_of, stray_exercises, total_of
    from ..grading.joining.worksheets import Worksheet

    entries, inputs, stray = read_entries(options.tables)
    inputs += [options.into] if options.into else []
    if any(options.out.exists() and options.out.samefile(path) for path in inputs if path.exists()):
        raise ValueError(f"{options.out} is one of the files to be read. Choose another --out.")
    if options.column and not options.into:
        raise ValueError("--column names a column of the worksheet. Give that as --into.")
    is_zip = options.feedback and options.feedback.suffix.lower() == ".zip"
    from_moodle = {entry.table for entry in entries if entry.student.system == "moodle"}
    if is_zip and len(from_moodle) > 1:
        raise ValueError(
            "Moodle takes one zip of feedback for each assignment. Make each from its own table, "
            "or give --feedback a folder."
        )
    chosen = [name.strip() for names in options.tasks for name in names.split(",") if name.strip()]
    schemes = schemes_of(entries, chosen)
    worksheet = Worksheet(options.into, options.column) if options.into else None
    persons, unmatched = (
        persons_of(worksheet, entries) if worksheet else (persons_among(entries), [])
    )
    if len(unmatched) == len(entries):
        raise ValueError(
            f"No student of the tables is in {options.into}. Check that it is of the same course, "
            "and of the same system."
        )
    strays = stray_exercises(entries) - set(schemes)
    totals = [total_of(person, schemes, options.unmarked == "zero", strays) for person in persons]

    _say_what_counts(schemes, bool(chosen))
    _list("Not counted, as few handed them in; name them in --tasks if they should", sorted(strays))
    differing = [entry.place for entry in entries if entry.is_inconsistent]
    _list(
        "The score is not the sum of the tasks. What you changed counts; with --tasks, these",
        differing,
    )
    _list(
        "Written marks for other files than the tables have; save them again from the page", stray
    )
    _list(
        "Handed in nothing, and left empty",
        [_who(t) for t in totals if not t.person.entries and not t.problems],
    )
    with_gaps = [total for total in totals if total.missing and total.points is not None]
    _list(
        "Counted as zero, as not handed in",
        [f"{_who(t)}: {', '.join(t.missing)}" for t in with_gaps],
    )
    _list(
        "Left empty; enter the score or the written mark, or see --unmarked",
        [f"{_who(t)}: {'; '.join(t.problems)}" for t in totals if t.problems],
    )
    _list(
        "Matched nobody for certain; put the worksheet's name and number into the table's "
        "student and student_id",
        [entry.place for entry in unmatched],
    )
    _list("Late, with no penalty", [_who(total) for total in totals if total.is_late])
    if worksheet:
        count = _fill(worksheet, totals, sum(scheme.most for scheme in schemes.values()))
        content = worksheet.cells.content()
        heading = worksheet.headings[worksheet.column]
        what = f"{count} of {len(totals)} students in {heading!r}, out of {worksheet.maximum:g}"
    else:
        content = as_csv(totals, schemes).encode("utf-8")
        what = f"{len(totals)} students"
    backup = _write(options.out, content)
    print(f"Wrote {options.out}: {what}.")
    if backup:
        print(f"The earlier file is now {backup}.")
    if options.feedback:
        _write_feedback(entries, options.feedback)
    return 0


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    about = "tables from `edufert grade`, and files of written marks unless they lie beside them"
    add("tables", type=Path, nargs="+", metavar="GRADES.csv", help=about)
    add("--into", type=Path, metavar="WORKSHEET.csv", help="as downloaded from Moodle or Canvas")
    add("--out", type=Path, default="marks.csv", metavar="FILE", help="(default: marks.csv)")
    add("--column", help="the worksheet's column to fill, if it has several assignments")
    about = "what counts (default: all): tasks, exercises, code, written or written:1, with commas"
    add("--tasks", action="append", default=[], metavar="NAMES", help=about)
    about = (
        "a student with a written answer that is not marked: left empty (default), or zero for it"
    )
    add("--unmarked", choices=["empty", "zero"], default="empty", help=about)
    about = "write each student's page with your comments here; NAME.zip for Moodle"
    add("--feedback", type=Path, metavar="DIR", help=about)
