"""A refusal that shows what was seen, asks for every open choice, and ends in a call that works."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ..summary import listed

T = TypeVar("T")
Options = dict[str, Any]

LISTS = ("population", "missing")  # options that gather one value for each choice
ATTEMPTS = 30  # readings of the table in memory, in search of a call that works


def choices(values: Iterable[object]) -> str:
    return listed((repr(str(value)[:80]) for value in values), 60)


class Undecided(ValueError):
    """The user must set an option. `proposals` are values for it, the likeliest first."""

    def __init__(self, message: str, option: str = "", proposals: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.proposals = list(proposals)


class SeveralPlaces(Undecided):
    """The file holds several countries or regions."""


class Refusal(ValueError):
    """Why a file was not read. `options` are those of a call that works, if one was found."""

    causes: str
    seen: str
    options: Options | None
    has_several_places: bool

    def text(self, causes: str, call: str | None) -> str:
        """The message, with its remedies in Python's words or in those of a command."""
        lines = [causes]
        if call:
            lines += [
                "This reads it, with a first choice wherever there are several:",
                f"    {call}",
            ]
        if self.seen:
            lines.append(self.seen)
        return "\n".join(lines)


def as_list(value: Any) -> list[Any]:
    """The values of an option that may be given none, one or several."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | tuple) else [value]


def _with(options: Options, name: str, value: Any) -> Options:
    before = options.get(name)
    if name in LISTS and before is not None:
        value = [*as_list(before), value]
    return options | {name: value}


def _settle(
    read: Callable[[Options], object], options: Options, error: ValueError
) -> tuple[list[ValueError], Options | None]:
    """Follow the proposals until the file reads. Returns the errors on the way, and the options."""
    stack = [([error], options)]
    first_dead_end: list[ValueError] = []
    attempts = 0
    while stack:
        errors, tried = stack.pop()
        last = errors[-1]
        if not isinstance(last, Undecided) or not last.proposals or attempts >= ATTEMPTS:
            first_dead_end = first_dead_end or errors
            continue
        proposal = _with(tried, last.option, last.proposals[0])
        if last.proposals[1:]:  # to come back to, if this one leads nowhere
            rest = Undecided(str(last), last.option, last.proposals[1:4])
            stack.append(([*errors[:-1], rest], tried))
        attempts += 1
        try:
            read(proposal)
        except ValueError as further:
            if str(further) == str(last):
                first_dead_end = first_dead_end or errors
            else:
                stack.append(([*errors, further], proposal))
        else:
            return errors, proposal
    return first_dead_end, None


def call_of(function: str, first_argument: str, options: Options) -> str:
    """The call as the user would type it."""
    given = [f"{name}={value!r}" for name, value in options.items() if value is not None]
    return f"ef.{function}({', '.join([first_argument, *given])})"


def explained(
    read: Callable[[Options], T],
    options: Options,
    name: str,
    seen: Callable[[], str],
    call: Callable[[Options], str],
) -> T:
    """What `read` makes of the options. If it fails, a Refusal for the file called `name`."""
    try:
        return read(options)
    except ValueError as error:
        errors, working = _settle(read, options, error)
        causes = f"Cannot read {name}. " + "\nThen: ".join(map(str, errors))
        refusal = Refusal()
        refusal.causes = causes
        refusal.seen = seen()
        refusal.options = working
        refusal.has_several_places = isinstance(error, SeveralPlaces)
        refusal.args = (refusal.text(causes, call(working) if working else None),)
        raise refusal from None
