"""`edufert grade`."""

import argparse
import os
import signal
import sys
from collections import Counter
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..arguments import number, whole
from ..progress import progress_bar

if TYPE_CHECKING:
    from ..grading.grader import Grader


def grader(more_checks: list[Path], options: argparse.Namespace) -> "Grader":
    """A grader with the visible checks and those in other folders."""
    from ..grading.checking import VISIBLE
    from ..grading.grader import Grader
    from ..grading.supervisor import Limits

    limits = Limits(
        number(options.cell_timeout, "--cell-timeout", 1),
        number(options.timeout, "--timeout", 1),
        number(options.memory, "--memory", 400),
    )
    ready = Grader([VISIBLE, *more_checks], limits)
    if find_spec("numba"):
        from ..series import kernel  # noqa: F401  (compiled here, not in a student's time)

    return ready


def run(options: argparse.Namespace) -> int:
    """Grade a class's notebooks. This runs their code with your rights: it is no sandbox."""
    from ..grading.feedback import write_answers, write_feedback
    from ..grading.gradebook import Gradebook
    from ..grading.submissions import Finder
    from ..grading.writing import as_text

    jobs, book = whole(options.jobs, "--jobs"), Gradebook(options.out, options.resume)
    with Finder(options.submissions) as found:
        if not found.submissions:
            raise ValueError(f"There is no notebook in {options.submissions}. Check the path.")
        marker = grader(options.checks, options)
        left = [submission for submission in found.submissions if submission.name not in book]
        usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # ends the kernels too
        try:
            with closing(marker.grade(left, jobs)) as grades:
                for grade in progress_bar(grades, "Grading", "notebook", total=len(left)):
                    if options.feedback:
                        write_feedback(grade, options.feedback)
                    book.add(grade)
        except KeyboardInterrupt:
            print(f"Interrupted after {len(book.rows)}. Go on with --resume.", file=sys.stderr)
            raise
        finally:
            signal.signal(signal.SIGTERM, usual)
        answers = options.out.with_name(f"{options.out.stem}-written-answers.html")
        written = write_answers(found.submissions, marker.files, options.checks, answers)

    statuses = Counter(row["status"] for row in book.rows)
    print(f"Wrote {options.out}:", ", ".join(f"{n} {status}" for status, n in statuses.items()))
    notes = {
        f"The earlier table is now {book.backup}.": book.backup,
        f"The written answers, for you to mark, are in {answers}.": written,
        f"The students' feedback is in {options.feedback}.": options.feedback,
        "Only the visible checks were run. Add hidden ones with --checks.": not options.checks,
        f"Left out, as they are not notebooks: {', '.join(map(as_text, found.others[:20]))}"
        + f" and {len(found.others) - 20} more" * (len(found.others) > 20): found.others,
    }
    print(*(note for note, applies in notes.items() if applies), sep="\n")
    for row in book.rows:
        if row["status"] == "error":
            raise ValueError(f"{row['file']} was not graded. {row['note']} Then use --resume.")
    return 0


def limit_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, default, unit, what in (
        ("--cell-timeout", 30, "SECONDS", "for one statement of a cell, or one check"),
        ("--timeout", 300, "SECONDS", "for a whole notebook"),
        ("--memory", 2000, "MB", "for a notebook's processes"),
    ):
        text = f"{what} (default: {default})"
        parser.add_argument(flag, type=float, default=default, metavar=unit, help=text)


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("submissions", type=Path, help="a folder, or a zip as Moodle or Canvas exports it")
    add("--out", type=Path, default="grades.csv", metavar="FILE", help="(default: grades.csv)")
    add("--checks", type=Path, action="append", default=[], metavar="DIR", help="more checks")
    add("--feedback", type=Path, metavar="DIR", help="write a page for each student here")
    add("--resume", action="store_true", help="keep the rows of --out, and grade the others")
    add("--jobs", type=int, default=min(os.cpu_count() or 1, 4), help="notebooks at a time")
    limit_arguments(parser)
