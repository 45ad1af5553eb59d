"""Reading populations and migrants. Every expected number is typed here."""

import pandas as pd
import pytest

from edufert.readers import read_migration, read_population

WOMEN = {0: 5000, 30: 4100, 60: 2200}
MEN = {0: 5200, 30: 4000, 60: 1700}
PLAIN = "age,female,male\n0-29,5000,5200\n30-59,4100,4000\n60+,2200,1700\n"
HMD = """Sweden, Population size (abridged)\tLast modified: 02 May 2023;  Methods Protocol: v6

  Year    Age    Female     Male    Total
  2019      0      1.00     1.00     2.00
  2019    1-4      1.00     1.00     2.00
  2019    5-9      1.00     1.00     2.00
  2019    10+      1.00     1.00     2.00
  2020      0     10.50    11.00    21.50
  2020    1-4     40.00    44.00    84.00
  2020    5-9     52.00    54.00   106.00
  2020    10+    600.00   590.00  1190.00
"""
LAYOUTS = {
    "sexes across": PLAIN,
    "first ages, men first": "Age,Men,Women,Total\n0,5200,5000,10200\n30,4000,4100,8100\n"
    "60,1700,2200,3900\n",
    "row names": ",female,male\n0,5000,5200\n30,4100,4000\n60,2200,1700\n",
    "a total first": "age,female,male\nTotal,11300,10900\n" + PLAIN.partition("\n")[2],
    "long": "year,sex,age,population\n2020,F,0-29,5000\n2020,F,30-59,4100\n2020,F,60+,2200\n"
    "2020,M,0-29,5200\n2020,M,30-59,4000\n2020,male,60+,1700\n2020,Total,60+,3900\n",
    "merged cells": "age,sex,n\n0-29,female,5000\n,male,5200\n30-59,female,4100\n,male,4000\n"
    "60+,female,2200\n,male,1700\n",
    "years across": "sex,age,2019,2020\nF,0-29,1,5000\nF,30-59,1,4100\nF,60+,1,2200\n"
    "M,0-29,1,5200\nM,30-59,1,4000\nM,60+,1,1700\n",
    "ages across": "sex,0-29,30-59,60+\nmale,5200,4000,1700\nfemale,5000,4100,2200\n",
    "ages across, by year": "year,sex,0,30,60\n2020,male,5200,4000,1700\n"
    "2020,female,5000,4100,2200\n",
    "German": "Bevölkerung\n\nAlter;männlich;weiblich\nunter 30;5.200;5.000\n"
    "30 bis unter 60;4.000;4.100\n60 und älter;1.700;2.200\nQuelle: Amt\n",
    "thousands": "Population (thousands)\nage,female,male\n0-29,5,5.2\n30-59,4.1,4\n60+,2.2,1.7\n",
    "a row of units": "age,female,male\n,(000s),(000s)\n0,5,5.2\n30,4.1,4\n60,2.2,1.7\n",
    "a footnote that is no unit": PLAIN + "Note: without 2 million visitors\n",
    "the UN's": "Location,Time,AgeGrp,PopMale,PopFemale,PopTotal\nX,2020,0-29,5.2,5,10.2\n"
    "X,2020,30-59,4,4.1,8.1\nX,2020,60+,1.7,2.2,3.9\n",
    "shares beside": "age,female,female %,male,male %\n0-29,5000,44,5200,48\n"
    "30-59,4100,36,4000,37\n60+,2200,20,1700,15\n",
}


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "people.csv"
        path.write_text(text, "utf-8")
        return path

    return write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_people(file, layout):
    base = read_population(file(LAYOUTS[layout]), 2020)
    assert base.year == 2020
    assert base.table["female"].to_dict() == pytest.approx(WOMEN)
    assert base.table["male"].to_dict() == pytest.approx(MEN)


def test_a_workbook_and_a_data_frame(tmp_path):
    table = pd.DataFrame({"female": WOMEN, "male": MEN}).rename_axis("age")
    with pd.ExcelWriter(tmp_path / "census.xlsx") as book:
        pd.DataFrame({"About": ["A census"]}).to_excel(book, sheet_name="Notes", index=False)
        table.to_excel(book, sheet_name="People", startrow=2)
    for source in (tmp_path / "census.xlsx", table):
        assert read_population(source, 2020).table["male"].to_dict() == MEN


def test_the_hmd_s_last_year_in_equal_groups(file):
    base = read_population(file(HMD), unit=1)
    assert (base.name, base.year) == ("Sweden", 2020)
    assert base.table["female"].to_dict() == {0: 50.5, 5: 52, 10: 600}
    notes = " ".join(base.notes)
    assert "1 January" in notes and "the last was taken" in notes and "joined" in notes
    assert read_population(file(HMD), 2019).total == 8


def test_eurostat_s_open_group_and_its_countries(file):
    rows = {"Y_LT1": 10, "Y1": 11, "Y2": ":", "Y_OPEN": 70, "TOTAL": 91}
    text = "freq,unit,age,sex,geo\\TIME_PERIOD\t2019 \t2020 \n" + "".join(
        f"A,NR,{age},{sex},{geo}\t1 \t{count} \n"
        for geo in ("SE", "NO")
        for sex in "FMT"
        for age, count in rows.items()
    )
    assert read_population(file(text), population="SE").table["male"].tolist() == [10, 11, 70]
    with pytest.raises(ValueError, match="several populations: 'SE', 'NO'"):
        read_population(file(text))


