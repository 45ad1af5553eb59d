"""Probabilities of dying become rates. The expected rates are worked by hand."""

import numpy as np
import pandas as pd
import pytest
from office_tables import DEATH_RATES, OLD_AGES, as_text, as_workbook, down, pasted, refusal
from pytest import approx

import edufert as ef

WIDTHS = np.array([1, 4, *[5] * 16])
M = np.array(DEATH_RATES[:-1]) / 1000
Q = [*(WIDTHS * M / (1 + WIDTHS * M / 2)), 1]  # with deaths in the middle of each group
HEADER = ["Age", 2000, 2001]


def rows(times=1, last=None):
    own = Q if last is None else [*Q[:-1], last]
    return down({2000: own, 2001: own}, OLD_AGES, times=times)


@pytest.mark.parametrize(
    ("title", "per"),
    [
        ("Probabilities of dying", 1),
        ("Sterbewahrscheinlichkeiten", 1000),
        ("Quotients de mortalité (taux pour 10000)", 10_000),
        ("nqx", 100_000),
        ("Tabela 3", 1),  # told by the 1 in the open group
        ("Tabela 3", 1000),
    ],
)
def test_probabilities_are_converted_with_a_note(tmp_path, title, per):
    rates = ef.read_rates(as_text(tmp_path, [[title], HEADER, *rows(per)]))
    assert rates.table.loc[2000, 5:80].tolist() == approx(M[2:], rel=2e-3)
    assert "probabilities of dying" in " ".join(rates.notes)


def test_the_life_table_gives_the_probabilities_back(tmp_path):
    rates = ef.read_rates(as_text(tmp_path, [["qx, females"], HEADER, *rows()]))
    assert rates.sex == "female"
    assert ef.life_table(rates, 2000)["q"].tolist() == approx(Q, abs=1e-6)
    # 0.003992 / (1 - (1 - a) 0.003992), with Coale and Demeny's a = 0.053 + 2.8 m = 0.06422
    assert rates.table.loc[2000, 0] == approx(0.00400697, rel=1e-5)


def test_the_open_group_continues_the_last_closed_one(tmp_path):
    """From 0.075 at 82.5, and 0.043 at 77.5, the same rise leaves this many years at 85."""
    slope = np.log(0.075 / 0.043) / 5
    years = np.arange(0.0005, 60, 0.001)
    left = np.exp(-0.075 * np.exp(2.5 * slope) * (np.exp(slope * years) - 1) / slope).sum() * 0.001
    rates = ef.read_rates(as_text(tmp_path, [["qx"], HEADER, *rows()]))
    assert rates.table.loc[2000, 85] == approx(1 / left, rel=1e-4)
    assert "extrapolated" in rates.notes[-1]


def test_by_the_age_reached_in_the_year(tmp_path):
    """Those who reach age x are x + 1/2 at the year's end, so their survivors give e0 directly."""
    q = np.minimum(0.0003 + 0.00002 * np.exp(0.1 * np.arange(111)), 0.6)
    alive = np.cumprod(1 - q)  # at ages 0.5, 1.5, ...
    expectancy = np.trapezoid([1, *alive], [0, *np.arange(111) + 0.5])
    sheet = [["Quotients de mortalité (pour 10000)"], ["Âge atteint dans l'année", 2007, 2008]]
    sheet += [[age, 10_000 * own, 10_000 * own] for age, own in enumerate(q)]
    sheet += [
        [],
        ["Espérance de vie à 60 ans", 26.8, 26.9],
        ["Espérance de vie à 65 ans", 22.4, 22.5],
    ]
    path = as_workbook(tmp_path, sheet)
    for cells in (None, "A2:C113"):  # the title counts also when it is outside the range
        rates = ef.read_rates(path, cells=cells)
        assert ef.life_expectancy(rates)[2007] == approx(expectancy, abs=0.03)


def test_rates_come_before_probabilities():
    table = pd.DataFrame(
        {"Year": 2000, "x": OLD_AGES, "q(x)": Q, "l(x)": np.linspace(1e5, 1e4, 19)}
    )
    assert ef.read_rates(table).table.loc[2000, 80] == approx(0.075)
    table["m(x)"] = 2 * np.array(DEATH_RATES) / 1000
    assert ef.read_rates(table).table.loc[2000, 80] == 0.15


def test_unnamed_probabilities_are_asked_about(tmp_path):
    path = as_text(tmp_path, [HEADER, *rows(last=0.55)])
    message = refusal(path)
    assert "high for a rate" in message
    assert pasted(message).table.loc[2000, 80] == approx(0.075, rel=1e-4)
    assert ef.read_rates(path, probabilities=False).table.loc[2000, 80] == approx(0.315789)


def test_a_reference_to_probabilities_elsewhere_converts_nothing(tmp_path):
    title = [["Deaths per 1,000"], ["For probabilities of dying, see table 2"]]
    own = down({2000: DEATH_RATES, 2001: DEATH_RATES}, OLD_AGES)
    assert ef.read_rates(as_text(tmp_path, [*title, HEADER, *own])).table.loc[2000, 80] == 0.075


def test_numbers_that_nothing_names_get_a_note(tmp_path):
    own = down({2000: DEATH_RATES, 2001: DEATH_RATES}, OLD_AGES)
    assert "probabilities=True" in ef.read_rates(as_text(tmp_path, [HEADER, *own])).notes[-1]


def test_probabilities_that_are_called_rates(tmp_path):
    message = refusal(as_text(tmp_path, [["Mortality rates"], HEADER, *rows(100)]))
    assert pasted(message).table.loc[2000, 80] == approx(0.075, rel=1e-4)


def test_probabilities_that_end_early_get_a_note(tmp_path):
    rates = ef.read_rates(as_text(tmp_path, [["qx"], HEADER, *rows()[:-1]]))
    assert "years too high" in rates.notes[-1]


def test_other_probabilities_are_refused(tmp_path):
    assert "only those of dying" in refusal(
        as_text(tmp_path, [["Probabilities of a first birth"], HEADER, *down(times=0.001)])
    )
    assert "is above 1" in refusal(as_text(tmp_path, [["qx"], HEADER, *rows(1000)]), per=1)
