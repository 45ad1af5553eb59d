"""Random tables in random dialects come back as they were, and damaged files are refused."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from office_tables import as_text, as_workbook, pasted, refusal
from pytest import approx

import edufert as ef

HEADERS = [
    ("year", "age", "rate"),
    ("Année", "Âge", "Taux de fécondité"),
    ("Jahr", "Altersgruppe", "Geburtenziffer"),
    ("Año", "Edad", "Tasa"),
    ("TIME_PERIOD", "Age group", "ASFR"),
]
YEARS = ["{}", "{}.0", "{}-01-01", "01/07/{}", " {} "]
GROUPS = ["{}", "{}-{}", "{}–{}", "{} to {} years", "Y{}-{}", "de {} à {} ans"]
SINGLES = ["{}", "{}.0", "{} years", "Y{}"]


@st.composite
def saved_tables(draw):
    """A table of rates, and the bytes of one way to save it."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    rng, width, per = np.random.default_rng(draw(st.integers(0, 999))), pick(1, 5), pick(1, 1000)
    years, ages = range(1990, 1990 + pick(2, 3, 12)), range(15, 50, width)
    table = pd.DataFrame(rng.uniform(0.02, 0.2, (len(years), len(ages))).round(4), years, ages)
    table.iloc[:, -1] = 0.0012  # or it could be taken for mortality
    table.iloc[-1, 1] = pick(0, np.nan, 0.05)
    delimiter, layout = pick(",", ";", "\t", "|"), pick("long", "years across", "ages across")
    decimal, flag = pick(".", ","), pick("", " p", "*", " (e)")
    missing, case = pick("", "NA", ".", ":", "..", "n/a", "NaN"), pick(str, str.upper, str.lower)
    year, age = pick(*YEARS).format, pick(*(SINGLES if width == 1 else GROUPS)).format

    def cell(value):
        text = f"{value * per:.{4 if per == 1 else 1}f}".replace(".", decimal)
        return missing if np.isnan(value) else text + flag * bool(rng.integers(2))

    cells, names = table.map(cell), list(map(case, pick(*HEADERS)))
    cells.index, cells.columns = map(year, years), [age(x, x + width - 1) for x in ages]
    if draw(st.booleans()):
        cells["Total"] = cell(1.5)
    if layout == "long":
        order = draw(st.permutations(range(3)))
        rows = [names, *([*labels, value] for labels, value in cells.stack().items())]
        rows = [[row[i] for i in order] for row in rows]
    else:
        cells, corner = (cells.T, names[1]) if layout == "years across" else (cells, names[0])
        rows = [[pick(corner, ""), *cells.columns], *([k, *row] for k, row in cells.iterrows())]
    header, *rows = rows
    rows = [rows[i] for i in rng.permutation(len(rows))] if draw(st.booleans()) else rows
    if layout == "long" and draw(st.booleans()):  # row names, as pandas and R write them
        header = [*pick([], [""]), *header]
        rows = [[str(i), *row] for i, row in enumerate(rows, 1)]
    before = pick([], [["Table 3: Fertility by age, 1990 to 2001"], []], [["# made up"]])
    after = pick([], [[], ["Source: our own, 2020"], ["p = provisional"]])
    left, right = pick([], [""]), pick([], ["", ""])
    text = io.StringIO()
    quoting, ending = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), pick("\n", "\r\n")
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
    left = left if len(header) == len(rows[0]) else []
    writer.writerows(left + row + right for row in [*before, header, *rows, *after])
    return table, text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))


def read(content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "table").write_bytes(content)
        return ef.read_rates(path)


@settings(max_examples=150)
@given(saved_tables())
def test_a_table_reads_back(saved):
    table, content = saved
    rates = read(content)
    assert (rates.years.tolist(), rates.ages.tolist()) == (list(table.index), list(table.columns))
    assert rates.table.to_numpy() == approx(table.to_numpy(), nan_ok=True)
    assert set(rates.widths) == {table.columns.step}


AGE_FORMS = [
    ("{}-{}", "15-19", "45-49"),
    ("{} to {} years", "Under 20", "45 and over"),
    ("{}–{} лет", "моложе 20", "45 и старше"),
    ("{}-{} år", "-19 år", "45- år"),
    ("{}～{}歳", "19歳以下", "45歳以上"),
    ("asfr_{}_{}", "asfr_15_19", "asfr_45_49"),
    ("Qwxz {}-{} zz", "Qwxz 15-19 zz", "Qwxz 45-49 zz"),
]
MARKS = ["{}", "{} 1)", "{}¹", "{} (p)", "{} [note 2]", "{} 4"]


