"""The page of written answers and the students' feedback. All students here are simulated."""

import csv
import json
import re
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from edufert.grading.feedback import write_answers, write_feedback, write_feedback_zip
from edufert.grading.joining.written import WrittenMark
from edufert.grading.marks import Check
from edufert.grading.notebook import Notebook
from edufert.grading.pages import questions
from edufert.grading.pages.finding import answers_in, code_for
from edufert.grading.pages.rendering import markdown
from edufert.grading.records import Record, Student, checksum_of
from tools import ROOT

WALK = "04-random-walk"
HIDDEN = [ROOT / "solutions" / "hidden"]
EXERCISES = sorted(path.stem for path in (ROOT / "exercises").glob("*.ipynb"))
WORDS = "Korea cannot fall for ever"
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk"
    "+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg=="
)
ATTACHED = {"my plot.png": {"image/png": PIXEL}}
RICH = r"""The drift is $\frac{y_T - y_1}{T - 1}$, **not** zero.

$$\begin{aligned} a &= b \\ c &< d \end{aligned}$$

| From | Drift |
|---|--:|
| 1960 | -0.096 |

![The forecast](attachment:my%20plot.png)"""
AWKWARD = [
    "<script>window.ran = 1</script>",
    '<img src="https://example.invalid/a.png" onerror="window.ran = 1">',
    "![plot](https://example.invalid/b.png) ![local](plot.png)",
    "[link](javascript:window.ran=1) [site](https://example.invalid) <https://example.invalid>",
    "<style>@import 'https://example.invalid/c.css'</style>",
    '</div></article><input class="points"><meta http-equiv="refresh" content="0"><!--',
    r"$\text{<script>window.ran = 1</script>}$ $\text{&#60;iframe&#62;}$",
    r"$\href{https://example.invalid}{x} \style{position:fixed}{y} \class{points}{z}$",
    '```"><iframe>\n</code></pre><iframe>\n```',
    r"$\frac{1}{$ $\newcommand{\a}{\a\a}\a$ $" + "{" * 1200 + "$",
]


def cell(source, kind="markdown", **more):
    return {"cell_type": kind, "source": source, **more}


def cells_of(exercise=WALK, folder="exercises"):
    cells = json.loads((ROOT / folder / f"{exercise}.ipynb").read_bytes())["cells"]
    return [cell("".join(c["source"]), c["cell_type"]) for c in cells]


def answered(text=WORDS, **more):
    """Exercise 4 ends with the question, the place for its answer, a heading and the total."""
    cells = cells_of()
    cells[-3] = cell(text, **more)
    return cells


def record(cells, name="Ada", number="7", exercise=WALK, **more):
    source = json.dumps({"cells": cells}) if cells else ""
    folder = f"{name}_{number}_assignsubmission_file"
    student = Student(name, number, "moodle", folder)
    checksum = checksum_of(source.encode())
    return Record(f"{folder}/work.ipynb", checksum, student, exercise, source=source, **more)


def answers_page(folder, records, hidden=HIDDEN, table="grades", **more):
    path = folder / f"{table}-written-answers.html"
    assert write_answers(records, hidden, path, **more)
    return path


def articles(path):
    return re.findall(r"(?s)<article.*?</article>", path.read_text("utf-8"))


def misplaced():
    *start, question, blank, heading, total = cells_of()
    asked, own = question["source"], cell(WORDS)
    ends = {
        "code cell": ([question, cell(f"# {WORDS}", "code"), heading, total], "in a code cell"),
        "raw cell": ([question, cell(WORDS, "raw"), heading, total], "in a raw cell"),
        "below": ([question, blank, heading, total, own], "below the total"),
        "beside total": (
            [question, heading, cell(f"exercise.total()\n# {WORDS}", "code")],
            "below",
        ),
        "in heading": ([question, cell(f"## Your total\n{WORDS}"), total], "below the total"),
        "typed in": ([cell(f"{asked} {WORDS}"), blank, heading, total], "typed into"),
        "edited": ([cell(asked.replace("Would you", WORDS)), heading, total], "edited"),
        "replaced": ([cell(f"## Written question 1\n{WORDS}"), heading, total], "edited"),
        "deleted": ([own, heading, total], "cell is missing"),
        "deleted, code": ([cell(f"print('{WORDS}')", "code"), total], "cell is missing"),
        "above": ([own, question, blank, heading, total], "No answer under the question"),
        "renumbered": ([cell(f"## Written question 9\n{WORDS}"), total], "cell is missing"),
        "no heading": ([cell(asked.partition("\n")[2]), own, heading, total], ""),
        "question as code": ([cell(asked, "code"), own, heading, total], ""),
        "own heading": ([question, cell(f"### Task 4 again\n{WORDS}"), heading, total], ""),
        "merged": ([cell(f"Done.\n{asked}\n\n{WORDS}\n## Your total"), total], "typed into"),
    }
    return [pytest.param(start + end, flag, id=name) for name, (end, flag) in ends.items()]


