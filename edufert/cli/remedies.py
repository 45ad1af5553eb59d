"""The reader's remedies are Python's arguments, such as per=1000. A command shows them as flags."""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..readers.refusals import Options, Refusal

Flag = Callable[[str, Any], list[str]]  # the words that set an option; the value may be None


def with_flags(text: str, names: Iterable[str], flag: Flag) -> str:
    """A note or a message, with a flag for each of these arguments."""

    def replaced(match: re.Match[str]) -> str:
        name, quoted, number, truth = match.groups()
        return " ".join(flag(name, truth == "True" if truth else quoted or number))

    return re.sub(rf'\b({"|".join(names)})=(?:"([^"]+)"|(\d+)|(True|False))?', replaced, text)


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\/=-]+", word) else '"' + word.replace('"', '""') + '"'


def _added(asked: Options, working: Options) -> list[tuple[str, Any]]:
    """The settings that the working options have beyond those that were asked for."""
    added = []
    for name, value in working.items():
        before = asked.get(name)
        if isinstance(value, list):
            count = len(before) if isinstance(before, list) else before is not None
            added += [(name, each) for each in value[count:]]
        elif value != before:
            added.append((name, value))
    return added


def as_a_command(
    refusal: Refusal, asked: Options, names: Iterable[str], flag: Flag, typed: Sequence[str]
) -> ValueError:
    """The refusal with flags, and with the command that was `typed`, completed so that it works."""
    command = None
    if refusal.options is not None:
        more = [word for setting in _added(asked, refusal.options) for word in flag(*setting)]
        command = " ".join(["edufert", *map(_quoted, [*typed, *more])])
    return ValueError(refusal.text(with_flags(refusal.causes, names, flag), command))