@st.composite
def yearbook_tables(draw):
    """Rates, a sheet that shows them among other things, and the options that choose them."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    rng = np.random.default_rng(draw(st.integers(0, 999)))
    years = list(range(1990, 1990 + pick(2, 3, 9)))[:: pick(1, -1)]
    hump = np.array([20, 90, 120, 80, 35, 8, 1])

    def schedule():
        return (hump * rng.uniform(0.7, 1.3, (len(years), 7))).round(1) + 0.05

    table = pd.DataFrame(schedule() / 1000, years, range(15, 50, 5))
    form, first, last = pick(*AGE_FORMS)
    ages = [first, *(form.format(age, age + 4) for age in range(20, 45, 5)), last]
    dates = [pick(*MARKS).format(years[0]), *years[1:]]
    per, footer = pick((1, []), (1000, []), (10_000, [["Rates are per 10,000 women"]]))
    blocks = {"Lorem": (table * per).round(6).to_numpy()}
    options = {}
    if draw(st.booleans()):  # counts, under a heading that says nothing
        blocks["Ipsum"] = (schedule() * 317).astype(int)
    if draw(st.booleans()):  # other rates, so that the user must choose
        blocks["Dolor"] = (schedule() * per / 1000).round(6)
        options["population"] = "Lorem"
    blocks = {name: blocks[name] for name in draw(st.permutations(list(blocks)))}
    other_series = pick([], [["Indeks", *rng.uniform(1, 3, len(years)).round(2)]])

    # Each series is a row: its heading, its label, and a number for each year.
    series = list(other_series and [["", *other_series[0]]])
    for name, values in blocks.items():
        series += [[name if i == 0 else "", ages[i], *values[:, i].tolist()] for i in range(7)]
    layout = pick("subheadings", "merged labels", "merged header", "stacked tables")
    corner = pick("", "Xyz")
    if layout == "merged header":
        rows = list(map(list, zip(*[["", corner, *dates], *series], strict=True)))
    elif layout == "merged labels":
        rows = [["", corner, *dates], *series[len(other_series) :], *series[: len(other_series)]]
    else:
        header = [corner, *dates]
        rows = [] if layout == "stacked tables" else [header]
        for heading, *row in series[len(other_series) :]:
            if heading:
                rows += [[heading]] + [header] * (layout == "stacked tables")
            rows.append(row)
        rows += other_series
    titles = pick([], [["Tabula 12"], []], [["Officium"], ["Tabula 3, 1990-1998"], []])
    rows = [*titles, *rows, *pick([], [[]]), *footer, *pick([], [["1) Nota bene."]])]
    margin = pick([], [""])
    return table.sort_index(), [margin + row for row in rows], options


@settings(max_examples=200)
@given(yearbook_tables(), st.sampled_from([as_text, as_text, as_workbook]))
def test_a_yearbook_s_table_reads_back(saved, save):
    table, rows, options = saved
    with tempfile.TemporaryDirectory() as folder:
        path = save(Path(folder), rows)
        rates = ef.read_rates(path, **options)
        if options:
            assert pasted(refusal(path)).table.shape == table.shape
    assert (rates.years.tolist(), rates.ages.tolist()) == (list(table.index), list(table.columns))
    assert rates.table.to_numpy() == approx(table.to_numpy())
    assert (rates.kind, set(rates.widths)) == ("fertility", {5})


def workbook(table):
    table.to_excel(file := io.BytesIO())
    return file.getvalue()


@settings(max_examples=150)
@given(saved_tables(), st.integers(0, 10**6), st.sampled_from([0, 0, 0, 0, 1]))
def test_a_mutated_file_gives_rates_or_our_own_error(saved, seed, excel):
    rng, content = np.random.default_rng(seed), bytearray(workbook(saved[0]) if excel else saved[1])
    for _ in range(rng.integers(1, 6)):
        start = int(len(content) * rng.random() ** 2)
        content[start : start + rng.choice([0, 1, 1, 5, 10**4])] = bytes(
            rng.choice(list(b'",;\t\n\\ -.09e\xff#'), rng.integers(3)).tolist()
        )
    try:
        assert (read(bytes(content)).table.fillna(0) >= 0).all(axis=None)
    except ValueError as error:
        # Ours end with a remedy. A library's message would not have been raised by us.
        origin = error.__context__.__traceback__
        while origin.tb_next:
            origin = origin.tb_next
        assert "edufert" in origin.tb_frame.f_globals["__name__"] and str(error).endswith(".")
