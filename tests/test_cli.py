"""`edufert forecast` and its report."""

import html
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edufert as ef
from benchmarks.poisson_lee_carter import small_case
from edufert.cli import main
from edufert.datasets import download
from edufert.report.plan import MODELS

NIGER = ef.datasets.un_fertility("Niger").select(years=(2000, None))
CSV = NIGER.table.stack().rename("rate").to_csv(lineterminator="\n")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rates.csv").write_text(CSV, "utf-8")
    return tmp_path


def test_without_a_file_it_forecasts_kenya(capsys):
    assert main(["forecast"]) == 0
    said = capsys.readouterr().out
    assert "Kenya (UN estimates, 2022 revision)" in said and "allow for a later revision" in said
    assert "Warning" not in said and len(said.splitlines()) < 16
    assert reproduced()["model"].shape == ef.recommended().shape
    rates, summary = pd.read_csv("forecast/forecast.csv"), pd.read_csv("forecast/summary.csv")
    assert list(rates) == ["year", "age", "median", "mean", "lower", "upper"]
    assert summary["year"].tolist() == list(range(2022, 2037))
    assert summary["mean"].tolist() == approx((5 * rates.groupby("year")["mean"].sum()).tolist())


def script():
    page = Path("forecast/report.html").read_text("utf-8")
    return html.unescape(re.search("<pre><code>(.*)</code>", page, re.DOTALL)[1])


def test_any_country_needs_no_download_and_a_download_changes_no_number(folder, monkeypatch):
    arguments = ["forecast", "--population", "brazil", "--horizon=5"]
    with monkeypatch.context() as patch:
        patch.setenv("EDUFERT_DATA", str(folder / "empty"))
        assert main(arguments) == 0
        assert "un_fertility('Brazil', revision=2022)" in script()
        assert "recommended" not in script() and "ridge=" in script() and reproduced()
    without = contents(folder / "forecast")
    assert b"edufert data" in without["report.html"] and not (folder / "empty").exists()
    if download.status("wpp2024_tfrproj1dt.rda") == "present":
        assert main(arguments) == 0
        assert contents(folder / "forecast")["summary.csv"] == without["summary.csv"]
        theirs = ef.datasets.un_forecast("Brazil").loc[2026, "median"]
        assert f"For 2026 it gives {theirs:.2f}" in Path("forecast/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "arguments",
    [["rates.csv"], ["--population=NER", "--years=2000:2012"], ["--no-revisions", "--years=2005:"]],
)
def test_only_the_uns_latest_estimates_are_taken_to_be_revised(arguments, capsys):
    assert main(["forecast", *arguments, "--horizon=2"]) == 0
    assert "later revision" not in capsys.readouterr().out and "revisions=None" in script()


def test_part_of_the_ages_is_forecast_from_its_own_past_with_the_old_warning(capsys):
    assert main(["forecast", "rates.csv", "--ages=20-35", "--horizon=2"]) == 0
    said = capsys.readouterr().out
    assert "its own past alone" in said and "do not publish" in said


@pytest.mark.needs("wpp2024_tfr1dt.rda", "wpp2024_percentASFR5.txt")
def test_the_newer_revision_can_be_asked_for():
    assert main(["forecast", "--population=356", "--revision=2024", "--horizon=2"]) == 0
    assert reproduced()["summary"].index.tolist() == [2024, 2025]


def reproduced():
    """Run the report's Python, and compare its tables with the files."""
    names = {}
    exec(script(), names)
    for name, table in (("forecast", names["by_age"]), ("summary", names["summary"])):
        written = pd.read_csv(f"forecast/{name}.csv")
        assert written.to_numpy() == approx(table.reset_index().to_numpy(), rel=1e-8, abs=1e-12)
        assert np.isfinite(written).all(axis=None)
        assert written["median"].between(written["lower"], written["upper"]).all()
    return names


def test_a_file_gives_what_the_library_gives():
    options = "--horizon=3 --lambda=0.2 --level=95 --model=lee-carter --components=2 --years=2005:"
    assert main(["forecast", "rates.csv", *options.split(), "--ages=15-49", "--out=a/b"]) == 0
    rates = NIGER.select((2005, None), (15, 49))
    expected = ef.LeeCarter(0.2, 2, jump_off="observed").fit(rates).forecast(3).to_frame(95)
    written = pd.read_csv("a/b/forecast.csv", index_col=["year", "age"])
    pd.testing.assert_frame_equal(written, expected)
    back = ef.read_rates("a/b/forecast.csv", column="median")
    assert back.table.stack().tolist() == approx(expected["median"].tolist())


