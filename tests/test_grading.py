"""`edufert check` and `edufert grade`, on notebooks as students hand them in."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
import zipfile

import psutil
import pytest

from edufert.cli import main
from edufert.grading import Exercise, close, submissions
from edufert.grading.checking import VISIBLE, known, list_checks
from edufert.grading.marks import UNDIAGNOSED, Check, Marks
from tools import ROOT

DATA, HIDDEN = ROOT / "tests" / "data", ROOT / "solutions" / "hidden"
CHECKS = """
import pytest
from edufert.grading import close

@pytest.mark.task("double", points=2)
@pytest.mark.parametrize("x", [1, 5, 7])
def test_double(answer, x):
    close(answer(x), x + x, "Twice as much.", {"That is the square.": x * x})

@pytest.mark.task("is_even", points=4)
def test_even(answer):
    close([answer(2), answer(3)], [True, False], "Look at the remainder.")
"""
START = 'exercise = Exercise("own")'
DOUBLE = "def double(x):\n    return 2 * x"
EVEN = "def is_even(x):\n    return np.remainder(x, 2) == 0"  # a NumPy boolean
STUB = "def double(x):\n    raise NotImplementedError"


def notebook(*cells, text=(), **metadata):
    cells = [{"cell_type": "code", "source": source, "outputs": []} for source in cells]
    cells += [{"cell_type": "markdown", "source": source} for source in text]
    return json.dumps({"cells": cells, "metadata": metadata, "nbformat": 4})


@pytest.fixture
def grade(tmp_path, monkeypatch):
    """Grade files, given by name, with a lecturer's own exercise. Returns the rows by file."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "checks").mkdir()
    (tmp_path / "checks" / "test_own.py").write_text(CHECKS, "utf-8")

    def run(files, *options, source="class"):
        for name, content in files.items():
            (tmp_path / source / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / source / name).write_text(content, "utf-8")
        assert main(["grade", source, "--checks", "checks", *map(str, options)]) == 0
        for name, content in files.items():
            assert (tmp_path / source / name).read_text("utf-8") == content
        return rows()

    return run


def rows():
    with open("grades.csv", encoding="utf-8", newline="") as file:  # noqa: PTH123
        return {row["file"]: row for row in csv.DictReader(file)}


def scores(table):
    return {name: row["score"] for name, row in table.items()}


def test_untidy_notebooks_keep_their_marks(grade):
    untidy = {
        "reordered": [EVEN, "print(double(1))\n" + DOUBLE, START],
        "stub copied": [START, DOUBLE, EVEN, STUB],
        "names reused": [START, DOUBLE, EVEN, "double = double(4); np = 3", "is_even = print"],
        "shell": [
            "%pip install nothing\n!exit 1\n%matplotlib qt",
            START,
            "%%time\n" + DOUBLE,
            EVEN,
        ],
        "waits": [START, "input('Name?')\nbreakpoint()\nraise SystemExit\n" + DOUBLE, EVEN],
        "syntax": [START, "def (", DOUBLE, "open('here.txt', 'w').close()", EVEN],
    }
    elsewhere = {"kernelspec": {"name": "conda-env-thesis-py"}}
    table = grade({f"{name}.ipynb": notebook(*c, **elsewhere) for name, c in untidy.items()})
    assert set(scores(table).values()) == {"10"} and len(table) == len(untidy)
    assert "Code cell 2 cannot be read" in table["syntax.ipynb"]["note"]
    assert not any(ROOT.glob("here.txt")) and sorted(os.listdir("class")) == sorted(table)  # noqa: PTH208


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("while True:\n        try: __import__('time').sleep(9)\n        except: pass", "seconds"),
        ("while True: print('x' * 9999)", "printing more than"),
        ("a = []\n    while True: a.append(np.ones(5_000_000))", "MB of memory"),
        ("__import__('os')._exit(1)", "ended Python"),
    ],
    ids=["error", "loop", "output", "memory", "crash"],
)
def test_a_task_that_goes_wrong_costs_only_its_own_marks(code, words, grade, tmp_path):
    cells = [START, f"def double(x):\n    {code}", "double(1)", EVEN]
    seconds = 2 if words == "seconds" else 60
    options = ["--cell-timeout", seconds, "--memory", 500, "--feedback", "pages"]
    row = grade({"a.ipynb": notebook(*cells)}, *options)["a.ipynb"]
    assert [row[k] for k in ("status", "task:double", "task:is_even")] == ["graded", "0", "4"]
    assert "Code cell 3" in row["note"]
    assert next(tmp_path.glob("pages/*.html")).read_text("utf-8").count(words) == 2


