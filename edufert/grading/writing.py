"""Writing a grading's files: whole or not at all, and with students' text as text."""

import itertools
import os
from pathlib import Path

from ..patience import replace_file


def as_text(text: str) -> str:
    """Text that no spreadsheet takes for a formula and no terminal for a command."""
    text = "".join(
        c if c.isprintable() or c.isspace() and c > "\x9f" else ascii(c)[1:-1] for c in text
    )
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def earlier_name(path: Path) -> Path:
    """The first of NAME-earlier-1, NAME-earlier-2, ... that is free."""
    names = (path.with_stem(f"{path.stem}-earlier-{i}") for i in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def write_whole(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption leaves the old one or the new."""
    try:
        replace_file(path, text.encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise ValueError(
            f"Cannot write {path} ({error.strerror}). Close any program that has it open, or "
            "choose another place. --resume keeps the marks so far."
        ) from None
