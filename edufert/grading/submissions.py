"""Finding the notebooks in a folder or an archive. An archive is read, never unpacked."""

import io
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ..patience import patiently
from .rows.students import origin_of

LARGEST_FILE = 100_000_000  # bytes
LARGEST_ARCHIVE = 5_000_000_000  # unpacked, the archives within it included
MOST_FILES = 20_000
DEEPEST = 2  # a student's own archive within the class's
CLUTTER = {".ipynb_checkpoints", "__MACOSX", ".git", ".venv", "__pycache__", ".DS_Store"}


@dataclass(frozen=True)
class Submission:
    """A file by its name within the folder or archive. It is read only when it is needed."""

    name: str
    open: Callable[[], IO[Any]]
    # Its time stamps in seconds, from the outermost archive inwards. 0 is unknown, as in a folder,
    # where copying or opening a file changes its date.
    saved: tuple[float, ...] = (0,)

    def read(self, most: int | None = None) -> bytes:
        """The contents, or their first bytes."""
        try:
            with patiently(self.open) as file:
                content = file.read(most or LARGEST_FILE + 1)
        except Exception as error:  # a damaged or locked archive fails in many ways
            cause = getattr(error, "strerror", None) or str(error)[:200]
            raise ValueError(f"It cannot be opened ({cause}). Ask for it again.") from error
        if len(content) > LARGEST_FILE:
            raise ValueError(f"It is larger than {LARGEST_FILE / 1e6:g} MB. Clear its outputs.")
        return content


def _failing(reason: str) -> IO[bytes]:
    raise OSError(reason)


def repaired(name: str) -> str:
    """Many programs write UTF-8 into a zip without saying so, and Python then reads it as DOS."""
    with suppress(UnicodeError):
        return name.encode("cp437").decode("utf-8")
    return name


def _stamp(member: zipfile.ZipInfo) -> float:
    try:
        return datetime(*member.date_time, tzinfo=UTC).timestamp()
    except ValueError:
        return 0


def _distinct(files: Iterator[Submission]) -> Iterator[Submission]:
    """A zip can hold one name twice."""
    seen = Counter[str]()
    for file in files:
        seen[file.name] += 1
        count = seen[file.name]
        yield file if count == 1 else replace(file, name=f"{file.name} [{count}]")


class Finder(ExitStack):
    """The submissions under a path. It keeps an archive open until its `with` block ends."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.others: list[Submission] = []  # files that are not notebooks
        # One student's folder or zip, taken out of an export, still tells whose it is.
        own_name = path.resolve().name
        prefix = f"{own_name}/" if origin_of(own_name).student.number else ""
        self._bytes = self._files = 0
        if path.is_dir():
            found = self._among(self._in_folder(path, prefix), 0)
        elif zipfile.is_zipfile(path) and path.suffix.lower() != ".ipynb":
            try:
                archive = self.enter_context(zipfile.ZipFile(path))
            except (zipfile.BadZipFile, NotImplementedError) as error:
                raise ValueError(f"{path} is damaged ({error}). Download it again.") from error
            found = self._among(self._in_archive(archive.infolist(), prefix, archive.open), 1)
        elif path.is_file() and path.suffix.lower() != ".zip":
            found = iter([Submission(path.name, partial(path.open, "rb"))])
        else:
            raise ValueError(f"{path} is not a folder, a whole zip or a notebook. Check the path.")
        try:
            self.submissions = sorted(_distinct(found), key=lambda submission: submission.name)
        except BaseException:
            self.close()
            raise

    def _in_folder(self, folder: Path, prefix: str) -> Iterator[Submission]:
        for path in folder.rglob("*"):
            name = prefix + path.relative_to(folder).as_posix()
            if path.is_symlink():  # it could point at the solutions
                yield Submission(name, partial(_failing, "it is a link, not a file"))
            elif path.is_file():
                yield Submission(name, partial(path.open, "rb"))

    def _in_archive(
        self,
        members: list[zipfile.ZipInfo],
        prefix: str,
        open_member: Callable[..., IO[bytes]],
        outer_stamps: tuple[float, ...] = (),
    ) -> Iterator[Submission]:
        for member in members:
            if not member.is_dir():
                name = prefix + repaired(member.filename).replace("\\", "/")
                saved = (*outer_stamps, _stamp(member))
                self._bytes += min(member.file_size, LARGEST_FILE)
                if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    yield Submission(name, partial(open_member, member), saved)
                else:  # Python cannot bound what the other methods unpack
                    yield Submission(name, partial(_failing, "it is not in an ordinary zip"))

    def _among(self, files: Iterator[Submission], depth: int) -> Iterator[Submission]:
        for file in files:
            path = PurePosixPath(file.name)
            if CLUTTER & set(path.parts) or path.name.startswith("._"):
                continue
            self._files += 1
            if self._files > MOST_FILES or self._bytes > LARGEST_ARCHIVE:
                raise ValueError(
                    f"There are more than {MOST_FILES:,} files or {LARGEST_ARCHIVE / 1e9:g} GB, "
                    f"counting up to {file.name!r}. Remove what is not a submission."
                )
            if path.suffix.lower() == ".zip":
                yield from self._nested(file, depth + 1)
            elif path.suffix.lower() == ".ipynb" or _starts_like_a_notebook(file):
                yield file
            else:
                self.others.append(file)

    def _nested(self, file: Submission, depth: int) -> Iterator[Submission]:
        def unzipped() -> zipfile.ZipFile:
            return zipfile.ZipFile(io.BytesIO(file.read()))

        try:
            members = unzipped().infolist()
            if depth > DEEPEST or len(members) > MOST_FILES // 20:
                raise ValueError("it holds too many files, or archives within archives")
        except (ValueError, zipfile.BadZipFile, NotImplementedError) as error:
            yield Submission(file.name, partial(_failing, str(error)))
        else:
            files_before = self._files
            inside = self._in_archive(
                members, f"{file.name}/", lambda member: unzipped().open(member), file.saved
            )
            yield from self._among(inside, depth)
            if self._files == files_before:  # it is empty, but somebody handed it in
                self.others.append(file)


def _starts_like_a_notebook(file: Submission) -> bool:
    try:
        start = file.read(4000).removeprefix(b"\xef\xbb\xbf").lstrip()
    except ValueError:
        return False
    return start.startswith(b"{") and (b'"cells"' in start or b'"nbformat"' in start)
