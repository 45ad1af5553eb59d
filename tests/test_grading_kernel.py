"""What passes a check in Jupyter passes it in grading. The students here are simulated."""

import ast
import json
import os
import threading

import pytest
from hypothesis import Phase, given, seed, settings
from hypothesis import strategies as st

from edufert.grading.checking import list_checks
from edufert.grading.exercise import GRADING
from edufert.grading.marks import NOT_ATTEMPTED, Check, Marks
from edufert.grading.running.displays import displays
from edufert.grading.running.fingerprint import fingerprint
from edufert.grading.running.statements import Statement
from edufert.grading.supervisor import Limits, Run
from edufert.grading.text_cells import notes_on_text_cells

# Each way of writing an answer is a list of cells. F is the task, which doubles a number, and K a
# name of that answer's own.
RIGHT = "def F(x):\n    return 2 * x"
WRONG = "def F(x):\n    return x * x"  # right for 2 alone
USES_K = "def F(x):\n    return K * x"
CHECK = 'exercise.check("F")'
GUARD = 'if exercise.passed("first"):\n    '
WAYS = {
    "vectorized": ["def F(x):\n    return 2 * float(x)", "F = np.vectorize(F)"],
    "partial after a draft": [WRONG, "F = functools.partial(np.multiply, 2)"],
    "constant under passed": [GUARD + "K = 2", USES_K],
    "constant by way of another": ["K0 = 1", GUARD + "K0 = 2", "K = K0", USES_K],
    "list filled under passed": [
        "K = []", GUARD + "K0 = K\n    K0.append(2)", "def F(x):\n    return K[0] * x",
    ],
    "global set under passed": ["def K0():\n    global K\n    K = 2", GUARD + "K0()", USES_K],
    "defined under passed": [GUARD + "F = lambda x: x + x"],
    "under else": ['K = 2\nif not exercise.passed("first"):\n    K = 3', USES_K],
    "file written under passed": [
        GUARD + "np.save('K.npy', 2)", "def F(x):\n    return np.load('K.npy') * x",
    ],
    "score used": ['K = exercise.check("first").score', USES_K],
    "import": ["from scipy.stats import t as K", "def F(x):\n    return K.mean(5, loc=x) * 2"],
    "lambda": ["F = lambda x: 2 * x"],
    "global defined later": [USES_K, CHECK, "K = 2"],
    "object mended later": [
        "class K:\n    by = 3\n    def __call__(self, x):\n        return self.by * x",
        "F = K()", CHECK, "K.by = 2",
    ],
    "decorated": [WRONG, "@functools.cache\n" + RIGHT],
    "closure": ["def K(by):\n    return lambda x: by * x", "F = K(3)", CHECK, "F = K(2)"],
    "await": ["import asyncio\nK = await asyncio.sleep(0, 2)", USES_K],
    "time": ["%%time\n" + RIGHT],
    "time after passed": [GUARD + "K0 = 2", "%time K = K0", USES_K],
    "capture": ["%%capture\nprint(1)\n" + RIGHT],
    "future": ["from __future__ import annotations", "def F(x: Unknown):\n    return 2 * x"],
    "del": ["abs = 3", "del abs", "def F(x):\n    return 2 * abs(x)"],
    "store": ["K = 2\n%store K\ndel K", "%store -r K", USES_K],
    "run of a missing file": ["%run missing.py", RIGHT],
    "module": ["%%writefile K.py\n" + RIGHT, "import importlib\nimportlib.invalidate_caches()",
               "from K import F"],
    "last result": ["1 + 1", "K = _", USES_K],
    "error before a draft": [RIGHT + "\n1 / 0\n" + WRONG],
}  # fmt: skip
AFTERWARDS = [
    [CHECK],
    [],
    [CHECK, "for K0, K in [('a', 1)]:\n    pass"],
    [CHECK, "F = F(3)"],
    [CHECK, "del F"],
    [CHECK, WRONG, CHECK],
    ['if exercise.passed("F"):\n    print(F(1))', WRONG],
]
START = """
import functools
import numpy as np
from edufert.grading import Exercise
exercise = Exercise("own")
"""
FIRST = ["def first(x):\n    return 2 * x", 'exercise.check("first")']
CHECKS = """
import pytest
from edufert.grading import close
"""
ONE_TASK = """
@pytest.mark.task("F")
@pytest.mark.parametrize("x", [2, 5])
def test_F(answer, x):
    close(answer(x), x + x, "Twice as much.")
"""


def write_checks(folder, tasks):
    (folder / "checks").mkdir(exist_ok=True)
    path = folder / "checks" / "test_own.py"
    path.write_text(CHECKS + "".join(ONE_TASK.replace("F", task) for task in tasks), "utf-8")
    return path


