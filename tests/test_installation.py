"""The package away from the checkout, and what importing it costs."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

import course
from tools import ROOT


def run(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, encoding="utf-8", errors="replace", **options
    )
    assert done.returncode == 0, done.stderr
    return done


def test_importing_loads_no_heavy_library():
    loaded = run(sys.executable, "-c", "import sys, edufert.cli; print(*sys.modules)").stdout
    assert not {"numba", "statsmodels", "matplotlib", "scipy", "pooch"} & set(loaded.split())


def test_the_lock_has_every_dependency_and_no_address():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lock = (ROOT / "requirements.lock").read_text("utf-8")
    wanted = sum(project["optional-dependencies"].values(), project["dependencies"])
    names = {re.match(r"[\w-]+", requirement)[0] for requirement in wanted} - {"edufert"}
    assert names <= set(re.findall(r"^([\w-]+)==", lock, re.MULTILINE))
    assert "://" not in lock


def test_an_unknown_task_is_refused_with_the_list_of_tasks():
    done = subprocess.run([sys.executable, ROOT / "course.py", "bulid"], capture_output=True)
    assert done.returncode == 2
    assert b"python course.py lab" in done.stdout


def test_an_interrupted_installation_is_done_afresh(tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(course, "VENV", tmp_path)
    monkeypatch.setattr(course, "STAMP", tmp_path / "installed.txt")
    monkeypatch.setattr(course, "works", lambda *parts, **_: commands.append(parts) or True)
    course.install()
    assert "--reinstall" in commands[-1]
    course.STAMP.write_text("another lock", "utf-8")
    course.install()
    assert "--reinstall" not in commands[-1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_it_runs_outside_the_checkout_and_writes_nothing_into_itself(kind, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "edufert", source / "edufert")
    shutil.copytree(ROOT / "exercises", source / "exercises")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip, offline = (
        [sys.executable, "-m", "pip"],
        ["--no-deps", "--no-build-isolation", "--no-index"],
    )
    if kind == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        (what,) = tmp_path.glob("*.whl")
    elif shutil.which("git"):
        git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run(*git, *step, cwd=source)
        what = f"git+{source.as_uri()}"
    else:
        pytest.skip("git is not installed")
    run(*pip, "install", *offline, "--target", site, what)
    installed = set(site.rglob("*"))

    own = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    own["TQDM_DISABLE"] = "1"
    options = {"cwd": tmp_path, "env": os.environ | own}
    where = run(sys.executable, "-c", "import edufert; print(edufert.__file__)", **options)
    assert str(site) in where.stdout
    command = shutil.which("edufert", path=site / "bin")
    arima = ["--model=lee-carter", "--components=1", "--years=2005:"]  # this one needs the kernel
    first, second = (run(command, "forecast", *arima, **options) for _ in range(2))
    assert "compiling" in first.stderr
    assert (second.stderr, second.stdout) == ("", first.stdout)
    assert (tmp_path / "forecast" / "summary.csv").read_text("utf-8").count("\n") == 16
    solution = shutil.copy(ROOT / "solutions" / "04-random-walk.ipynb", tmp_path)
    assert "visible checks only" in run(command, "check", solution, **options).stdout
    assert set(site.rglob("*")) == installed