def test_the_whole_notebook_has_a_limit_too(grade):
    row = grade({"a.ipynb": notebook(START, "while True: pass")}, "--timeout", 2)["a.ipynb"]
    assert (row["status"], row["score"], row["max_score"]) == ("stopped", "0", "10")


def test_no_process_is_left(grade, tmp_path):
    # The grandchild outlives its parent, so no walk down the family tree finds it.
    start = "import subprocess, sys; print(subprocess.Popen([sys.executable, '-c', {!r}], {}).{})"
    inner = start.format("import time; time.sleep(300)", "stdout=-3, start_new_session=True", "pid")
    outer = start.format(inner, f"stdout=open({str(tmp_path / 'pid')!r}, 'w')", "wait()")
    grade({"a.ipynb": notebook(START, outer)})
    assert gone(int((tmp_path / "pid").read_text("utf-8")))


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_what_cannot_be_graded_is_not_a_zero(grade):
    whole = notebook(START, DOUBLE)
    forged = json.loads(notebook(START, "print('double: passed, 6 of 6 points')"))
    forged["cells"][1]["outputs"] = [{"output_type": "stream", "text": "Total: 10 of 10 points"}]
    files = {
        "cut.ipynb": whole[:60],
        "pdf.ipynb": "%PDF-1.7",
        "list.ipynb": '{"cells": [1]}',
        "other.ipynb": notebook(DOUBLE),
        "forged.ipynb": json.dumps(forged),
        "wrong.ipynb": notebook(START, "def double(x): return -x", "def is_even(x): return 1"),
        "sub/folder/no suffix": notebook(DOUBLE, edufert={"exercise": "own"}),
        ".ipynb_checkpoints/a.ipynb": whole,
        "data.csv": "year,age",
    }
    table = grade(files)
    assert {name: (r["status"], r["score"], r["max_score"]) for name, r in table.items()} == {
        "cut.ipynb": ("unreadable", "", ""),
        "pdf.ipynb": ("unreadable", "", ""),
        "list.ipynb": ("unreadable", "", ""),
        "other.ipynb": ("not recognised", "", ""),
        "forged.ipynb": ("not attempted", "0", "10"),
        "wrong.ipynb": ("graded", "0", "10"),
        "sub/folder/no suffix": ("graded", "6", "10"),
    }
    assert "PDF" in table["pdf.ipynb"]["note"] and "cut off" in table["cut.ipynb"]["note"]


