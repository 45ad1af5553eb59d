"""`edufert check`."""

import argparse
import sys
from functools import partial
from pathlib import Path

from .grade import grader, limit_arguments


def run(options: argparse.Namespace) -> int:
    """Run an exercise notebook and its visible checks. Exits with 1 if any fails."""
    from ..grading.checking import STUDENTS_SEED, known
    from ..grading.exercise import VISIBLE_ONLY
    from ..grading.submissions import Submission

    path = options.notebook
    if not path.exists():
        raise ValueError(f"There is no file {path.absolute()}. Check its name and its folder.")
    if not path.is_file():
        raise ValueError(f"{path} is not a file. Give one notebook; for many, use edufert grade.")
    beside = [folder for folder in [path.parent / "checks"] if known([folder])]
    marker = grader(beside, options, STUDENTS_SEED)
    marker.files = {name: files[:1] for name, files in marker.files.items()}  # not a copy as well
    print(f"Running {path.name}...", file=sys.stderr, flush=True)
    (grade,) = marker.grade([Submission(path.name, partial(path.open, "rb"))])
    if grade.marks is None:
        raise ValueError(f"Cannot check {path}. {grade.problem}")
    print(f"Exercise {grade.exercise}", grade.marks, VISIBLE_ONLY, sep="\n")
    return int(bool(grade.marks.hints))


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", type=Path)
    limit_arguments(parser)
