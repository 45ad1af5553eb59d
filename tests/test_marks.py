"""`edufert marks`, on tables of invented students. Every expected mark is worked by hand."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edufert.cli import main
from edufert.grading.joining.cells import Cells
from edufert.grading.marks import Check
from edufert.grading.records import Record, Records

HEAD = (
    "file,exercise,status,score,max_score,task:a,task:b,student,student_id,system,late,checksum\n"
)
WRITTEN = "file,checksum,student,student_id,exercise,question,points,max_points,comment\n"
GERMAN = (
    '\ufeffID,"Vollständiger Name",Matrikel,Status,Bewertung,Bestwertung,"Geändert",Feedback\r\n'
    'Teilnehmer/in11,"Zoë O\'Neil",0071,"Ist abgegeben",,"50,00",-,"<p>gut, ""sehr""\n</p>"\r\n'
    'Teilnehmer/in12,"Bo Ng",0072,"Zur Bewertung abgegeben","3,00","50,00",-,\r\n'
    'Teilnehmer/in13,"Cy Twombly",0073,"Keine Abgabe",,"50,00",-,\r\n'
)
CANVAS = (
    "Student,ID,SIS User ID,Section,Quiz (501),Exercise 4 (502),Current Score\n"
    ",,,,,Manual Posting,\n"
    "    Points Possible,,,,5.00,20.00,(read only)\n"
    '"Lee, Ann",21,s1,A,4.00,,80\n'
    '"Lee, Ann",22,s2,A,3.00,,60\n'
    '"Ng, Bo",23,s3,A,,EX,\n'
)


def row(name, number, a, b, exercise="one", system="moodle", late=""):
    """Task a has 6 points and task b has 4."""
    labels = f"{name},{number},{system},{late},sha{number}"
    return f"f{number}.ipynb,{exercise},graded,{a + b},10,{a},{b},{labels}\n"


def mark(number, points, exercise="one", question=1):
    return f"f{number}.ipynb,sha{number},,,{exercise},{question},{points},4,Well argued\n"


@pytest.fixture
def marks(tmp_path, monkeypatch, capsys):
    """Write the files, run the command, and return what it said."""
    monkeypatch.chdir(tmp_path)

    def run(files, arguments, code=0):
        for name, text in files.items():
            Path(name).write_bytes(text.encode())
        assert main(["marks", *arguments.split()]) == code
        return "".join(capsys.readouterr())

    return run


def result(column, by="student", path="marks.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return {row[by]: row[column] for row in csv.DictReader(file)}


ONE = HEAD + row("Zoë ONeil", 11, 6, 4) + row("Bo Ng", 12, 3, 0, late="yes")
TWO = HEAD + row("Zoë ONeil", 31, 6, 2, "two") + row("Di Prima", 32, 1, 1, "two")
FILES = {
    "one.csv": ONE,
    "two.csv": TWO,
    "one-written-marks.csv": WRITTEN + mark(11, 2.5) + mark(12, 3),
}


def test_one_row_for_each_student(marks):
    said = marks(FILES, "one.csv two.csv")
    assert result("total") == {"Bo Ng": "6", "Di Prima": "2", "Zoë ONeil": "20.5"}
    assert result("percent")["Bo Ng"] == "25" and set(result("max_total").values()) == {"24"}
    assert result("one:written")["Zoë ONeil"] == "2.5" and result("late")["Bo Ng"] == "yes"
    assert "Bo Ng (12): two" in said and "two: 10 points for code; there are no written" in said


def test_a_worksheet_in_german_changes_in_its_grades_alone(marks):
    said = marks(FILES | {"sheet.csv": GERMAN}, "one.csv two.csv --into sheet.csv --out out.csv")
    # 20.5 and 6 of 24, out of 50
    expected = GERMAN.replace('abgegeben",,', 'abgegeben","42,71",').replace('"3,00"', '"12,50"')
    assert Path("out.csv").read_bytes() == expected.encode()
    assert Path("sheet.csv").read_bytes() == GERMAN.encode()
    assert "left empty (1):\n  Cy Twombly (13)" in said and "3,00 becomes 12,50" in said
    assert "student_id (1):\n  f32.ipynb in two.csv" in said


def test_canvas_goes_by_the_id_and_leaves_the_excused(marks):
    table = HEAD + "".join(
        row(name, number, a, 0, system="canvas")
        for name, number, a in (
            ("leeann", 22, 6),
            ("leeann", 21, 1),
            ("ngbo", 23, 5),
            ("ngbo", 99, 5),
        )
    )
    files = {"one.csv": table, "book.csv": CANVAS}
    assert "'Quiz (501)', 'Exercise 4 (502)'" in marks(files, "one.csv --into book.csv", code=2)
    said = marks(files, "one.csv --into book.csv --column 502")
    expected = CANVAS.replace("4.00,,", "4.00,2.00,").replace("3.00,,", "3.00,12.00,")
    assert Path("marks.csv").read_text("utf-8") == expected
    assert "Ng, Bo (23): EX" in said and "f99.ipynb" in said


def worksheet(*students, grade=""):
    lines = [
        f"Participant {number},{name},Submitted,{grade},100.00,-\n" for name, number in students
    ]
    return "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade)\n" + "".join(
        lines
    )


def test_two_students_of_one_name_are_never_confused(marks):
    sheet = worksheet(("Ann Lee", 11), ("Ann Lee", 12), ("Bo Ng", 13))
    one = HEAD + row("Ann Lee", 12, 6, 0) + row("Ann Lee", 11, 1, 0) + row("Bo Ng", 13, 2, 0)
    # In another assignment, 11 is somebody else's number.
    two = HEAD + row("Ann Lee", 41, 6, 4, "two") + row("Bo Ng", 11, 4, 0, "two")
    files = {"sheet.csv": sheet, "one.csv": one, "two.csv": two}
    marks(files, "one.csv --into sheet.csv")
    assert list(result("Grade", "Identifier").values()) == ["10.00", "60.00", "20.00"]
    said = marks(files, "one.csv two.csv --into sheet.csv")
    assert list(result("Grade", "Identifier").values()) == ["", "", "30.00"]
    assert "f41.ipynb in two.csv" in said and "the same name" in said
    marks(files, "one.csv two.csv")
    assert result("total", "student_id") == {"11": "", "12": "", "41": "", "13": "6"}
    files["two.csv"] = two.replace("Ann Lee,41", "Ann Lee,12")  # the lecturer says who it is
    marks(files, "one.csv two.csv --into sheet.csv")
    assert list(result("Grade", "Identifier").values()) == ["5.00", "80.00", "30.00"]


def test_anonymous_marking_and_a_class_that_had_one_grade(marks):
    sheet = "Identifier,Status,Grade,Maximum Grade\nParticipant 11,Submitted,7.00,20.00\n"
    marks(
        {"one.csv": HEAD + row("Participant", 11, 6, 3), "sheet.csv": sheet},
        "one.csv --into sheet.csv",
    )
    assert Path("marks.csv").read_text("utf-8") == sheet.replace("7.00", "18.00")


def test_what_is_not_known_is_no_zero(marks):
    table = ONE + "f14.ipynb,,unreadable,,,,,Di Prima,14,moodle,,sha14\n"
    files = {"one.csv": table, "points.csv": WRITTEN + mark(11, 4) + mark(12, "")}
    said = marks(files, "points.csv one.csv")
    assert result("total") == {"Bo Ng": "", "Di Prima": "", "Zoë ONeil": "14"}
    assert "question 1 of one is not marked" in said and "no score (unreadable)" in said
    marks(files, "points.csv one.csv --unmarked zero")
    assert result("total") == {"Bo Ng": "3", "Di Prima": "", "Zoë ONeil": "14"}


def test_a_written_mark_belongs_to_the_file_that_it_was_given_for(marks):
    said = marks(FILES | {"one.csv": ONE.replace("sha12", "shaNew")}, "one.csv")
    assert result("total") == {"Bo Ng": "", "Zoë ONeil": "12.5"} and "save them again" in said


def test_a_chosen_set(marks):
    checks = [Check("0", "a", 6, None), Check("1", "b", 4, None)]
    Records(Path("one.csv")).add(Record("f11.ipynb", "sha11", checks=checks), "f11.ipynb")
    marks(FILES, "one.csv --tasks b,written:1")
    assert result("percent") == {"Bo Ng": "37.5", "Zoë ONeil": "81.25"}  # 0 + 3 and 4 + 2.5 of 8
    marks(FILES, "one.csv two.csv --tasks one/a --tasks two")
    assert result("total") == {"Bo Ng": "3", "Di Prima": "2", "Zoë ONeil": "14"}
    assert "Choose from one, a, b, code, written" in marks(FILES, "one.csv --tasks c", code=2)
    assert "not on record" in marks(FILES, "two.csv --tasks a", code=2)


def test_a_table_of_the_first_release_or_from_a_spreadsheet(marks):
    table = "\ufefffile;exercise;status;score;max_score;note\n"
    table += "Bo Ng_12_assignsubmission_file/x.ipynb;one;graded;7,5;10;\n"
    table += "zoë-oneil.ipynb;one;graded;10;20;\nDi Prima/x.ipynb;one;graded;1;10;\n"
    marks({"one.csv": table, "sheet.csv": GERMAN}, "one.csv --into sheet.csv")
    assert list(result("Bewertung", "Matrikel").values()) == ["25,00", "37,50", ""]


def test_one_student_s_wrong_notebook_costs_the_others_nothing(marks):
    table = ONE + row("Cy", 13, 1, 1) + row("Di", 14, 0, 0, "two")
    said = marks({"one.csv": table}, "one.csv")
    assert result("percent") == {"Bo Ng": "30", "Cy": "20", "Di": "", "Zoë ONeil": "100"}
    assert "is two, perhaps by mistake" in said
    marks({}, "one.csv --tasks one,two")
    assert result("percent") == {"Bo Ng": "15", "Cy": "10", "Di": "0", "Zoë ONeil": "50"}


def test_a_task_s_points_may_be_changed_instead_of_the_score(marks):
    checks = [Check("0", "a", 6, "Wrong."), Check("1", "b", 4, None)]
    Records(Path("one.csv")).add(Record("f11.ipynb", "sha11", checks=checks), "f11.ipynb")
    for numbers, total in (("4,10,2,4", "6"), ("5,10,0,4", "5")):
        table = HEAD + row("Al", 11, 0, 4).replace("4,10,0,4", numbers)
        assert "not the sum" in marks({"one.csv": table}, "one.csv")
        assert result("total") == {"Al": total}


def test_a_second_download_of_the_written_marks_is_not_overlooked(marks):
    files = FILES | {"one-written-marks (1).csv": WRITTEN + mark(11, 0)}
    assert "Name the newest" in marks(files, "one.csv", code=2)


def test_names_stay_text_and_no_file_is_lost(marks):
    files = {"one.csv": HEAD + row("'=cmd|x", 11, 6, 4), "marks.csv": "mine"}
    marks(files, "one.csv")
    assert result("total") == {"'=cmd|x": "10"}
    assert Path("marks-earlier-1.csv").read_text("utf-8") == "mine"
    assert "Choose another --out" in marks(files, "one.csv --out one.csv", code=2)


@pytest.mark.parametrize(
    ("files", "arguments", "words"),
    [
        ({"sheet.csv": GERMAN}, "sheet.csv", "give it as --into"),
        ({}, "none.csv", "Cannot open none.csv"),
        ({"one.csv": ONE}, "one.csv --into one.csv", "neither Moodle's"),
        ({"one.csv": ONE.replace("graded,3,", "graded,many,")}, "one.csv", "is 'many'"),
        ({"one.csv": ONE.replace("graded,3,", "graded,13,")}, "one.csv", "13 points of 10"),
        ({"one.csv": ONE, "w.csv": WRITTEN + mark(11, 5)}, "one.csv w.csv", "5 points of 4"),
        (
            {"one.csv": ONE, "w.csv": WRITTEN + mark(11, 1) + mark(11, 2)},
            "one.csv w.csv",
            "newer file",
        ),
        ({"one.csv": ONE, "s.csv": worksheet(("Al", 1))}, "one.csv --into s.csv", "same course"),
        (
            {"one.csv": ONE, "s.csv": worksheet(("Bo Ng", 12)).replace("100.00", "Pass")},
            "one.csv --into s.csv",
            "on a scale",
        ),
    ],
)
def test_refusals(marks, files, arguments, words):
    assert words in marks(files, arguments, code=2) and not Path("marks.csv").exists()


@settings(max_examples=60)
@given(
    st.lists(
        st.lists(st.text('ab ,;"\né', max_size=5), min_size=3, max_size=3), min_size=1, max_size=4
    ),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_one_cell_changes_and_no_other(tmp_path_factory, rows, delimiter, ending, encoding):
    rows = [["one", "two", "three"], *rows]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "cells.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    cells = Cells(path)
    assert cells.rows == rows and cells.content() == path.read_bytes()
    cells.change(len(rows) - 1, 1, "1,5")
    rows[-1][1] = "1,5"
    changed = io.StringIO(cells.content().decode(encoding), newline="")
    assert list(csv.reader(changed, delimiter=delimiter)) == rows
