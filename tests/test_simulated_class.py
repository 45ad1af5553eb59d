"""From an export of simulated students, through a browser, to a filled worksheet."""

import csv
import zipfile
from pathlib import Path

import pytest

from edufert.cli import main
from tools import ROOT, simulated_class

# The points of each task of exercise 4, visible and hidden, added up from its checks.
POINTS = {"estimate_drift": 3, "drift_interval": 4, "compare_walks": 4, "drift_pays": 3}


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_written_marks_reach_the_worksheet_and_the_feedback(page, tmp_path, monkeypatch):
    simulated_class.write(tmp_path / "class", size=5)
    monkeypatch.chdir(tmp_path / "class")
    hidden = str(ROOT / "solutions" / "hidden")
    assert main(["grade", "moodle-04-random-walk.zip", "--checks", hidden, "--seed", "5"]) == 0

    page.goto(Path("grades-written-answers.html").resolve().as_uri())
    names = ["Twin Simulated (3000)", "Twin Simulated (3001)", "Zoë O'Simulated (3002)"]
    written = [1, 2.5, 3]  # of 3. The fourth student stays unmarked, and the fifth has no work.
    for name, points in zip(names, written, strict=True):
        about = f"for {name}, 04-random-walk, question 1"
        page.get_by_label(f"Points {about}", exact=True).fill(str(points))
        page.get_by_label(f"Comment {about}", exact=True).fill(f"<b>Worth</b> {points}")
    page.reload()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save marks").click()
    download.value.save_as(download.value.suggested_filename)

    options = ["--into", "moodle-04-random-walk.csv", "--feedback", "back.zip"]
    assert main(["marks", "grades.csv", *options]) == 0
    undone = [row["tasks"].split() for row in rows("undone.csv") if row["exercise"][:2] == "04"]
    code = [14 - sum(POINTS[task] for task in tasks) for tasks in undone]
    expected = [f"{100 * (c + w) / 17:.2f}".replace(".", ",") for c, w in zip(code, written)]  # noqa: B905
    assert [row["Bewertung"] for row in rows("marks.csv")] == [*expected, "", ""]
    with zipfile.ZipFile("back.zip") as archive:
        folder = "Twin Simulated_3001_assignsubmission_file/"
        (name,) = [name for name in archive.namelist() if name.startswith(folder)]
        assert "&lt;b&gt;Worth&lt;/b&gt; 2.5" in archive.read(name).decode()
