"""The command `edufert`. A refusal prints one message and exits with 2."""

import argparse
import atexit
import gc
import io
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from . import check, data, forecast, grade, marks, project

COMMANDS = {
    "forecast": forecast,
    "project": project,
    "check": check,
    "grade": grade,
    "marks": marks,
    "data": data,
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="edufert", description="Demographic forecasting.")
    parser.add_argument("--version", action="version", version=f"edufert {__version__}")
    commands = parser.add_subparsers(required=True, dest="command")
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.run.__doc__, description=module.run.__doc__)
        command.set_defaults(run=module.run)
        module.arguments(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has a λ
    if arguments is None:  # a process of its own, which can tidy its memory less often
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    options = _parser().parse_args(arguments)
    options.typed = list(sys.argv[1:] if arguments is None else arguments)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            code = options.run(options)
        except ValueError as error:
            print(f"edufert: {error}", file=sys.stderr)
            code = 2
        except KeyboardInterrupt:
            code = 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print(f"edufert: warning: {message}", file=sys.stderr)
    return code