@pytest.mark.parametrize("known_from", ["solution", "exercise", "class"])
@pytest.mark.parametrize(("cells", "flag"), misplaced())
def test_an_answer_is_shown_wherever_it_was_put(tmp_path, cells, flag, known_from):
    exercise = "migration" if known_from == "class" else WALK
    records = [record(answered("Yes."), name, exercise=exercise) for name in "BCD"]
    records.append(record(cells, exercise=exercise))
    ada, *others = articles(answers_page(tmp_path, records, HIDDEN * (known_from == "solution")))
    assert WORDS in ada.partition("<details>")[0] and flag in ada
    assert "Write your answer" not in ada and "Implement" not in ada
    assert len(others) == 3 and not any('class="flag"' in other for other in others)
    mark = WrittenMark("", "", "Ada", "7", exercise, "1", 1, 3, "")
    assert WORDS in write_feedback(records[-1], tmp_path, [mark]).read_text("utf-8")


@pytest.mark.parametrize("exercise", EXERCISES)
def test_nothing_that_was_handed_out_is_taken_for_an_answer(exercise):
    blank = Notebook((ROOT / "exercises" / f"{exercise}.ipynb").read_bytes())
    handout = questions.handout_of(exercise, HIDDEN, [])
    assert list(handout.questions) == list(blank.written())
    for number, answer in answers_in(blank, handout).items():
        question = handout.questions[number]
        assert f"({question.max_points:g} points, marked by" in question.text
        assert question.rubric and question.model
        assert answer.flags == ["No answer."]


def test_an_answer_under_a_deleted_second_question_is_offered_for_it(tmp_path):
    cells = cells_of("18-your-own-data")
    assert cells[-4]["source"].startswith("## Written question 3")
    cells[-4:-2] = [cell(WORDS)]
    first, _, third = articles(answers_page(tmp_path, [record(cells, exercise="18-your-own-data")]))
    assert "No answer" in first
    assert WORDS in third and "cell is missing" in third and "<details open>" in third


def test_an_answer_that_the_whole_class_has_copied_is_shown(tmp_path):
    records = [record(answered(), name, exercise="migration") for name in "ABCD"]
    assert [WORDS in text for text in articles(answers_page(tmp_path, records))] == [True] * 4


def test_the_classs_own_edition_of_a_question_is_no_answer(tmp_path):
    cells = answered()
    cells[-4] = cell("## Written question 1\n\nAn earlier wording. (5 points.)")
    path = answers_page(tmp_path, [record(cells, name) for name in "ABC"])
    assert not any('class="flag"' in text for text in articles(path))
    assert all(part in path.read_text("utf-8") for part in ('value="5"', "One point each"))


def test_a_students_notebook_beside_the_checks_is_not_taken_for_the_handout(tmp_path):
    ada = record(answered())
    (tmp_path / f"{WALK}.ipynb").write_text(ada.source, "utf-8")
    assert WORDS in articles(answers_page(tmp_path, [ada], [tmp_path / "checks"]))[0]


def test_students_without_an_answer_a_notebook_or_a_record_are_listed(tmp_path):
    records = [
        record(cells_of(), "Ada"),
        record(None, "Ben", problem="It is a PDF."),
        record(None, "Cy", exercise="", problem="Only work.py."),
        record(answered(), "Di", exercise="", problem="It names no exercise."),
    ]
    path = answers_page(tmp_path, records, without_record=["old<b>.ipynb"])
    ada, ben = articles(path)
    assert "No answer." in ada and "It is a PDF." in ben
    top = path.read_text("utf-8").partition("<section")[0]
    assert (
        "no answers to show. Only work.py." in top and WORDS in top and "old&lt;b&gt;.ipynb" in top
    )
    assert not write_answers(records[2:3], HIDDEN, tmp_path / "none.html")


