"""Files that releases wrote still open. They are frozen in data/format-1 and data/format-2."""

import shutil

import pandas as pd
from pytest import approx

import edufert as ef
from edufert.cli import main
from tools import ROOT

DATA = ROOT / "tests" / "data"


def test_a_stored_forecast_is_read_and_can_be_replaced(tmp_path):
    folder = shutil.copytree(DATA / "format-1", tmp_path / "results")
    medians = ef.read_rates(folder / "forecast.csv", column="median")
    frozen = ef.datasets.un_fertility("Kenya").table.loc[2021]
    assert medians.table.loc[2023].tolist() == approx(frozen.tolist())
    before = pd.read_csv(folder / "summary.csv")
    options = ["--model=frozen", "--years=2017:", "--horizon=2", f"--out={folder}"]
    assert main(["forecast", *options]) == 0
    after = pd.read_csv(folder / "summary.csv")
    assert list(after) == list(before) and after["median"].tolist() == approx(before["median"])


def test_stored_marks_are_graded_again_and_keep_the_lecturers_columns(tmp_path):
    before = pd.read_csv(DATA / "format-1" / "grades.csv").assign(essay=7.5)
    marks = tmp_path / "grades.csv"
    before.to_csv(marks, index=False)
    submission = DATA / "submission-format-1.ipynb"
    assert main(["grade", str(submission), "--resume", f"--out={marks}"]) == 0
    after = pd.read_csv(marks)
    assert after[list(before)].equals(before) and after["checksum"].notna().all()
    assert list(after)[:10] == list(before)[:10]


def test_stored_records_and_written_marks_are_joined(tmp_path):
    table = DATA / "format-2" / "grades.csv"
    options = ["--tasks=double,written", f"--out={tmp_path / 'marks.csv'}"]
    assert main(["marks", str(table), *options, f"--feedback={tmp_path}"]) == 0
    marks = pd.read_csv(tmp_path / "marks.csv")
    assert marks[["total", "max_total"]].to_numpy().tolist() == [[7.5, 8], [0, 8]]
    (page,) = tmp_path.glob("Ann*.html")
    assert "Nearly there" in page.read_text("utf-8") and "return 2 * x" in page.read_text("utf-8")