def test_the_year_is_never_made_up(file):
    with pytest.raises(ValueError, match="which year it counts. Give year="):
        read_population(file(PLAIN))
    base = read_population(file("Census of 2011\n" + PLAIN))
    assert base.year == 2011 and "from the title" in base.notes[0]
    with pytest.raises(ValueError, match="no year 2000, but 2019, 2020"):
        read_population(file(HMD), 2000)
    one_year = file("sex,age,2011\nF,0,1\nF,50+,2\nM,0,3\nM,50+,4\n")
    assert read_population(one_year).year == 2011
    with pytest.raises(ValueError, match="no year 2020, but 2011"):
        read_population(one_year, 2020)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4100", "-4100", "'-4100' on line 3 is negative"),
        ("4100", "", "no number for age 30, female"),
        ("4100", "many", "'many' on line 3 is not a number"),
        ("4100", "4.100", "'4.100' on line 3 the mark may set off decimals or thousands"),
        ("0-29,5000,5200\n", "", "begin at 30"),
        ("60+,2200,1700\n", "", "end at 59"),
        ("30-59", "0-29", "Age 0-29 occurs more than once, on lines 2, 3"),
        ("female,male", "female,total", "no male one"),
        ("female,male", "urban,rural", "does not tell women from men"),
        ("age,", "Per cent of the population\nage,", "rates or shares"),
        ("0-29,5000,5200\n30-59,4100,4000", "0-29,5.5,5.2\n30-59,4.1,4", "unit=1000"),
        ("0-29,5000,5200\n30-59", "0-24,5000,5200\n25-59", "cannot be joined|is absent"),
    ],
)
def test_a_doubtful_population_is_refused(file, old, new, message):
    with pytest.raises(ValueError, match=rf"Cannot read .*people\.csv.*({message})"):
        read_population(file(PLAIN.replace(old, new)), 2020)


def test_people_of_unknown_sex_are_not_lost(file):
    with pytest.raises(ValueError, match="'unknown' on line 8"):
        read_population(file(LAYOUTS["long"].replace("Total", "unknown")))


def test_options_settle_what_the_file_leaves_open(file):
    text = "x5,urban f,urban m,rural f,rural m\n0,1.500,2,7,7\n30,3,4,7,7\n60,5,6,7,7\n"
    with pytest.raises(ValueError, match="age_column="):
        read_population(file(text), 2020)
    base = read_population(file(text), 2020, column="urban", unit=1000, age_column="x5")
    assert base.table["female"].tolist() == [1500, 3000, 5000]


@pytest.mark.parametrize(
    "text",
    [
        "year,net migration\n2020,-300\n2021,1500\n",
        "when,net\n2020,-300\n2021,1500\n",
        "year,net\n2021,1500\n2020,−300\n",
        "Year,Immigrants,Emigrants,Net migration\n2020,1700,2000,-300\n2021,2500,1000,1500\n",
        "Country Name,Indicator Name,2019,2020,2021\nMalta,Net migration,,-300,1500\n",
        "year,female,male\n2020,-100,-200\n2021,700,800\n",
        "Jahr;Wanderungssaldo (in 1000)\n2020;-0,3\n2021;1,5\n",
    ],
)
def test_totals_of_migrants(file, text):
    assert read_migration(file(text)).to_dict() == {2020: -300, 2021: 1500}


@pytest.mark.parametrize(
    "text",
    [
        "year,age,female,male\n2020,0,1,2\n2020,30,-3,4\n2021,0,5,6\n2021,30,7,-8\n",
        "sex,age,2020,2021\nF,0-29,1,5\nF,30+,-3,7\nM,0-29,2,6\nM,30+,4,-8\n",
    ],
)
def test_migrants_by_year_age_and_sex(file, text):
    table = read_migration(file(text))
    assert table.index.tolist() == [(2020, 0), (2020, 30), (2021, 0), (2021, 30)]
    assert table.to_dict("list") == {"female": [1, -3, 5, 7], "male": [2, 4, 6, -8]}


def test_empty_years_at_either_end_are_left_out_with_a_note(file):
    totals = read_migration(file("year,net\n2019,\n2020,5\n2021,6\n2022,n/a\n"))
    assert totals.to_dict() == {2020: 5, 2021: 6}
    assert "2019, 2022" in totals.attrs["notes"][0]


def test_migrants_without_years_are_those_of_every_year(file):
    table = read_migration(file(PLAIN.replace("4100", "-4100")))
    assert table["female"].to_dict() == {0: 5000, 30: -4100, 60: 2200}
    assert "every year" in table.attrs["notes"][0]


@pytest.mark.parametrize("periods", [("2020-2024", "2025-2029"), ("2020-2025", "2025-2030")])
def test_a_period_s_migrants_may_be_a_sum_or_yearly(file, periods):
    path = file(f"period,net\n{periods[0]},500\n{periods[1]},-1000\n")
    with pytest.raises(ValueError, match='per="period"'):
        read_migration(path)
    assert read_migration(path, per="period").to_dict() == {2020: 100, 2025: -200}
    assert read_migration(path, per="year").to_dict() == {2020: 500, 2025: -1000}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,net migration rate\n2020,1.5\n2021,2\n", "rates or shares"),
        ("year,emigrants\n2020,15\n2021,20\n", "one direction"),
        ("year,net\n2020,15\n2021,\n2022,5\n", "no number for year 2021"),
        ("year,grp,net\n2020,0,15\n2020,5,20\n", "several columns|age_column="),
        ("year,age,net\n2020,0,15\n2020,5,20\n", "does not tell women from men"),
        ("when,net\nfirst,15\nsecond,20\n", "year_column="),
    ],
)
def test_doubtful_migrants_are_refused(file, text, message):
    with pytest.raises(ValueError, match=message):
        read_migration(file(text))