def test_mathematics_tables_and_images_are_rendered():
    html = markdown(RICH, {"my plot.png": f"data:image/png;base64,{PIXEL}\n"})
    for part in ("<mfrac>", "<mtable", "<mo>&lt;</mo>", "<strong>not", "<td>1960</td>", PIXEL):
        assert part in html
    assert markdown("$$a$$ and $$b$$, so\n$$\na\n- b\n$$").count("<math") == 3
    assert "<mn>7</mn>" in markdown("$5% + 7$")
    pasted = f"![](data:image/png;base64,{'A' * 200_000}) {WORDS}"  # as Colab does it
    assert "<img" in markdown(pasted) and WORDS in markdown(pasted)
    assert "<img" in markdown(f'<img width="9" src="data:image/png;base64,{PIXEL}">')
    assert "10,000 more characters" in markdown("a" * 60_000)
    assert "https://example.invalid/b.png is not in the notebook" in markdown(AWKWARD[2])


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_a_students_markup_stays_text(text):
    class Tags(HTMLParser):
        def handle_starttag(self, tag, attributes):
            assert tag in "div p span u pre code math mrow mi mtext".split()
            assert not {"href", "src", "style", "onerror"} & set(dict(attributes))
            assert dict(attributes).get("class") != "points"

    html = markdown(text)
    Tags().feed(html)
    assert html.count("</div>") == 1 and "<!--" not in html


@pytest.mark.parametrize("attached", [5, [], {"a": 5}, {"a": {"image/png": '"><iframe>'}}])
def test_a_damaged_attachment_is_named(tmp_path, attached):
    ada = record(answered("![](attachment:a)", attachments=attached))
    assert "attachment:a is not in the notebook" in articles(answers_page(tmp_path, [ada]))[0]


def test_feedback_has_code_hints_and_comments_but_no_rubric(tmp_path):
    cells = answered()
    cells[3] = cell("def estimate_drift(y):\n    return mine(y) < 1", "code")
    cells.insert(3, cell("def mine(y): ...", "code"))
    checks = [
        Check("a", "estimate_drift", 2, "Divide by T - 1."),
        Check("b", "drift_pays", 1, None),
    ]
    ada = record(cells, checks=checks, notes=["A note."])
    mark = WrittenMark(ada.file, ada.checksum, "Ada", "7", WALK, "1", 2.5, 3, "Why <b>?")
    text = write_feedback(ada, tmp_path, [mark]).read_text("utf-8")
    parts = ["1 of 3 points", "A note.", "Divide by T - 1.", "def mine", "mine(y) &lt; 1"]
    parts += ["def drift_pays", "A ministry", WORDS, "2.5 of 3 points", "Why &lt;b&gt;?"]
    assert sorted(parts, key=text.index) == parts

    copied = record(cells_of(folder="solutions"), checks=checks)
    text += write_feedback(copied, tmp_path).read_text("utf-8")
    for secret in ("Rubric", "One point each", "Model answer", "gives a negative TFR", "<script"):
        assert secret not in text


def test_a_tasks_code_is_found_outside_its_place():
    cells = [cell("def f(): 1"), cell("g = 2", "code"), cell("f = partial(g)", "code")]
    notebook = Notebook(json.dumps({"cells": cells}).encode())
    assert code_for("f", notebook) == ["def f(): 1", "f = partial(g)"]


@pytest.mark.parametrize("name", ["Wolfeschlegelstein " * 9, "𠮷" * 200, '../CON:*?"<\ud800', ""])
def test_the_feedbacks_name_is_safe_and_keeps_the_number(tmp_path, name):
    path = write_feedback(record(answered(), name, "1234567"), tmp_path)
    assert path.parent == tmp_path and len(path.name.encode()) < 130
    assert re.fullmatch(r"\w[\w-]*-1234567-[\w-]+\.html", path.name)


def test_a_later_attempts_feedback_replaces_the_earlier(tmp_path):
    first = record(answered())
    assert write_feedback(first, tmp_path) == write_feedback(replace(first, file="2"), tmp_path)


def test_the_zip_has_moodles_folders(tmp_path):
    students = [
        Student("Zoë Ng", "7", "moodle", "Zoë Ng_7_assignsubmission_file_"),
        Student("x", "8", "moodle", "..\\x_8_assignsubmission_file"),
        Student("ngzoe", "9", "canvas"),
        Student(),
    ]
    pages = [(replace(record(answered()), student=student), ()) for student in students]
    write_feedback_zip(pages, tmp_path / "feedback.zip")
    with zipfile.ZipFile(tmp_path / "feedback.zip") as archive:
        folders = [name.rpartition("/")[0] for name in archive.namelist()]
        assert all(WORDS.encode() in archive.read(name) for name in archive.namelist())
    assert folders == ["Zoë Ng_7_assignsubmission_file_", "x_8_assignsubmission_file", "", ""]


def in_a_browser(test):
    return pytest.mark.slow(pytest.mark.xdist_group("browser")(test))


def field(page, kind, student, exercise=WALK):
    return page.get_by_label(f"{kind} for {student}, {exercise}, question 1", exact=True)


def saved(page, path):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save marks").click()
    assert download.value.suggested_filename == "grades-written-marks.csv"
    download.value.save_as(path)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def load(page, path):
    page.get_by_label("File of marks").set_input_files(path)
    page.locator("#message", has_text=path.name).wait_for()
    return page.inner_text("#message")