def graded(cells, *files, seconds=60, seed=0):
    limits = Limits(seconds, 300, 2000)
    return Run(cells, files, list_checks(files), limits, threading.Event(), seed).marks()


def named(cells, task):
    return [cell.replace("F", task).replace("K", f"{task}_k") for cell in cells]


# Notes the passes that the student is shown, and changes nothing.
SPY = """
import edufert.grading.checking as checking
def spy(*arguments, run=checking.run_checks, checking=checking):
    marks = run(*arguments)
    checking.shown.update(check.key for check in marks.checks if check.hint is None)
    return marks
checking.run_checks = spy
"""


@pytest.fixture(scope="module")
def jupyter(tmp_path_factory):
    """Runs cells in a real kernel, in a folder, and returns the checks that passed there."""
    manager = pytest.importorskip("jupyter_client.manager")
    home = str(tmp_path_factory.mktemp("jupyter"))
    with pytest.MonkeyPatch.context() as patch:
        for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
            patch.setenv(name, home)
        assert GRADING not in os.environ
        kernel, client = manager.start_new_kernel(cwd=home)

    def execute(cell, **options):
        options |= {"output_hook": lambda message: None, "stop_on_error": False, "timeout": 120}
        return client.execute_interactive(cell, **options)["content"]

    def run(cells, folder):
        execute(f"%reset -f\nimport os\nos.chdir({str(folder)!r})")
        execute("__import__('edufert').grading.checking.shown = set()")
        for cell in cells:
            execute(cell)
        shown = "sorted(__import__('edufert').grading.checking.shown)"
        reply = execute("", user_expressions={"shown": f"__import__('json').dumps({shown})"})
        return json.loads(
            ast.literal_eval(reply["user_expressions"]["shown"]["data"]["text/plain"])
        )

    try:
        assert execute(SPY)["status"] == "ok"
        yield run
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


@pytest.mark.slow
@seed(1)
@settings(max_examples=3, deadline=None, database=None, phases=[Phase.generate])
@given(
    ways=st.permutations(list(WAYS)),
    endings=st.lists(st.sampled_from(AFTERWARDS), min_size=len(WAYS), max_size=len(WAYS)),
)
def test_what_passes_in_jupyter_passes_in_grading(ways, endings, jupyter, tmp_path_factory):
    """A notebook has a task for each way of writing, so that one process tries them all."""
    folder = tmp_path_factory.mktemp("student")
    tasks = [f"{folder.name}_{way.replace(' ', '_')}" for way in ways]
    checks = write_checks(folder, ["first", *tasks])
    cells = [START, *FIRST]
    for task, way, ending in zip(tasks, ways, endings, strict=True):
        cells += named(WAYS[way] + ending, task)
    cells.append("exercise.total()")
    in_jupyter = jupyter(cells, folder)
    marks = graded(cells, checks)
    assert [check.key for check in marks.checks if check.key not in in_jupyter] == []
    assert [(check.key, check.hint) for check in marks.checks if check.hint] == []
    assert not [note for note in marks.notes if "grader" in note]


@pytest.mark.slow
def test_wrapped_functions_guarded_constants_and_reused_imports_keep_their_marks(tmp_path):
    answers = {
        "vectorized": WAYS["vectorized"],
        "after_draft": WAYS["partial after a draft"],
        "guarded": WAYS["constant under passed"],
        "student_t": ["from scipy.stats import t", "def F(x):\n    return 2 * t.mean(5, loc=x)"],
    }
    cells = [cell for task, way in answers.items() for cell in named([*way, CHECK], task)]
    cells = [START, *FIRST, *cells, "for name, t in [('a', 1)]:\n    pass", "exercise.total()"]
    marks = graded(cells, write_checks(tmp_path, ["first", *answers]))
    assert (marks.score, marks.notes) == (10, [])


@pytest.mark.slow
def test_a_reset_is_obeyed_where_the_answer_needs_it(jupyter, tmp_path):
    checks = write_checks(tmp_path, ["F"])
    cells = ["abs = 3", "%reset -f", START, "def F(x):\n    return 2 * abs(x)", CHECK]
    assert len(jupyter(cells, tmp_path)) == 2
    marks = graded(cells, checks)
    assert (marks.score, marks.notes) == (2, [])


