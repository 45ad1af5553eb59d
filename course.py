"""Set up the course's environment in .venv, and run a task in it.

python course.py                  build the book and open it
python course.py book --class     the same, without the solutions
python course.py lab              start JupyterLab on the chapters
python course.py test [--all]     run the tests; --all adds the slow ones
python course.py refresh [NAME]   for authors: re-execute changed chapters
python course.py pdf              the whole book as one PDF
python course.py handout          a zip for students, without solutions or hidden checks
python course.py edufert ARGS     the package's commands: try --help
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed.txt"  # written last, so that an interrupted installation is redone
TASKS = ("book", "lab", "test", "refresh", "pdf", "handout", "edufert")


def works(*arguments: object, quiet: bool = False) -> bool:
    """Run the environment's Python, with its messages kept off stdout."""
    command, output = [str(part) for part in (PYTHON, *arguments)], subprocess.DEVNULL
    try:
        if quiet:
            return subprocess.call(command, cwd=ROOT, stdout=output, stderr=output) == 0
        return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0
    except OSError:
        return False


def install() -> None:
    """Make the environment match the lock, unless it already does."""
    inputs = [(ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml")]
    wanted = hashlib.sha256(b"".join([*inputs, os.fsencode(ROOT)])).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text("utf-8") == wanted:
        return
    print("Installing the course into .venv. This takes a few minutes, once.", file=sys.stderr)
    # A package that was cut off halfway can look installed.
    interrupted = VENV.exists() and not STAMP.exists()
    STAMP.unlink(missing_ok=True)
    create = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if not works("-m", "pip", "--version", quiet=True) and subprocess.call(create):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv.")
    pip = ["-m", "pip", "install", "--disable-pip-version-check"]
    uv = ["-m", "uv", "pip", "install", "--python", str(PYTHON), "--compile-bytecode"]
    if interrupted:
        pip, uv = [*pip, "--ignore-installed"], [*uv, "--reinstall"]
    have_uv = works(*pip, "--quiet", "--constraint", "requirements.lock", "uv")
    for what in (["-r", "requirements.lock"], ["--no-deps", "--no-build-isolation", "-e", "."]):
        # uv is much faster, but only pip reads pip's settings for a mirror or a proxy.
        have_uv = have_uv and works(*uv, *what)
        if not have_uv and not works(*pip, *what):
            sys.exit("The installation failed; the cause is above. Mend it and run this again.")
    for link in VENV.glob("**/site-packages/*edufert*.pth"):
        # Python reads this file in the locale's encoding, which may not fit the folder's name.
        link.write_text(os.path.relpath(ROOT, link.parent) + "\n", "ascii")
    STAMP.write_text(wanted, "utf-8")


def main() -> int:
    task, *arguments = sys.argv[1:] or ["book"]
    if task not in TASKS:
        asked = task in ("-h", "--help", "help")
        print(__doc__ if asked else f"There is no task {task!r}.\n\n{__doc__}")
        return 0 if asked else 2
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer, not {sys.version.split()[0]}.")
    os.environ["PYTHONUTF8"] = "1"  # in an ASCII locale, venv fails on an accent in the path
    try:
        install()
    except KeyboardInterrupt:
        sys.exit("The installation was interrupted. Run this again to finish it.")
    # -P and no change of folder: the user's relative paths keep their meaning.
    command = [str(PYTHON), "-P", "-m", "edufert" if task == "edufert" else f"tools.{task}"]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for the task to answer
    return subprocess.call([*command, *arguments])


if __name__ == "__main__":
    sys.exit(main())
