"""What the user is told when a file cannot be turned into cells."""

from collections.abc import Iterator
from contextlib import contextmanager

from ... import limits
from ...notices import silenced

SMALLER = "Keep only the population and the columns that you need."


class Unreadable(ValueError):
    """One of this reader's own refusals, as opposed to a library's."""


@contextmanager
def guarded(what: str) -> Iterator[None]:
    """Libraries fail on a damaged file in many ways. All of them mean the same to the user."""
    try:
        with silenced():
            yield
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # what a library in Rust raises is not always an Exception
        raise Unreadable(
            f"It is a damaged or locked {what} ({str(error)[:80] or type(error).__name__}). "
            "Download it again, or save the table as CSV."
        ) from error


def not_installed(what: str, package: str) -> Unreadable:
    """The refusal for a file that needs a library of the extra `formats`."""
    return Unreadable(
        f"It is {what}, which needs the package {package}. In the course's folder, run "
        f"`python course.py install`; anywhere else, `python -m pip install {package}`. "
        "Or save the table as CSV."
    )


def check_bytes(unpacked: int) -> None:
    if unpacked > limits.FILE_BYTES:
        raise Unreadable(f"It unpacks to more than {limits.FILE_BYTES:,} bytes. {SMALLER}")


def check_cells(cells: int, what: str = "The sheet") -> None:
    if cells > limits.CELLS:
        raise Unreadable(f"{what} has more than {limits.CELLS:,} cells. {SMALLER}")


def check_long_table(rows: int, columns: int) -> None:
    """Data that become a long table have the limits of the CSV file that they would be."""
    most = limits.CELLS // 10
    if rows > most:
        raise Unreadable(f"As a table it has more than {most:,} rows. {SMALLER}")
    check_cells(rows * columns, "As a table it")