@pytest.mark.parametrize("model", MODELS)
def test_zeros_gaps_and_a_short_series_are_forecast_and_reproduced(model, folder, capsys):
    table = NIGER.table.loc[2012:].drop(2015)
    table.loc[2016, 45], table.loc[2023, 10] = 0, np.nan
    table.to_csv("rates.csv")
    assert main(["forecast", "rates.csv", "--model", model, "--lambda=0", "--seed=3"]) == 0
    said = capsys.readouterr().out
    assert "2 zero or missing rates were filled" in said and "2015: these years are gaps" in said
    assert "cannot be tested" in said and reproduced()["summary"].index[0] == 2024


def test_lambda_can_be_chosen(capsys):
    t = np.arange(20)[:, None]  # the square roots are straight lines
    table = pd.DataFrame((0.1 + t * np.array([0.01, 0.005])) ** 2, 2000 + t[:, 0], [20, 25])
    table.to_csv("rates.csv")
    assert main(["forecast", "rates.csv", "--model=drift", "--lambda=auto"]) == 0
    assert reproduced()["model"].lam == 0.5 and "flatters" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "model"),
    [
        ("", ef.recommended("mortality")),
        ("--model=lee-carter", ef.LeeCarter.classical()),
        ("--components=1", ef.LeeCarter.classical()),
        ("--jump-off=observed", replace(ef.LeeCarter.classical(), jump_off="observed")),
        ("--lambda=0.1", ef.LeeCarter.classical().with_lambda(0.1)),
    ],
)
def test_mortality_gets_the_recommended_model_unless_a_flag_is_lee_carters(flags, model):
    table = ef.datasets.us_mortality("male").table.loc[2000:]
    table.loc[2005, 9], table[101], table[102] = 0, 0.6, np.nan
    table.to_csv("rates.csv")
    assert main(["forecast", "rates.csv", "--sex=male", "--horizon=5", *flags.split()]) == 0
    names = reproduced()
    assert names["model"] == model and names["rates"].ages[-1] == 100
    assert 76 < names["summary"]["median"].iloc[0] < 78  # 76.0 in 2017, and rising


def test_counts_of_deaths_can_be_fitted_as_counts():
    rates = small_case()
    cells = {"deaths": (rates.table * rates.exposure).stack(), "exposure": rates.exposure.stack()}
    pd.DataFrame(cells).to_csv("rates.csv")
    assert main(["forecast", "rates.csv", "--model=poisson-lee-carter", "--horizon=2"]) == 0
    assert reproduced()["model"] == ef.PoissonLeeCarter()


@pytest.mark.needs("wpp2024_mx5dt.rda")
def test_the_uns_death_rates_need_only_a_country_and_a_sex(capsys):
    arguments = "forecast --population=Zambia --kind=mortality --sex=female --horizon=2"
    assert main(arguments.split()) == 0
    said = capsys.readouterr().out
    assert "Warning" not in said and "the 5 years from 2025" in said
    assert 64 < reproduced()["summary"]["median"].iloc[0] < 69  # 64.3 in 2015-20


def write_years(years):
    """Niger's rates, over again if need be, under these years."""
    rows = [i % len(NIGER.years) for i in range(len(years))]
    NIGER.table.iloc[rows].set_axis(pd.Index(years, name="year")).to_csv("rates.csv")


def years_forecast():
    return pd.read_csv("forecast/summary.csv")["year"].tolist()


def report():
    return html.unescape(Path("forecast/report.html").read_text("utf-8"))


@pytest.mark.parametrize(
    ("step", "flags", "expected"),
    [
        (4, [], [2004, 2008, 2012, 2016]),
        (5, [], [2005, 2010, 2015]),
        (10, [], [2010, 2020]),
        (5, ["--horizon=4"], [2005, 2010, 2015, 2020]),
    ],
)
def test_the_horizon_covers_15_years_unless_steps_are_given(step, flags, expected, capsys):
    write_years(range(2000 - 5 * step, 2001, step))
    assert main(["forecast", "rates.csv", "--model=frozen", *flags]) == 0
    assert years_forecast() == expected and reproduced()
    assert all(f"<th>{year}</th>" in report() for year in expected)
    said = capsys.readouterr().out
    assert (f"in steps of {step}; --horizon" in said) == (not flags)
    assert "With under 12 periods" in said