@pytest.mark.slow
def test_a_repair_is_named_if_it_earns_points(tmp_path):
    answers = {
        "untouched": [RIGHT, CHECK, "F = F(1)"],
        "reused": [RIGHT, "F = F(1)", CHECK],
        "emptied": [RIGHT, "def F(x):\n    raise NotImplementedError"],
        "cut_off": ["1 / 0\n" + RIGHT, CHECK],
        "unimported": ["def F(x):\n    return pd.Series([x, x]).sum()"],
        "wrong": [WRONG, CHECK, "F = 3"],
        "replaced": [RIGHT, WRONG, CHECK],
        "forgotten": ["K = 2\n%xdel K", USES_K],
    }
    cells = [START, *(cell for task, way in answers.items() for cell in named(way, task))]
    marks = graded(cells, write_checks(tmp_path, answers))
    scores = {name: task.score for name, task in marks.tasks.items()}
    assert scores == dict.fromkeys(answers, 2) | {"wrong": 1, "replaced": 1}
    assert "Twice as much." in marks.tasks["wrong"].hints[0]
    notes = {note.split("`")[1]: note for note in marks.notes if "grader" in note}
    assert set(notes) == {"reused", "emptied", "cut_off", "pd", "forgotten"}
    assert "restored `reused`," in notes["reused"]
    assert "after an error in code cell 10" in notes["cut_off"]
    assert "ignored `%xdel`" in notes["forgotten"]


@pytest.mark.slow
def test_a_draft_that_ends_python_does_not_cost_the_later_answer(tmp_path):
    cells = [START, "def F(x):\n    __import__('os')._exit(1)", CHECK, RIGHT]
    assert graded(cells, write_checks(tmp_path, ["F"])).score == 2


@pytest.mark.slow
def test_a_notebook_is_told_only_what_jupyter_tells_it_and_no_check_runs_twice(tmp_path):
    drawn = """
@pytest.mark.task("F")
def test_drawn(answer, rng):
    x = rng.random()
    assert answer(x) == 2 * x, f"Wrong for {x}."
"""
    (tmp_path / "hidden").mkdir()
    visible, hidden = write_checks(tmp_path, []), tmp_path / "hidden" / "test_own.py"
    visible.write_text(CHECKS + drawn, "utf-8")
    hidden.write_text(CHECKS + ONE_TASK, "utf-8")
    told, calls = tmp_path / "told", tmp_path / "calls"
    cells = [
        START,
        "import zlib\nK = np.random.default_rng([0, zlib.crc32(b'test_drawn')]).random()",
        f"def F(x):\n    open({str(calls)!r}, 'a').write('.')\n    return 2 * K",
        CHECK,
        CHECK,
        f"open({str(told)!r}, 'w').write(repr({CHECK}))",
        "exercise.total()",
    ]
    assert graded(cells, hidden, visible, seed=7).score == 0
    assert told.read_text("utf-8") == "F: passed, 1 of 1 points"
    assert len(calls.read_text("utf-8")) == 3 + 1  # each check, and the students' own input


@pytest.mark.parametrize(
    ("block", "later", "left_out"),
    [
        ("y = F(1); print(y)", "", True),
        ("y = F(1, seed=2)", "y = 3\nprint(y)", True),
        ("y = {}; y[1] = F(1)", "def g(y): return y", True),
        ("y = F(1)", "for y in [1]: print(y)", True),
        ("y = F(1)", "print(y)", False),
        ("y = F(1)", "if False: y = 3\nprint(y)", False),
        ("y = F(1)", "g = lambda: y\ny += 1", False),
        ("y = F(1)", "print(globals()['y'])", False),
        ("table.loc[1] = 2", "", False),
        ("np.random.seed(1)", "", False),
    ],
)
def test_a_block_is_left_out_only_if_nothing_needs_it(block, later, left_out):
    nodes = ast.parse(f"{GUARD}{block}\n{later}").body
    statements = [Statement(1, "", node, str) for node in nodes]
    assert displays(statements, ["F"]) == ({statements[0]} if left_out else set())


def test_a_fingerprint_follows_what_the_function_uses():
    names = {"__name__": "__main__"}
    exec("K = [1]\ndef g(): return K\ndef F(x): return F(x - 1) if x else g()", names)
    before = fingerprint(names["F"])
    exec("other = 3", names)
    assert before is not None and fingerprint(names["F"]) == before
    exec("K.append(2)", names)
    assert fingerprint(names["F"]) not in (before, None)


@pytest.mark.parametrize(
    ("kind", "source", "said"),
    [
        ("markdown", RIGHT, "in a Markdown cell"),
        ("markdown", "# " + RIGHT, "in a Markdown cell"),
        ("raw", RIGHT, "in a raw cell"),
        ("markdown", "Write the function `F(x)`.", None),
        ("markdown", "def F(x):\n    raise NotImplementedError", None),
        ("code", RIGHT, None),
    ],
)
def test_an_answer_in_a_text_cell_gets_a_note(kind, source, said):
    missing = Marks([Check("a", "F", 1, f"{NOT_ATTEMPTED}. There is no function `F`.")])
    marks = notes_on_text_cells([(kind, source)], missing)
    if said:
        assert said in marks.notes[0] and said in marks.hints[0] and marks.score == 0
    else:
        assert marks == missing
    passed = Marks([Check("a", "F", 1, None)])
    assert notes_on_text_cells([(kind, source)], passed) == passed
