"""Calling a student's function on behalf of a check."""

import copy
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from types import FrameType
from typing import Any

from .marks import NOT_ATTEMPTED

STOPPED = "Your function stopped"


def is_stub(function: Any) -> bool:
    """Whether a function still does nothing but raise NotImplementedError."""
    code = getattr(function, "__code__", None)
    return code is not None and code.co_names == ("NotImplementedError",)


def describe(error: BaseException) -> str:
    """An exception in one line."""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}".rstrip(": ")


def _watcher(forbidden: Sequence[Any], used: list[str]) -> Callable[..., None]:
    """A profiler that notes calls of these functions, classes and (by name) libraries.

    It sees the code that runs, so an alias or a detour through another function hides nothing.
    """
    libraries = tuple(f"{name}." for name in forbidden if isinstance(name, str))
    codes = {
        inspect.unwrap(function).__code__: thing.__name__
        for thing in forbidden
        for function in (vars(thing).values() if inspect.isclass(thing) else [thing])
        if inspect.isfunction(function)
    }

    def watch(frame: FrameType, event: str, _: Any) -> None:
        if event == "call" and not used:
            module = f"{frame.f_globals.get('__name__')}."
            if frame.f_code in codes:
                used.append(codes[frame.f_code])
            elif module.startswith(libraries) and not _importing(frame):
                used.append(module.partition(".")[0])

    return watch


def _importing(frame: FrameType) -> bool:
    return any(f.f_code.co_name == "_find_and_load" for f, _ in traceback.walk_stack(frame))


def _explain(task: str, error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    if isinstance(error, NotImplementedError) and frames:
        if frames[-1].name == task:
            return f"{NOT_ATTEMPTED}. Replace `raise NotImplementedError` by your code."
        return f"It calls `{frames[-1].name}`, which is not written yet."
    spaces = [frame.f_globals for frame, _ in traceback.walk_tb(error.__traceback__)][1:]
    own = [i for i, names in enumerate(spaces) if names is spaces[0]]
    line = frames[own[-1]].line if own else None  # the innermost of the student's own lines
    where = f" at `{line[:120]}`" if line else ""
    power = " In Python a power is `**`, not `^`." * ("xor" in str(error) or "for ^" in str(error))
    return f"{STOPPED}{where} with {describe(error)}{power}"


def guarded(task: str, names: Mapping[str, Any], forbidden: Sequence[Any]) -> Callable[..., Any]:
    """The student's function, such that whatever goes wrong in it becomes a hint."""
    if task not in names:
        raise AssertionError(f"{NOT_ATTEMPTED}. There is no function `{task}`: run its cell.")
    if not callable(function := names[task]):
        raise AssertionError(f"`{task}` is not a function. Run the cell that defines it again.")

    def answer(*arguments: Any, **options: Any) -> Any:
        arguments, options = copy.deepcopy((arguments, options))  # it may change its input
        used: list[str] = []
        earlier = sys.getprofile()
        sys.setprofile(_watcher(forbidden, used) if forbidden else earlier)
        try:
            result = function(*arguments, **options)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise AssertionError(_explain(task, error)) from error
        finally:
            sys.setprofile(earlier)
        if used:
            raise AssertionError(
                f"This task asks you to implement it yourself, without `{used[0]}`."
            )
        return result

    return answer