def test_a_projection_is_warned_of_and_the_proposed_years_leave_it_out(capsys):
    now = date.today().year
    write_years(range(1940, now + 31))
    command = ["forecast", "rates.csv", "--model=frozen", "--horizon=1"]
    assert main(command) == 0
    warning = re.search("Warning: (.*)", capsys.readouterr().out)[1]
    assert "the producer's projection" in warning and warning in report()
    assert years_forecast() == [now + 31]

    proposal = re.search(r"--years [\d:]+", warning)[0]
    assert proposal == f"--years 1950:{now - 1}"
    assert main([*command, *proposal.split()]) == 0
    assert "The rates run to" not in capsys.readouterr().out
    assert "projection" not in report() and "The years run to" not in report()
    assert years_forecast() == [now]


@pytest.mark.parametrize(
    ("first", "last", "step", "proposed"),  # in years from now
    [
        (-6, -1, 1, None),
        (-6, 0, 1, (-6, -1)),
        (-30, -5, 5, None),  # the last period ended with last year
        (-29, -4, 5, (-29, -9)),  # it ends with this year
    ],
)
def test_a_year_or_period_is_projected_until_it_has_ended(first, last, step, proposed, capsys):
    now = date.today().year
    write_years(range(now + first, now + last + 1, step))
    assert main(["forecast", "rates.csv", "--model=frozen", "--horizon=1"]) == 0
    said = capsys.readouterr().out
    if proposed:
        assert f"use --years {now + proposed[0]}:{now + proposed[1]}." in said
    else:
        assert "The rates run to" not in said


def test_no_years_are_proposed_if_too_few_would_remain(capsys):
    now = date.today().year
    write_years(range(now - 4, now + 5))
    assert main(["forecast", "rates.csv", "--model=frozen", "--horizon=1"]) == 0
    said = capsys.readouterr().out
    assert "fewer than 5 years remain" in said and "use --years" not in said


def test_the_users_names_stay_text(folder):
    name = "=<script>alert(1)</script> $x_$"
    pd.read_csv("rates.csv").iloc[:48].assign(country=name).to_csv("rates.csv")
    assert main(["forecast", "rates.csv", "--population", name, "--model=frozen"]) == 0
    page = (folder / "forecast" / "report.html").read_text("utf-8")
    assert "<script" not in page and html.escape(name) in page and reproduced()
    assert not re.search(r'(src|href)="(?!data:)', page)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_output_is_whole_and_replaces_only_earlier_results(folder, capsys, monkeypatch):
    quick = ["--model=frozen", "--out=."]
    assert main(["forecast", "rates.csv", "--years=2018:", *quick]) == 0
    earlier, move = contents(folder), Path.replace

    def locked(source, target):
        if source == Path("report.html"):
            raise PermissionError(13, "in use")
        return move(source, target)

    assert main(["forecast", "forecast.csv", "--column=median", *quick]) == 2
    assert "is an input" in capsys.readouterr().err
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        assert main(["forecast", "rates.csv", "--years=2017:", *quick]) == 2
    assert "nothing was changed" in capsys.readouterr().err and contents(folder) == earlier
    assert main(["forecast", "rates.csv", "--years=2018:", "--horizon=2", *quick]) == 0
    assert contents(folder)["forecast.csv"].count(b"\n") == 17
    (folder / "summary.csv").write_text("my notes", "utf-8")
    assert main(["forecast", "rates.csv", *quick]) == 2
    assert "not an earlier forecast" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv"),
        (".", "cannot be opened"),
        ("rates.csv --years 2020:", "at least 5 years"),
        ("rates.csv --years 2015: --lambda auto", "needs 12 years"),
        ("rates.csv --population Peru", "Leave out --population."),
        ("--column ASFR", "describes a file"),
        ("--model frozen --components 2", "goes with --model lee-carter"),
        ("--kind mortality", "Add --sex"),
        ("rates.csv --model poisson-lee-carter", "needs exposures"),
        ("--horizon 0", "at least 1"),
        ("--horizon 100000", "at most"),
        ("--level 0.8", "write 80"),
        ("--population Brasil", "Did you mean 'Brazil'"),
        ("rates.csv --revision 2024", "Leave it out"),
        ("--out rates.csv/a", "a file is in its way"),
    ],
)
def test_refusals_exit_with_2_and_write_nothing(arguments, message, folder, capsys):
    assert main(["forecast", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["rates.csv"]
