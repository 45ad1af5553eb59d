"""Write a zip for students: the course without solutions, hidden checks or tests."""

import argparse
import zipfile
from pathlib import Path

import nbformat

from . import ROOT, book, exercises, notebooks

FOLDER = "demographic-forecasting"
# Named one by one, so that no stray file of the lecturer's, such as the marks, goes along.
PATTERNS = """
    course.py pyproject.toml requirements.lock _config.yml jupytext.toml LICENSE* CITATION.cff
    edufert/**/*.py edufert/datasets/registry.csv edufert/datasets/data/* exercises/checks/*.py
    book/*.md book/*.bib book/static/* notebooks/results/*.csv benchmarks/*.py benchmarks/*.R
    tools/*.py tools/*.R tools/lab_settings/**/*.json tools/lab_settings/**/*.css
    docs/commands.md docs/reading.md docs/methods.md docs/sliders.md docs/parallel.md
    docs/benchmarks.md docs/grading.md
""".split()
README = """# Demographic Forecasting

You need Python 3.11 to 3.13. In this folder:

```sh
python course.py        # install into .venv, build the book and open it
python course.py lab    # the chapters and the exercises in JupyterLab
```

The exercises are in `exercises/`, and the book's page "How the exercises work" explains them.
To check one before you hand it in:

```sh
python course.py edufert check exercises/my-exercise.ipynb
```
"""


def write(path: Path) -> Path:
    """Pack the handout. Exercises are generated anew, so none can hold a lecturer's trial."""
    if not exercises.names():
        raise SystemExit("This is already a handout. Make one from the full course.")
    files = {file for pattern in PATTERNS for file in ROOT.glob(pattern) if file.is_file()}
    files |= set(map(notebooks.stored_path, notebooks.names()))
    texts = {"README.md": README, "_toc.yml": book.contents(solutions=False)}
    for name in exercises.names():
        copy = exercises.student_copy(name, exercises.read(name))
        texts[f"exercises/{name}.ipynb"] = nbformat.writes(copy) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(files):
            archive.write(file, f"{FOLDER}/{file.relative_to(ROOT).as_posix()}")
        for name, text in texts.items():
            archive.writestr(f"{FOLDER}/{name}", text)
    return path


if __name__ == "__main__":
    argparse.ArgumentParser(prog="python course.py handout", description=__doc__).parse_args()
    print(f"Wrote {write(ROOT / '_build' / 'handout.zip')}")
