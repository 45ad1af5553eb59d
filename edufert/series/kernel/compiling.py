"""How the kernel is compiled, and where the machine code is kept."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity, which the optimiser rejects like any bad step.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
config: Any = numba.config
njit: Any = numba.njit  # its annotations leave out the options used here


def _cache_folder() -> str:
    """A folder of the user's, so that a read-only installation is cached too.

    numba notices a change to a function's own file but not to the files it calls,
    so the name depends on all of them.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    root = config.CACHE_DIR or platformdirs.user_cache_dir("edufert", appauthor=False)
    return str(Path(root) / f"kernel-{hashlib.sha256(sources).hexdigest()[:12]}")


CACHE = _cache_folder()


def compiled(function: Function) -> Function:
    """Compile a function on first use, and keep the result on disk."""
    dispatcher = njit(function, _nrt=True, **OPTIONS)
    usual, config.CACHE_DIR = config.CACHE_DIR, CACHE
    with suppress(RuntimeError):  # nowhere to write: every process compiles for itself
        dispatcher.enable_caching()
    config.CACHE_DIR = usual
    return dispatcher


def inner(function: Function) -> Function:
    """Compile a function that only the kernel calls and that creates no array.

    It then needs no reference counting, which costs as much as the arithmetic here.
    """
    return njit(function, _nrt=False, no_cpython_wrapper=True, **OPTIONS)


class _Notice(event.Listener):
    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.said = True
            print(
                "edufert: compiling the ARIMA kernel (10 to 20 seconds, once per installation).",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, _: event.Event) -> None:
        pass


def announced() -> AbstractContextManager[Any]:
    """Tell the user if anything has to be compiled inside this `with` block."""
    return event.install_listener("numba:compile", _Notice())
