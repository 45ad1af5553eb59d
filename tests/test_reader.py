"""Small files of our own, in the layouts that producers publish."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import edufert as ef
from edufert import limits
from edufert.readers.labels import age_of, year_of

STAMP = "Last modified: 01/01/2020"


@pytest.fixture
def file(tmp_path):
    def write(content, name="rates.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def hfd(title, header, *columns, years=(2000, 2003), ages=("12-", "13", "14+")):
    rows = [f"{y}  {a:>4}  " + "  ".join(v) for y in years for a, *v in zip(ages, *columns)]  # noqa: B905
    return "\n".join([f"Utopia, {title}", STAMP, header, *rows]) + "\n"


RATES = hfd("Period fertility rates", "Year Age ASFR", ["0.001", "0.010", "."])
BIRTHS = hfd("Live births by calendar year", "Year Age Total", ["0.07", "4.5", "90.00"])
WOMEN = hfd(
    "Female population exposure", "Year Age Exposure", ["70", "450", "900"], ages="12 13 14".split()
)
HMD = f"""Utopia, Death rates (period 5x1), \t{STAMP};  Methods Protocol: v6 (2017)

  Year    Age    Female    Male    Total
  1914-     0    0.10    0.11    0.105
  1914-   1-4    0.01    0.02    0.015
  1914-    5+    0.03    0.04    0.035
  1914+     0    0.20    0.21    0.205
  1914+   1-4    0.05    0.06    0.055
  1914+    5+    0.07    0.08    0.075
  1915      0    0.30    0.31    0.305
  1915    1-4    0.09    0.12    0.105
  1915     5+       .       .        .
