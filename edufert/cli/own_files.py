"""The user's own files for `edufert project`, and the options of their readers."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..readers.refusals import LISTS, Refusal
from ..report.assumptions import Given
from .remedies import as_a_command, with_flags

T = TypeVar("T")


def _value(name: str, text: str) -> str | float:
    """An option's value: a number where the reader wants one, and otherwise text."""
    if name in ("year", "unit", "per") and re.fullmatch(r"\d{1,9}", text):
        return int(text)
    if name == "probabilities" and text.capitalize() in ("True", "False"):
        return text.capitalize() == "True"
    return text


class OwnFile:
    """A file that was given as `--flag`, with the `settings` NAME=VALUE of `--flag-option`."""

    def __init__(
        self, path: Path, flag: str, settings: list[str], population: str | None, typed: list[str]
    ) -> None:
        self._typed = typed  # the whole command
        self.path = path
        self._flag = flag
        self._settings = settings
        self._population = population

    def _options(self, names: list[str]) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for setting in self._settings:
            name, equals, text = setting.partition("=")
            name = name.strip().replace("-", "_")
            if not equals or name not in names:
                raise ValueError(
                    f"--{self._flag}-option takes NAME=VALUE, not {setting!r}. The names are "
                    f"{', '.join(names)}."
                )
            if name in LISTS:  # once for each column that has several, or each mark
                options.setdefault(name, []).append(text)
            else:
                options[name] = _value(name, text)
        return options

    def _as_flag(self, name: str, value: Any) -> list[str]:
        """How the user sets an option of this file's reader."""
        if self._flag == "base" and name == "year":
            return ["--from"] if value is None else ["--from", str(value)]
        return [f"--{self._flag}-option", f"{name}={'VALUE' if value is None else value}"]

    def _read(self, reader: Callable[..., T], options: dict[str, Any]) -> T:
        """`--population` is added to the options if the file holds several."""
        try:
            return reader(self.path, **options)
        except Refusal as refusal:
            if self._population is None or not refusal.has_several_places:
                raise
        options["population"] = [self._population, *options.get("population", [])]
        return reader(self.path, **options)

    def read(self, reader: Callable[..., T], **fixed: Any) -> Given[T]:
        """What the reader makes of the file."""
        names = [name for name in inspect.signature(reader).parameters if name != "path"]
        options = self._options([name for name in names if name not in fixed]) | fixed
        names = [name for name in names if name not in fixed or name == "year"]
        try:
            value = self._read(reader, options)
        except Refusal as refusal:
            raise as_a_command(refusal, options, names, self._as_flag, self._typed) from None
        except ValueError as error:
            raise ValueError(with_flags(str(error), names, self._as_flag)) from None
        notes = value.attrs["notes"] if hasattr(value, "attrs") else value.notes  # type: ignore[attr-defined]
        notes[:] = [with_flags(note, names, self._as_flag) for note in notes]
        arguments = [repr(str(self.path)), *(f"{name}={each!r}" for name, each in options.items())]
        return Given(value, f"ef.{reader.__name__}({', '.join(arguments)})", self.path.name)
