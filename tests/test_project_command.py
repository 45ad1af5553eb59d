"""`edufert project` and its report."""

import html
import re
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import edufert as ef
from edufert.cli import main
from edufert.datasets import transfer

AGES = range(0, 90, 5)
OWN = ["project", "--base=base.csv", "--fertility=births.csv", "--mortality=deaths.csv"]
needs_the_un = pytest.mark.needs(
    *(name for name in ef.datasets.download.REGISTRY if name.startswith("wpp2024"))
)


def write(name, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    Path(name).write_text("\n".join(lines) + "\n", "utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """1,000 women and men in each of 18 groups. Nearly nobody dies, and the TFR is 2."""
    monkeypatch.chdir(tmp_path)
    write("base.csv", "year,age,female,male", [(2020, age, 1000, 1000) for age in AGES])
    births = [(2020, age, 0.1 if 20 <= age < 40 else 0) for age in range(15, 50, 5)]
    write("births.csv", "year,age,rate", births)
    write("deaths.csv", "year,age,female,male", [(2020, age, 1e-9, 2e-9) for age in AGES])
    return tmp_path


@pytest.fixture
def no_downloads(folder, monkeypatch):
    def refuse(*_):
        raise transfer.Failure("no connection", "Check the network")

    monkeypatch.setenv("EDUFERT_DATA", str(folder / "empty"))
    monkeypatch.setattr(transfer, "get", refuse)


def report():
    return Path("projection/report.html").read_text("utf-8")


def totals():
    return pd.read_csv("projection/totals.csv", index_col="year")


def reproduced():
    """Run the report's script, check that it gives both tables, and return its variables."""
    script = html.unescape(re.search("<pre><code>(.*)</code>", report(), re.DOTALL)[1])
    assert "recommended" not in script
    made = {}
    exec(script, made)
    by_age = pd.read_csv("projection/population.csv", index_col=["year", "sex", "age"])
    assert made["totals"].to_numpy() == approx(totals().to_numpy(), rel=1e-9)
    assert made["population"].to_numpy() == approx(by_age.to_numpy(), rel=1e-9)
    return made


def test_one_step_by_hand_needs_no_download(no_downloads, capsys):
    write("moves.csv", "age,female,male", [(60, 40, -10), (65, 0, 0)])
    assert main([*OWN, "--migration=moves.csv", "--until=2024", "--sex-ratio=1.5"]) == 0
    # 5 years × 0.1 × 4,000 women are 2,000 births, and 5 years × 30 are 150 migrants.
    assert totals().loc[2025].tolist() == approx([36_000 + 2000 + 150] * 4, rel=1e-5)
    people = pd.read_csv("projection/population.csv")
    assert list(people) == ["year", "sex", "age", "median", "mean", "lower", "upper"]
    assert people.query("age == 0")["median"].tolist() == approx([800, 1200], rel=1e-5)
    said = capsys.readouterr().out
    assert "a scenario" in said and "runs to 2025" in said and "held constant" in said
    reproduced()


def test_own_past_rates_are_forecast_without_a_download_or_a_later_year(no_downloads, capsys):
    ef.datasets.un_fertility("USA").table.stack().rename("rate").to_csv("births.csv")
    for sex in ("female", "male"):
        ef.datasets.us_mortality(sex).table.stack().rename("rate").to_csv(f"{sex}.csv")
    write("base.csv", "age,female,male", [(age, 200, 200) for age in range(106)])
    write("moves.csv", "year,net", [(year, year % 7 * 9) for year in range(1980, 2020)])
    files = [*OWN[:3], "--mortality", "female.csv", "male.csv", "--migration=moves.csv"]
    assert main([*files, "--from=2010", "--until=2020", "--level=90", "--seed=3"]) == 0
    assert "joined into groups of 5" in capsys.readouterr().out
    made = reproduced()
    assert made["base"].total == 106 * 400
    assert made["fertility"].history.years[-1] == 2009
    assert made["mortality"]["male"].history.years[-1] <= 2009
    assert made["migration"].history.index[-1] == 2009
    assert made["result"].varying == ["fertility", "mortality", "migration"]
    assert (totals()["lower"] < totals()["upper"]).all() and "90% interval" in report()


def test_future_values_are_used_and_said_to_be_a_projection(capsys):
    now = date.today().year
    years = range(2015, now + 11)
    births = [(year, age, 0.05) for year in years for age in range(15, 50, 5)]
    write("births.csv", "year,age,rate", births)
    write("moves.csv", "year,net", [(year, 10) for year in years])
    command = [*OWN, "--migration=moves.csv", "--until=2025"]
    assert main(command) == 0
    said = capsys.readouterr().out
    for what in ("Fertility", "Migration"):
        note = f"{what} from {now} on, and perhaps earlier, must be the producer's projection"
        assert note in said and note in html.unescape(report())
    assert "Mortality from" not in said and "The years run to" not in report()
    assert reproduced()["fertility"].years[-1] == now + 10

    assert main([*command, "--from=2020"]) == 0
    assert "perhaps earlier" not in report() and "The years run to" not in report()


def test_without_the_download_it_says_how_to_get_it(no_downloads, capsys):
    assert main(["project", "--population=Tuvalu"]) == 2
    said = capsys.readouterr().err
    assert "edufert data" in said and "--base" in said
    assert not Path("projection").exists()


@needs_the_un
def test_the_un_s_assumptions_give_its_medium_variant():
    assert main(["project", "--population=india", "--assumptions=un"]) == 0
    # World Population Prospects 2024 gives India 1,679.6 million on 1 July 2050.
    assert totals().loc[2050, "median"] == approx(1679.6e6, rel=0.005)
    assert "UN median" in report()
    reproduced()


@needs_the_un
def test_a_backtest_is_the_library_s_recommended_one():
    assert main(["project", "--population=Brazil", "--from=2000", "--until=2020"]) == 0
    made = reproduced()
    assert made["fertility"].history.years[-1] == 1999
    assert made["mortality"]["female"].history.years[-1] == 1995
    theirs = ef.recommended_assumptions("Brazil", 2020, last_year=2000)
    same = ef.project(ef.datasets.un_population("Brazil", 2000), 2020, **theirs)
    assert totals().to_numpy() == approx(same.total.to_frame().to_numpy(), rel=1e-9)
    # The UN counts 208.7 million in 2020.
    assert totals().loc[2020, "median"] == approx(208.7e6, rel=0.05)
    assert "UN estimate" in report() and "brings the most uncertainty" in report()


def test_the_user_s_text_stays_text_and_chooses_rows(capsys):
    name = "<script>alert(1)</script>"
    rows = [(place, age, n, n) for place, n in ((name, 1), ("North", 7)) for age in AGES]
    write("base.csv", "region,age,female,male", rows)
    options = ["--population", name, "--base-option=unit=1000", "--from=2020", "--until=2025"]
    assert main([*OWN, *options]) == 0
    assert totals().loc[2025, "median"] == approx(38_000, rel=1e-5)
    assert "<script" not in report() and "&lt;script&gt;" in report()
    assert "Warning: Nobody is taken to arrive" in capsys.readouterr().out


def test_it_replaces_only_its_own_results(capsys):
    Path("population.csv").write_bytes(Path("base.csv").read_bytes())
    assert main([*OWN, "--out=."]) == 2
    assert "is not an earlier projection" in capsys.readouterr().err
    assert main([*OWN, "--base=population.csv", "--out=."]) == 2
    assert "is an input" in capsys.readouterr().err
    assert Path("population.csv").read_bytes() == Path("base.csv").read_bytes()
    assert not Path("totals.csv").exists()
    for until in (2030, 2025):
        assert main([*OWN, f"--until={until}"]) == 0
    assert totals().index.tolist() == [2025]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (OWN[:3], "needs mortality too"),
        ([*OWN, "--until=30"], "--until is the projection's last year"),
        ([*OWN, "--from=2000"], "no year 2000, but 2020. Choose among these with --from"),
        ([*OWN, "--level=0.8"], "write 80"),
        ([*OWN, "--assumptions=un"], "Name it with --population"),
        ([*OWN, "--base-option=colour=red"], "The names are year, population"),
        ([*OWN, "--base-option=column=urban"], "no column 'urban'"),
        ([*OWN, "--migration-option=unit=1000"], "Give one as --migration"),
        ([*OWN, "--migration=absent.csv"], "no such file"),
        ([*OWN, "--mortality", "a", "b"], "women's and then men's"),
        (["project", "--from=2003"], "--from is one of 1970, 1975"),
        (["project", "--population=Indai"], "Did you mean 'India'"),
        (["project", "--from=2000", "--assumptions=un"], "begins in 2020"),
    ],
)
def test_a_refusal_names_its_remedy(no_downloads, capsys, arguments, message):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err
    assert not Path("projection").exists()