def test_an_export_is_read_and_its_names_and_answers_stay_text(grade, tmp_path):
    text = ["## Written question 1\nWhy?", "<script>because</script>", "## Your total"]
    work = notebook(START, "def double(x): raise ValueError('<img src=x>')", EVEN, text=text)
    with zipfile.ZipFile("own.zip", "w") as archive:
        archive.writestr("work.ipynb", work)
    with zipfile.ZipFile("export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("own.zip", "Zoë <b>_123_assignsubmission_file/own.zip")
        for name in ("=1+1.ipynb", "../outside.ipynb", "__MACOSX/._a.ipynb"):
            archive.writestr(name, "")
    solution = notebook(text=[text[0], "**Rubric.** One point for a reason."])
    (tmp_path / "checks" / "own.ipynb").write_text(solution, "utf-8")
    assert scores(grade({}, "--feedback", "pages", source="export.zip")) == {
        "'=1+1.ipynb": "",
        "../outside.ipynb": "",
        "Zoë <b>_123_assignsubmission_file/own.zip/work.ipynb": "4",
    }
    assert not (tmp_path.parent / "outside.ipynb").exists()
    pages = [path.read_text("utf-8") for path in tmp_path.glob("pages/*")]
    answers = (tmp_path / "grades-written-answers.html").read_text("utf-8")
    assert len(pages) == 3 and "&lt;img src=x&gt;" in "".join(pages)
    assert "&lt;script&gt;because" in answers and "One point for a reason" in answers
    markup = ("<b>", "<img src=x", "<script>because")
    assert not any(tag in page for page in [*pages, answers] for tag in markup)
    assert "<script" not in "".join(pages)
    assert "Rubric" not in "".join(pages)


def test_a_guess_is_shown_only_for_a_tasks_first_failed_check():
    hints = [f"{UNDIAGNOSED} First.", f"{UNDIAGNOSED} Later.", "This is the mean.", None]
    marks = Marks([Check(str(i), "double", 1, hint) for i, hint in enumerate(hints)])
    assert marks.hints == [hints[0], hints[2]]
    assert "partly passed, 1 of 4" in repr(marks)


def test_an_archive_does_not_unpack_without_bound(grade, monkeypatch, capsys):
    monkeypatch.setattr(submissions, "LARGEST_FILE", 1000)
    with zipfile.ZipFile("export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "abc":
            archive.writestr(f"{name}.ipynb", " " * 10**6)
    assert "larger than" in grade({}, source="export.zip")["a.ipynb"]["note"]
    monkeypatch.setattr(submissions, "LARGEST_ARCHIVE", 2500)
    assert main(["grade", "export.zip"]) == 2
    assert "counting up to 'c.ipynb'" in capsys.readouterr().err


def test_no_earlier_table_or_other_file_is_lost(grade, tmp_path):
    grade({"a.ipynb": ""})
    edited = (tmp_path / "grades.csv").read_bytes().replace(b"unreadable", b"excused")
    (tmp_path / "grades.csv").write_bytes(edited)
    assert grade({"b.ipynb": ""}, "--resume")["a.ipynb"]["status"] == "excused"
    assert grade({})["a.ipynb"]["status"] == "unreadable"
    assert "excused" in (tmp_path / "grades-earlier-1.csv").read_text("utf-8")
    assert main(["grade", "class", "--out", "checks/test_own.py"]) == 2
    assert (tmp_path / "checks" / "test_own.py").read_text("utf-8") == CHECKS


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send a signal to one process")
def test_marks_survive_an_interruption(grade, tmp_path):
    pid = tmp_path / "pid"
    hang = f"import os, time; open({str(pid)!r}, 'w').write(str(os.getpid())); time.sleep(300)"
    (tmp_path / "class").mkdir()
    for name, cell in (("a", DOUBLE), ("b", hang)):
        (tmp_path / "class" / f"{name}.ipynb").write_text(notebook(START, cell), "utf-8")
    command = [sys.executable, "-m", "edufert", "grade", "class", "--checks=checks", "--jobs=1"]
    with subprocess.Popen(command) as grader:
        while grader.poll() is None and not (pid.exists() and pid.stat().st_size):
            time.sleep(0.2)
        grader.send_signal(signal.SIGTERM)
    assert grader.returncode == 130 and gone(int(pid.read_text("utf-8")))
    assert scores(rows()) == {"a.ipynb": "6"}
    done = grade({"b.ipynb": notebook(START, EVEN)}, "--resume")
    assert scores(done) == {"a.ipynb": "6", "b.ipynb": "4"}


def test_a_notebook_handed_in_earlier_is_still_graded(grade, capsys):
    """Never edit this file: it stands for the notebooks that students have stored."""
    frozen = DATA / "submission-format-1.ipynb"
    row = grade({}, "--checks", HIDDEN, source=str(frozen))[frozen.name]
    # Its drift is right. Its interval has 1.96 at any level, and two tasks are untouched.
    assert (row["exercise"], row["score"], row["max_score"]) == ("04-random-walk", "4", "14")
    assert main(["check", str(frozen)]) == 1
    said = capsys.readouterr().out
    assert "Total: 3 of 10" in said and "not attempted" in said and "visible checks only" in said


def test_no_exercise_or_task_loses_its_id():
    files = known([VISIBLE])
    for name, tasks in json.loads((DATA / "task_ids.json").read_text("utf-8")).items():
        assert {check.task for check in list_checks(files.pop(name))} == set(tasks)
    assert not files, "add the new exercise to task_ids.json"


def test_hidden_checks_catch_what_the_visible_ones_let_through(grade, tmp_path, capsys):
    (tmp_path / "hidden").mkdir()
    hidden = CHECKS.replace("[1, 5, 7]", "[-1]").partition('@pytest.mark.task("is_even"')[0]
    (tmp_path / "hidden" / "test_own.py").write_text(hidden, "utf-8")
    work = notebook(START, "double = lambda x: 2 * abs(x)", EVEN)
    row = grade({"a.ipynb": work}, "--checks", "hidden")["a.ipynb"]
    assert (row["score"], row["max_score"]) == ("10", "12")
    (tmp_path / "a.ipynb").write_text(work, "utf-8")
    assert main(["check", "a.ipynb"]) == 0
    assert "visible checks only" in capsys.readouterr().out


def test_faulty_checks_are_the_lecturers_error_not_the_students(grade, tmp_path, capsys):
    (tmp_path / "checks" / "test_own.py").write_text("import nothing_of_this_name", "utf-8")
    (tmp_path / "a.ipynb").write_text(notebook(START), "utf-8")
    assert main(["grade", "a.ipynb", "--checks", "checks"]) == 2
    assert "nothing_of_this_name" in capsys.readouterr().err
    assert rows()["a.ipynb"]["status"] == "error"
    (tmp_path / "mended").mkdir()
    (tmp_path / "mended" / "test_own.py").write_text(CHECKS, "utf-8")
    assert main(["grade", "a.ipynb", "--checks", "mended", "--resume"]) == 0
    assert rows()["a.ipynb"]["status"] == "not attempted"


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("def double(x): return x * x", "That is the square."),
        ("def double(x): print(x)", "returned None"),
        ("def double(x): return str(2 * x)", "got a str"),
        ("def double(x): return [x, x]", "Expected one number, but got 2 numbers"),
        ("def double(x): exit_code = 1; raise SystemExit", "stopped with SystemExit"),
        ("def double(): pass", "takes 0 positional arguments"),
        ("def other(): raise NotImplementedError\ndef double(x): other()", "calls `other`"),
        ("def double(x): return np.exp(x) ^ 2\nimport numpy as np", "a power is `**`"),
        ("double = 2", "not a function"),
        (STUB, "not attempted, 0 of 6"),
        ("", "no function `double`"),
        ("import numpy\ndef double(x): return numpy.float32(2 * x)", "passed, 6 of 6"),
    ],
)
def test_the_call_in_a_notebook_hints_and_never_raises(code, said, grade):
    names = {"Exercise": Exercise}
    exec(f"{START}\n{code}", names)
    assert said in repr(names["exercise"].check("double"))
    assert names["exercise"].passed("double") == ("passed" in said)
    assert '"double", "is_even"' in repr(names["exercise"].check("doubel"))


def test_a_number_is_not_spread_over_an_array():
    with pytest.raises(AssertionError, match="Expected 2 numbers"):
        close(1, [1, 1], "")


def test_an_answer_in_a_notebook_that_does_not_count_is_still_shown(grade, tmp_path):
    question = "## Written question 1\n\nWhy? (2 points)"
    folder = "Ann Simulated_11_assignsubmission_file"
    files = {
        f"{folder}/code.ipynb": notebook(START, DOUBLE, EVEN, text=[question]),
        f"{folder}/words.ipynb": notebook(START, text=[question, "Because it halves."]),
    }
    assert list(scores(grade(files)).values()) == ["10"]
    page = (tmp_path / "grades-written-answers.html").read_text("utf-8")
    assert "Because it halves." in page and "words.ipynb" in page