"""
EUROSTAT = "freq,age,geo\\TIME_PERIOD\t2000 \t2001 \n" + "".join(
    f"A,{age},{geo}\t{first} \t{second}\n"
    for geo in ("AA", "BB")
    for age, first, second in [
        ("TOTAL", "0.5", "0.5 p"),
        ("Y10-14", "0.001", ": "),
        ("Y15", "0.1", "0.11 bp"),
        ("Y15-16", "0.15", "0.15"),
        ("Y16", "0.2", "0.21 e"),
        ("Y_GE17", "0.003", ": c"),
    ]
)
LONG = "year,age,rate\n2000,20,0.05\n2000,25,0.1\n2001,20,0.04\n2001,25,0.09\n"


def test_the_hfd_with_open_ages_a_missing_rate_and_absent_years(file):
    rates = ef.read_rates(file(RATES))
    assert (rates.name, rates.kind, rates.widths.to_dict()) == (
        "Utopia",
        "fertility",
        dict.fromkeys([12, 13, 14], 1),
    )
    assert rates.table.loc[2003].tolist() == approx([0.001, 0.01, np.nan], nan_ok=True)
    assert rates.years.tolist() == [2000, 2003]  # a step of three years, not closed up


def test_counts_with_exposures_in_a_second_file_or_the_same(file):
    rates = ef.read_rates(file(BIRTHS), exposure=file(WOMEN, "women.txt"))
    assert rates.table.loc[2000].tolist() == approx([0.001, 0.01, 0.1])
    assert rates.exposure.loc[2003, 14] == 900
    text = "Jahr;Alter;Geburten;Frauen\n2000;20;1.250;25.000\n2000;25;850;8.500\n"
    assert ef.read_rates(file(text)).table.loc[2000].tolist() == approx([0.05, 0.1])
    other = ef.read_rates(file(text.replace("Frauen", "N")), exposure="N")
    assert other.exposure.loc[2000].tolist() == [25_000, 8500]


@pytest.mark.parametrize("options", [{"column": "male"}, {"sex": "Male"}])
def test_the_hmd_with_groups_and_a_change_of_territory(file, options):
    rates = ef.read_rates(file(HMD), **options)
    assert (rates.kind, rates.sex, rates.ages.tolist()) == ("mortality", "male", [0, 1, 5])
    assert rates.table[0].to_dict() == {1914: 0.21, 1915: 0.31}
    assert "later territory" in repr(rates)


def test_a_life_table_gives_its_rates(file):
    text = hfd(
        "Life tables, Males",
        "Year Age mx qx lx",
        ["0.1", "0.5"],
        ["0.09", "1"],
        ["100", "91"],
        ages=("0", "1+"),
    )
    assert ef.read_rates(file(text)).table.loc[2000].tolist() == [0.1, 0.5]
    with pytest.raises(ValueError, match="'lx' is neither a rate"):
        ef.read_rates(file(text), column="lx")


def test_eurostats_two_formats(file):
    rates = ef.read_rates(file(EUROSTAT), population="bb")
    assert rates.widths.to_dict() == {10: 5, 15: 1, 16: 1, 17: 1}
    assert ef.tfr(rates).tolist() == approx([0.308, np.nan], nan_ok=True)
    assert rates.table.loc[2001, [15, 16]].tolist() == [0.11, 0.21]
    sdmx = "DATAFLOW,LAST UPDATE,freq,agedef,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
        f"ESTAT:DEMO_FRATE(1.0),01/02/24 11:00:00,A,{kind},{age},{geo}:Name,2000,{rate},p\n"
        for geo in ("AA", "BB")
        for kind in ("COMPLET", "REACH")
        for age, rate in (("Y15:15 years", 0.1), ("Y16:16 years", 0.2), ("TOTAL:Total", 0.3))
    )
    with pytest.raises(ValueError, match="differ in 'agedef': 'COMPLET', 'REACH'"):
        ef.read_rates(file(sdmx), population="AA")
    assert ef.tfr(ef.read_rates(file(sdmx), ["AA", "COMPLET"])).tolist() == approx([0.3])


def test_an_office_table_per_thousand_with_ages_in_words(file):
    rows = [
        (f"Age-specific fertility rate, females {a} to {a + 4} years", 80.5) for a in (20, 25, 30)
    ]
    rows += [("Crude birth rate, live births per 1,000 population", 11.2)]
    text = '"REF_DATE","GEO","Characteristics","UOM_ID","VALUE","DECIMALS"\n' + "".join(
        f'"2000","{place}, place of residence of mother","{what}","257","{value}","1"\n'
        for place in ("North", "North East")
        for what, value in rows
    )
    rates = ef.read_rates(file(text), population="North")
    assert ef.tfr(rates).tolist() == approx([1.2075]) and "per 1,000" in repr(rates)


@pytest.mark.parametrize("per", [1, 1000, 100_000])
def test_the_unit_of_death_rates(per):
    table = ef.datasets.us_mortality("male").table.loc[2000:]
    assert ef.read_rates(table * per).table.to_numpy() == approx(table.to_numpy())


def test_containers(file, tmp_path):
    import rdata

    frame = pd.read_csv(file(LONG))
    with zipfile.ZipFile(tmp_path / "mac.zip", "w") as archive:
        archive.writestr("data/rates.csv", LONG)
        archive.writestr("data/README.txt", "About these data")
        archive.writestr("__MACOSX/data/._rates.csv", "\0\5")
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["these data"]}).to_excel(book, sheet_name="Notes")
        frame.set_index(["year", "age"]).to_excel(book, sheet_name="Rates", startrow=2, startcol=1)
    frame.to_stata(tmp_path / "rates.dta")
    rdata.write_rds(tmp_path / "rates.rds", frame)
    rdata.write_rda(tmp_path / "rates.rda", {"one": frame, "two": frame.assign(rate=0.5)})
    wide = frame.pivot(index="year", columns="age")
    sources = ["mac.zip", "book.xlsx", "rates.dta", "rates.rds", file(gzip.compress(LONG.encode()))]
    for source in [*(tmp_path / name for name in sources), frame, wide, wide["rate"].T]:
        assert ef.read_rates(source).table.to_numpy().tolist() == [[0.05, 0.1], [0.04, 0.09]]
    with pytest.raises(ValueError, match="several tables: 'one', 'two'"):
        ef.read_rates(tmp_path / "rates.rda")
    assert ef.read_rates(tmp_path / "rates.rda", sheet="two").table.loc[2000, 20] == 0.5


def test_spaces_within_quoted_labels_are_no_delimiter(file):
    text = (
        '"year","age","asfr"\n" 2000 ","de 20 à 24 ans","50,5"\n" 2000 ","de 25 à 29 ans","99,5"\n'
    )
    assert ef.read_rates(file(text), per=1000).table.loc[2000].tolist() == [0.0505, 0.0995]


def test_other_headers_can_be_named(file):
    path = file(LONG.replace("year,age,rate", "jaar,leeftijd,cijfer"))
    with pytest.raises(ValueError, match="'jaar', 'leeftijd'.*year=, age= and column="):
        ef.read_rates(path)
    assert ef.read_rates(path, year="Jaar", age="leeftijd", column="cijfer").table.shape == (2, 2)


@pytest.mark.parametrize(
    ("ages", "widths"),
    [
        (["15", "20", "25"], {15: 5, 20: 5, 25: 5}),
        (["under 20", "20-24", "25+"], {15: 5, 20: 5, 25: 5}),
        (["15-20", "20-25", "25-30"], {15: 5, 20: 5, 25: 5}),
        (["<15", "15", "16 and over"], {14: 1, 15: 1, 16: 1}),
        (["20", "21", "23", "24"], dict.fromkeys(range(20, 25), 1)),
        (["10", "15", "16"], {10: 5, 15: 1, 16: 1}),
    ],
)
def test_widths(ages, widths):
    frame = pd.DataFrame({"year": 2000, "age": ages, "asfr": 0.1})
    assert ef.read_rates(frame).widths.to_dict() == widths


@pytest.mark.parametrize(
    ("labels", "ages"),
    [
        (["15–19", "15 — 19", "15 to 19 years", "de 15 à 19 ans", "De 15 a 19 años"], (15, 19)),
        (["15 bis 19 Jahre", "15 bis unter 20 Jahre", "[15,20)", "(14,19]", "X15.19"], (15, 19)),
        (
            ["50+", "≥50", "Y_GE50", "50 years and older", "50 y más", "50 Jahre und älter"],
            (50, None),
        ),
        (["Under 15 years", "moins de 15 ans", "menos de 15", "unter 15", "Y_LT15"], (None, 14)),
        (["14 and under", "14-", "≤14", "14 ans ou moins"], (None, 14)),
        (["15", "15.0", "age 15", "15 ans", "Alter 15", "rate15", "Y15"], (15, 15)),
        (["15.5", "0.15", "15 months", "19-15", "10-Jan", "1/4", "2010", "15-19-24", ""], None),
    ],
)
def test_age_labels(labels, ages):
    assert [age_of(label) for label in labels] == [ages] * len(labels)


def test_year_labels():
    for label in ("2010", "01jan2010", "7/1/2010", "2010-01-01 00:00:00", "2010 [YR2010]", "2,010"):
        assert year_of(label).first == 2010, label
    assert [year_of(label) for label in ("10", "0.2010", "2010.5", "Source 2010")] == [None] * 4


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (BIRTHS, {}, "counts of events.*exposure="),
        (WOMEN, {}, "only exposures"),
        (HMD, {}, "several columns: 'Female', 'Male', 'Total'"),
        (HMD, {"column": "Men"}, "no column 'Men'. Choose from 'Female'"),
        (HMD.replace("period", "cohort"), {"sex": "male"}, "birth cohorts"),
        (EUROSTAT, {}, "several populations: 'AA', 'BB'"),
        (EUROSTAT, {"population": "CC"}, "no population 'CC'. Choose from 'AA', 'BB'"),
        (RATES, {"population": "Sweden"}, "no population 'Sweden'"),
        (RATES.replace("Year", "Cohort"), {}, "birth cohorts"),
        (RATES.replace("  0.010", ""), {}, "Line 5 has too few values"),
        ("Year Age Cohort ASFR\n2000 20 1980 .1\n2000 20 1979 .1\n", {}, "Lexis triangles"),
        ("Year TFR TFR40\n1956 2.220 2.153\n1957 1.974 1.908\n", {}, "no ages"),
        (LONG + "2000,20,0.05\n", {}, "Year 2000, age 20 .* lines 2, 6"),
        (LONG.replace("0.04", "-0.04"), {}, "'-0.04' on line 4 is negative"),
        (LONG.replace("0.04", "4%"), {}, "'4%' on line 4 is not a number"),
        (LONG.replace("0.04", "1e999"), {}, "infinite"),
        (LONG.replace("0.04", "inf"), {}, "'inf' on line 4 is not a number"),
        (LONG.replace("0.04", "40.5"), {}, "largest is 40.5, at year 2001, age 20"),
        (LONG.replace("0.04", "0,04"), {}, "Line 4 has a number in column 4"),
        (LONG.replace("0.04", '"0,04"'), {}, "decimal point, but '0,04' on line 4"),
        (LONG.replace("0.0", "0,0").replace("0.1", "0,1"), {}, "Line 2 has a number in col"),
        (LONG.replace("2001,20", "2O01,20"), {}, "year '2O01' on line 4"),
        (LONG.replace(",20,", ",Oct-14,"), {}, "'Oct-14' on line 2 looks like a date"),
        ("year,2021-10-14,15-19,20-24\n2000,.1,.1,.1\n", {}, "looks like a date"),
        ("age,2000,2O01,2002\n20,.1,.1,.1\n", {}, "heading '2O01' on line 1"),
        ("year,15-19,25-29\n2000,.1,.1\n", {}, "between 15 and 25 is absent"),
        ("year,15,20,30,35\n2000,.1,.1,.1,.1\n", {}, "between 20 and 30 is absent"),
        ("year,15-24,20-29,30-39,40-49\n2000,.1,.1,.05,.01\n", {}, "overlaps"),
        ("year,15-19,18-22\n2000,.1,.1\n", {}, "overlaps"),
        ("year,20,25,30\n2000,90,120,80\n", {}, "If they are counts, give exposure="),
        ("year,age,value\n2000,40,.001\n2000,45,.002\n2000,50,.004\n", {}, 'kind="mortality"'),
        ("year,age,asfr\n2000,20,30.5\n2000,25,30.5\n2000,30,50.5\n", {}, "give per="),
        ("Year ARDY Cohort ASFR\n2000 20 1980 .1\n", {}, "RR files"),
        (LONG.partition("\n")[2], {}, "No header"),
        ("year,age,rate\n", {}, "nothing under the header"),
        ("", {}, "empty"),
        ("<!DOCTYPE html><title>Log in</title>", {}, "needed a login"),
        (b"PK\x03\x04 cut off", {}, "damaged"),
    ],
)
def test_refusals_name_the_cause_and_the_place(file, content, options, message):
    with pytest.raises(ValueError, match=f"Cannot read .*rates.txt.*{message}"):
        ef.read_rates(file(content), **options)


def test_limits(file, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2000)
    with pytest.raises(ValueError, match="can be 2,000 at most"):
        ef.read_rates(file(LONG * 100))
    with pytest.raises(ValueError, match="unpacks to more than 2,000"):
        ef.read_rates(file(gzip.compress(LONG.encode() * 100)))
    monkeypatch.setattr(limits, "CELLS", 600)
    with pytest.raises(ValueError, match="cells can be 600"):
        ef.read_rates(file(LONG * 10 + "," * 20))
    fit = ef.Frozen().fit(ef.datasets.un_fertility())
    with pytest.raises(ValueError, match="not the last year"):
        fit.forecast(2050)
    with pytest.raises(ValueError, match="paths here can be 250,000"):
        fit.forecast(100).simulate(10**6)


@pytest.mark.needs
def test_the_published_files_among_the_downloads():
    folder = ef.datasets.download.folder()
    sweden = ef.read_rates(folder / "hfd_asfrRR_2024.txt.zip", population="SWE")
    assert (sweden.table.loc[2010, 30], ef.tfr(sweden)[2010]) == approx((0.14631, 1.98664))
    australia = ef.read_rates(folder / "australia_fertility_2015.rda")
    assert australia.table.equals(ef.datasets.australia_fertility(2015).table)