@in_a_browser
def test_marks_are_entered_kept_saved_and_loaded(page, tmp_path):
    ada, ben = record(answered()), record(answered("Yes."), "Bën", "8")
    formula = record(cells_of(), "=Cy", "9")
    page.goto(answers_page(tmp_path, [ada, ben, formula]).as_uri())
    field(page, "Points", "Ada (7)").fill("2,5")
    page.keyboard.press("Tab")
    page.keyboard.type('- Good; "why",\nthough?')
    page.keyboard.press("Control+Enter")
    page.keyboard.type("4")
    page.get_by_role("button", name="Save marks").click()
    assert page.inner_text("#message") == "Not saved. Bën (8): Give a number from 0 to 3."
    page.keyboard.type("0")
    page.reload()
    assert page.inner_text("#progress") == "2 of 3 marked"
    assert page.inner_text("#unsaved") == "Unsaved changes"
    comment = '\'- Good; "why",\nthough?'
    rows = [
        "file checksum student student_id exercise question points max_points comment".split(),
        [f"'{formula.file}", formula.checksum, "'=Cy", "9", WALK, "1", "", "3", ""],
        [ada.file, ada.checksum, "Ada", "7", WALK, "1", "2.5", "3", comment],
        [ben.file, ben.checksum, "Bën", "8", WALK, "1", "0", "3", ""],
    ]
    assert saved(page, tmp_path / "first.csv") == rows
    assert page.inner_text("#unsaved") == ""

    # Another table has its own entries, as another browser would.
    page.goto(answers_page(tmp_path / "other", [ada, ben, formula]).as_uri())
    assert page.inner_text("#progress") == "0 of 3 marked"
    (tmp_path / "wrong.csv").write_text("file,score\na,1\n", "utf-8")
    assert 'no column "checksum"' in load(page, tmp_path / "wrong.csv")
    field(page, "Points", "Bën (8)").fill("1")
    assert "kept as they were here: 1" in load(page, tmp_path / "first.csv")  # the offer is refused
    page.once("dialog", lambda dialog: dialog.accept())
    (tmp_path / "first.csv").rename(tmp_path / "second.csv")
    load(page, tmp_path / "second.csv")
    assert field(page, "Comment", "Ada (7)").input_value() == comment[1:]
    assert saved(page, tmp_path / "third.csv") == rows


@in_a_browser
def test_a_mark_belongs_to_the_answer_that_it_was_given_for(page, tmp_path):
    def visit(ada, ben):
        page.goto("about:blank")
        page.goto(answers_page(tmp_path, [ada, ben]).as_uri())

    visit(record(answered(), exercise="own"), record(answered(), "Ben", "8", "own"))
    page.get_by_label("Maximum points for own, question 1").fill("10")
    field(page, "Points", "Ada (7)", "own").fill("9")
    page.keyboard.press("Enter")
    page.keyboard.type("8")
    saved(page, tmp_path / "before.csv")

    cells = answered()
    cells[3] = cell("def estimate_drift(y): return 0", "code")
    ada = replace(record(cells, exercise="own"), file="second attempt.ipynb")
    visit(ada, record(answered("I think otherwise now."), "Ben", "8", "own"))
    load(page, tmp_path / "before.csv")
    assert page.inner_text("#progress") == "1 of 2 marked, 1 to confirm"
    _, first, second = saved(page, tmp_path / "after.csv")
    assert first[:2] + first[6:8] == [ada.file, ada.checksum, "9", "10"] and second[6] == ""
    field(page, "Confirm the mark", "Ben (8)", "own").click()
    assert saved(page, tmp_path / "after.csv")[2][6] == "8"


@in_a_browser
def test_nothing_of_a_students_runs_or_is_requested(page, tmp_path):
    records = [record(answered(text), f"<i>{n}\"'") for n, text in enumerate(AWKWARD)]
    everything = "\n\n".join([RICH, *AWKWARD])
    records.append(record(answered(everything, attachments=ATTACHED)))
    paths = [write_feedback(records[-1], tmp_path), answers_page(tmp_path, records)]
    requested, refused = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("console", lambda message: refused.append(message.text))
    for path in paths:
        page.goto(path.as_uri())
        assert page.evaluate("window.ran") is None
        assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [1]
        assert page.locator("mfrac").first.bounding_box()["height"] > 15
    assert page.locator(".points").count() == len(records)
    assert [url for url in requested if url[:5] != "data:"] == [path.as_uri() for path in paths]
    assert refused == []

    # The page's policy would stop a script even if one got in.
    paths[1].write_bytes(paths[1].read_bytes() + AWKWARD[0].encode())
    page.reload()
    assert page.evaluate("window.ran") is None
