"""Tables that are made for the eye. All hold the same invented rates, among other things."""

import math

import pytest
from office_tables import (
    BIRTHS,
    DEATH_RATES,
    GROUPS,
    OLD_AGES,
    RATES,
    across,
    as_text,
    as_workbook,
    assert_the_rates,
    down,
    refusal,
)
from pytest import approx

import edufert as ef

HEADER = ["Age", 2000, 2001]
LONG = [[year, age, rate] for year in RATES for age, rate in zip(GROUPS, RATES[year], strict=True)]
DOUBLED = {year: [2 * rate for rate in own] for year, own in RATES.items()}


def worded(form):
    return [form.format(age, age + 4) for age in range(15, 50, 5)]


SUMMARY = [
    ["Table 9 Births, summary statistics, 2000 to 2001"],
    ["", "", 2000, 2001],
    ["POPULATION"],
    ["Residents", "persons", 5012345, 5054321],
    ["FERTILITY"],
    ["By age"],
    *([age, "rate", *own] for age, *own in down(labels=worded("{}–{} years"))),
    ["Total fertility rate", "rate", 1.5, 1.6],
    ["BIRTHS"],
    ["Boys", "no.", 30800, 32900],
    ["Age of mother"],
    *([age, "no.", *own] for age, *own in down(BIRTHS, worded("{}–{} years"))),
    ["Median age of mother", "years", 29.5, 29.7],
    [],
    ["© The office 2002"],
]
INDICATORS = [
    ["Indicadores"],
    [
        "Ano",
        "População",
        "",
        "TBM (4) (‰)",
        "Por idade da mãe",
        *[""] * 6,
        "Grandes grupos",
        "",
        "",
    ],
    ["", "Homens", "Mulheres", "", *GROUPS, "0-14", "15-64", "65 +"],
    [2000, 951234, 993456, 6.3, *RATES[2000], 24.7, 68.1, 7.2],
    [2001, 961234, 999456, 6.4, *RATES[2001], 24.2, 68.3, 7.5],
    ["Notas: (4) TBM = Taxa Bruta de Mortalidade"],
]
LAYOUTS = {
    "ages among other series": SUMMARY,
    "ages among other indicators": INDICATORS,
    "a footnote mark in a year": [
        ["Year", "Mean age2", "Rates (per 1,000)3"],
        ["", "", "Under 20", *worded("{} to {}")[1:-1], "45 and over"],
        [2001, 30.1, *RATES[2001]],
        ["2000 4", 30.0, *RATES[2000]],
        ["4 Not available before 2000."],
    ],
    "ages inside the names of columns": [
        ["code", "year", *worded("fertility_rate_{}_{}"), "total_fertility_rate"],
        *([*row, 1.5] for row in across(before=["UT"])),
    ],
    "births beside the rates": [
        ["year", *worded("b{}_{}"), *worded("r{}_{}")],
        *([year, *BIRTHS[year], *RATES[year]] for year in RATES),
    ],
    "years above ages": [
        ["지역", *[2000] * 8, *[2001] * 8],
        ["지역", *2 * ["합계출산율", "모의 연령별출산율:15-19세", *worded("{}-{}세")[1:]]],
        ["전국", 1.5, *RATES[2000], 1.6, *RATES[2001]],
    ],
    "years centred above ages": [
        ["", "", "", "", 2000, *[""] * 6, 2001],
        ["", *GROUPS, *GROUPS],
        ["Utopia", *RATES[2000], *RATES[2001]],
    ],
    "years and ages in one name": [
        ["region", *(f"{year} {age}" for year in RATES for age in GROUPS)],
        ["Utopia", *RATES[2000], *RATES[2001]],
    ],
    "years as subheadings": [
        ["Age", "Rate"],
        ["Year 2000"],
        *down({2000: RATES[2000]}),
        ["", 2001],
        *down({2001: RATES[2001]}),
    ],
    "years on the rows of totals": [
        ["", "Rate"],
        [2000, 45.5],
        *down({2000: RATES[2000]}),
        [2001, 46.5],
        *down({2001: RATES[2001]}),
    ],
    "a table for each year": [
        ["Fertility in 2000"],
        ["Age", "Rate"],
        *down({2000: RATES[2000]}),
        [],
        ["Fertility in 2001"],
        ["Age", "Rate"],
        *down({2001: RATES[2001]}),
    ],
    "continued below": [
        ["Year", *GROUPS[:4]],
        *(row[:5] for row in across()),
        [],
        ["Year", *GROUPS[4:]],
        *([row[0], *row[5:]] for row in across()),
    ],
    "continued beside": [
        [*HEADER, "", *HEADER],
        *([*down()[i], "", *(down()[i + 4] if i < 3 else [])] for i in range(4)),
    ],
    "numbered columns, in an unknown language": [
        ["Годы", "моложе 20", *worded("{}-{}")[1:-1], "45 и старше"],
        list(range(1, 9)),
        *across(),
    ],
    "ages broken over two rows": [
        ["", "Under", *[""] * 5, "45 and"],
        ["Year", "20", *GROUPS[1:-1], "over"],
        *across(),
    ],
    "open groups as dashes": [HEADER, *down(labels=["-19", *GROUPS[1:-1], "45-"])],
    "no word that is known": [["jaar", "leeftijd", "x1"], *([y, a[:2], r] for y, a, r in LONG)],
    "no header": LONG,
    "Japanese eras": [["年齢", "平成12年", "平成13年"], *down(labels=worded("{}～{}歳"))],
    "a space after each comma": [
        ["year", " level_1", " level_2", " value"],
        *([y, " Total Fertility Rate", f" {a[:2]} - {a[3:]} Years", f" {r}"] for y, a, r in LONG),
    ],
    "mortality in the neighbours' names": [
        ["year", "age", "value", "infant mortality", "deaths of mothers"],
        *([*row, 3.5, 2] for row in LONG),
    ],
    "logarithms beside the rates": [
        ["Year", "Age", "Rates", "logRates"],
        *([*row, round(math.log(row[2] / 1000), 3)] for row in LONG),
    ],
    "plain ages under a merged heading": [
        ["Év", "Az anya életkora"],
        ["", *range(15, 50, 5)],
        *across(),
    ],
    "shares whose ages go on from the rates": [
        ["Year", "Fertility", *[""] * 6, "Population (%)"],
        ["", *GROUPS, "50-64", "65+"],
        *([*row, 18.5, 12.5] for row in across()),
    ],
    "limits and another rate beside": [
        ["Year", "Age", "Lower limit of rate", "Births per 1,000 women", "Female mortality rate"],
        *([y, a, round(0.9 * r, 2), r, int(a[:2]) ** 2 / 1000] for y, a, r in LONG),
    ],
    "ages without a dash in the names": [["year", *worded("asfr{}{}")], *across()],
    "first ages with a dash": [HEADER, *down(labels=worded("{}-"))],
    "ages from and to": [
        ["year", "a", "b", "asfr"],
        *([y, a[:2], a[3:], r] for y, a, r in LONG),
    ],
    "dates with decimals": [["Date", *GROUPS], [2000.5, *RATES[2000]], [2001.2, *RATES[2001]]],
    "per 10 thousand": [["Births per 10 thousand women"], HEADER, *down(times=10)],
    "95% in the title": [["Fertility rates, with 95% limits"], HEADER, *down()],
    "a sign in each cell": [HEADER, *([age, f"{a}‰", f"{b}‰"] for age, a, b in down())],
    "a name that begins like NA": [["Year", "Age", "Nauru"], *LONG],
    "numbers in the right half of merged years": [
        ["Age", 2000, "", 2001, ""],
        *([age, "", first, "", second] for age, first, second in down()),
    ],
    "mortality in the title": [["Births and mortality: deaths by age"], HEADER, *down()],
    "per 10,000 in a footnote": [HEADER, *down(times=10), ["Lecture : pour 10 000 femmes"]],
    "five-year averages among the years": [
        [*HEADER, "1995-1999"],
        *([*row, 1.5] for row in down()),
    ],
    "teenagers twice": [
        HEADER,
        ["Under 18", 5.5, 5.0],
        *down(labels=["Under 20", *GROUPS[1:]]),
        ["15-44", 55.5, 56.5],
    ],
}


@pytest.mark.parametrize("save", [as_text, as_workbook])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_rates(tmp_path, layout, save):
    assert_the_rates(ef.read_rates(save(tmp_path, LAYOUTS[layout])))


@pytest.mark.parametrize(
    ("layout", "left_out"),
    [
        ("ages among other series", ["'Age of mother'", "'Total fertility rate'"]),
        ("ages among other indicators", ["column B", "column D", "'Grandes grupos'"]),
        ("ages inside the names of columns", ["'total_fertility_rate'"]),
        ("mortality in the neighbours' names", ["'infant mortality'"]),
        ("five-year averages among the years", ["1995-1999"]),
        ("teenagers twice", ["under 18", "15-44"]),
    ],
)
def test_what_is_left_out_is_named(tmp_path, layout, left_out):
    notes = " ".join(ef.read_rates(as_workbook(tmp_path, LAYOUTS[layout])).notes)
    assert [name for name in left_out if name not in notes.partition("Left out")[2]] == []


def test_numbers_under_no_label_are_named_too(tmp_path):
    rows = [["Year", *GROUPS[:-1], ""], *across(), ["", *RATES[2000]]]
    notes = " ".join(ef.read_rates(as_workbook(tmp_path, rows)).notes)
    assert "under no age: column H" in notes and "no year: line 4" in notes


@pytest.mark.parametrize(
    "year", ["2000 1)", "2000¹", "2000(a)", "2000 [note 2]", "2000*", "2000 1/", "2000年", "20001"]
)
def test_footnote_marks_in_a_year(tmp_path, year):
    rows = [["Age", year, 2001, 2002], *([*row, ""] for row in down())]
    assert_the_rates(ef.read_rates(as_text(tmp_path, rows)))


@pytest.mark.parametrize("mark", [": @C", ": m", ": z", "Not Available", "Suppressed", "[x]", "…"])
def test_marks_of_a_missing_rate(tmp_path, mark):
    rows = [["year", "level_2", "value"], [2000, "15-19", mark], *LONG[1:]]
    table = ef.read_rates(as_text(tmp_path, rows)).table
    assert table.isna().sum().to_dict() == {15: 1, **dict.fromkeys(range(20, 50, 5), 0)}


def test_a_first_value_that_is_missing_is_no_header(tmp_path):
    rows = [["year", "level_2", "value"], [2000, "15 - 19 Years", "NA"], *LONG[1:]]
    table = ef.read_rates(as_text(tmp_path, rows)).table
    assert table.shape == (2, 7) and table.loc[2001, 15] == approx(0.0095)


@pytest.mark.parametrize(
    "cell", ["10.5¹", "10.5 2)", "10.5 (Unreliable)", "(10.5)", "10.5 @C", "１０．５"]
)
def test_marks_beside_a_rate(tmp_path, cell):
    rows = [HEADER, ["15-19", cell, 9.5], *down()[1:]]
    assert_the_rates(ef.read_rates(as_text(tmp_path, rows)))


def test_a_code_for_no_number_can_be_named(tmp_path):
    path = as_text(tmp_path, [HEADER, ["15-19", -99, 9.5], *down()[1:]])
    assert "missing='-99'" in refusal(path)
    assert ef.read_rates(path, missing=-99).table.isna().sum().sum() == 1


def test_merged_cells_and_uneven_years(tmp_path):
    rows = [
        ["Country", "ISO code", "Period", "Reference", "", "Total", "Age-specific fertility rates"],
        ["", "", "", "Year", "Period", "", *GROUPS, "Survey"],
        ["Arcadia", 4, "Around 1970", 1973, "1972-1973", 3.0, *DOUBLED[2000], "Mortality survey"],
        ["Utopia", 76, "Around 1985", 1984, "1983-1986", 3.0, 21, 101, 201, 181, 81, 15, "..", ""],
        ["Utopia", 76, "..", 1995, "", 1.5, 10, 50, 101, 91, 40, 7, 1, "Mortality survey"],
        ["Utopia", 76, "Latest", 1998, "", 1.6, 9, 49, 106, 100, 47, 8, 1, ""],
    ]
    path = as_workbook(tmp_path, rows, merged=["A1:A2", "B1:B2", "D1:E1", "G1:M1"])
    rates = ef.read_rates(path, population="Utopia")
    assert rates.table[25].dropna().to_dict() == approx({1984: 0.201, 1995: 0.101, 1998: 0.106})
    assert (rates.name, ef.tfr(rates)[1998]) == ("Utopia", approx(1.6))


def test_codes_beside_labels_and_notes_below(tmp_path):
    names = ["Notes", "State", "State Code", "Year", "Year Code", "Age of Mother 9", "Age Code"]
    rows = [[*names, "Origin", "Origin Code", "Births", "Female Population", "Fertility Rate"]]
    for state, code in (("North", "02"), ("South", "06")):
        for year, age, rate in LONG:
            labels = ["", state, code, year, year, f"{age} years", age]
            rows.append([*labels, "Native", "2186-5", round(rate * 200), 200_000, rate])
            rows.append([*labels, "Not Stated", "9", 12, "Not Available", "Not Available"])
    rows += [["---"], ["Dataset: Natality, 2000-2001"], ["1. Rates are per 1,000 women."]]
    rates = ef.read_rates(as_text(tmp_path, rows, "\t"), population=["South", "Native"])
    assert_the_rates(rates)
    assert (rates.name, rates.exposure.loc[2001, 20]) == ("South", 200_000)


def test_places_are_listed_and_named_in_words(tmp_path):
    rows = [["Index", "Region, subregion, country or area *", "Country code", "Period"]]
    rows[0] += range(15, 50, 5)
    rows += [[i, "Arcadia", 404, *row] for i, row in enumerate(across(DOUBLED))]
    rows += [[i, "Utopia", 508, *row] for i, row in enumerate(across(), 2)]
    path = as_text(tmp_path, rows)
    assert "several populations: 'Arcadia', 'Utopia'" in refusal(path)
    for wanted in ("utopia", 508):
        assert_the_rates(rates := ef.read_rates(path, population=wanted))
        assert rates.name == "Utopia"


def test_codes_that_several_columns_share(tmp_path):
    rows = [["yr", "reg", "grp", *(f"Br{age}" for age in range(15, 50, 5))]]
    for region, group in ((1, 1), (1, 2), (2, 1), (2, 2)):
        values = RATES if (region, group) == (2, 1) else DOUBLED
        rows += [[year, region, group, *own] for year, own in values.items()]
    assert_the_rates(ef.read_rates(as_text(tmp_path, rows), population=["grp=1", "reg=2"]))


def test_a_very_low_tfr_is_told_from_rates_in_per_cent(tmp_path):
    late = [0.1, 1.2, 9.5, 43.5, 40.5, 10.5, 0.2]  # a TFR of 0.5275, or of 5.275
    rates = ef.read_rates(as_text(tmp_path, [["", *GROUPS], [2021, *late]]))
    assert ef.tfr(rates)[2021] == approx(0.5275)
    early = [12.5, 25.5, 26.5, 20.5, 13.5, 5.5, 1.5]
    assert "per=" in refusal(as_text(tmp_path, [["", *GROUPS], [2021, *early]]))


def test_a_noisy_place_is_not_dropped_for_a_regular_one(tmp_path):
    noisy = {2000: [0, 0, 80.5, 0, 0, 0, 90.5], 2001: [0, 0, 0, 70.5, 0, 0, 85.5]}
    rows = [["kommun", *HEADER], *down(before=["Storstad"]), *down(noisy, before=["Lillby"])]
    assert "'Storstad', 'Lillby'" in refusal(as_text(tmp_path, rows))


def deaths(times=1):
    return down({2000: DEATH_RATES, 2001: DEATH_RATES}, OLD_AGES, times=times)


BY_SEX = {
    "subheadings": [HEADER, ["Males"], *deaths(1.5), ["", "Females"], *deaths()],
    "rows of totals": [HEADER, ["Men", 9.5, 9.5], *deaths(1.5), ["Women", 8.5, 8.5], *deaths()],
    "tables with titles": [["Hommes"], HEADER, *deaths(1.5), [], ["Femmes"], HEADER, *deaths()],
    "side by side": [
        ["Hombres", "", "", "", "Mujeres"],
        [*HEADER, "", *HEADER],
        *([*men, "", *women] for men, women in zip(deaths(1.5), deaths(), strict=True)),
    ],
    "under the years": [
        ["", 2000, "", 2001, ""],
        ["Age", "M", "F", "M", "F"],
        *([age, 1.5 * rate, rate, 1.5 * rate, rate] for age, rate, _ in deaths()),
    ],
    "labels on rows of their own": [
        ["", "", 2000, 2001],
        ["Mænd"],
        *(["", *row] for row in deaths(1.5)),
        ["Kvinder"],
        *(["", *row] for row in deaths()),
    ],
    "under each age": [
        HEADER,
        *(
            row
            for age, rate, _ in deaths()
            for row in ([age], ["Males", 1.5 * rate, 1.5 * rate], ["Females", rate, rate])
        ),
    ],
    "under each age's total": [
        HEADER,
        *(
            row
            for age, m, _ in deaths()
            for row in ([age, 1.2 * m, 1.2 * m], ["Male", 1.5 * m, 1.5 * m], ["Female", m, m])
        ),
    ],
    "H and M in Spanish": [
        ["Sexo", *HEADER],
        *(["H", *row] for row in deaths(1.5)),
        *(["M", *row] for row in deaths()),
    ],
    "in Turkish": [
        ["", 2000, "", 2001, ""],
        ["", "Erkek", "Kadın", "Erkek", "Kadın"],
        *([age, 1.5 * rate, rate, 1.5 * rate, rate] for age, rate, _ in deaths()),
    ],
    "a sheet for each sex": {"Males": [HEADER, *deaths(1.5)], "Females": [HEADER, *deaths()]},
    "a sheet for each year": {
        str(year): [
            ["", "Males", "", "Females", ""],
            ["x", "mx", "ex", "mx", "ex"],
            *(
                [age, 1.5 * m, 78.5 - 4 * i, m, 82.5 - 4 * i]
                for i, (age, m, _) in enumerate(deaths())
            ),
        ]
        for year in (2000, 2001)
    },
}


@pytest.mark.parametrize("layout", BY_SEX)
def test_the_sexes_wherever_they_stand(tmp_path, layout):
    path = as_workbook(tmp_path, BY_SEX[layout])
    for sex, times in (("female", 1), ("male", 1.5)):
        rates = ef.read_rates(path, sex=sex)
        assert (rates.kind, rates.sex, rates.years.tolist()) == ("mortality", sex, [2000, 2001])
        assert rates.table.loc[2001].tolist() == approx([m * times / 1000 for m in DEATH_RATES])
    assert "several" in refusal(path)


@pytest.mark.parametrize("per", [1000, 10_000, 100_000])
def test_the_unit_of_low_death_rates(tmp_path, per):
    """At 0.6 of these rates, per 10,000 is within five times a usual level per 1,000."""
    rates = ef.read_rates(as_text(tmp_path, [["Death rates"], HEADER, *deaths(0.6 * per / 1000)]))
    assert rates.table.loc[2000, 80] == approx(0.045)


def test_a_thousands_mark_among_whole_numbers(tmp_path):
    rows = [[age, *[f"{round(rate):,}"] * 2] for age, rate, _ in deaths(100)]
    rates = ef.read_rates(as_text(tmp_path, [["Deaths per 100,000"], HEADER, *rows]))
    assert rates.table.loc[2000, [0, 80]].tolist() == approx([0.004, 0.075])


@pytest.mark.parametrize(
    "title",
    ["Nati vivi per età", "Number of births per year", "Fertility: live births", "出生数（千人）"],
)
def test_few_births_are_no_rates(tmp_path, title):
    few = {year: [births // 100 for births in own] for year, own in BIRTHS.items()}
    assert "counts" in refusal(as_text(tmp_path, [[title], HEADER, *down(few)]))


def test_a_total_of_the_old_gives_way_to_their_single_ages(tmp_path):
    rows = [[age, *[0.0001 * 1.09**age] * 2] for age in range(100)] + [["65 and over", 0.05, 0.05]]
    assert ef.read_rates(as_text(tmp_path, [HEADER, *rows])).ages.tolist() == list(range(100))


def test_half_a_year_is_no_year(tmp_path):
    rows = [["Year", *GROUPS], *across(), ["2002 Jan-Jun", *RATES[2000]]]
    assert_the_rates(rates := ef.read_rates(as_text(tmp_path, rows)))
    assert "'2002 Jan-Jun'" in " ".join(rates.notes)


def test_ages_that_became_dates_among_others(tmp_path):
    rows = [HEADER, *deaths()]
    rows[2][0], rows[3][0] = "01-Apr", "05-Sep"
    assert "'01-Apr' on line 3 looks like a date" in refusal(as_text(tmp_path, rows))


def test_the_isle_of_man_has_no_sex(tmp_path):
    assert ef.read_rates(as_text(tmp_path, [["Isle of Man"], HEADER, *deaths()])).sex is None


def test_exposures_in_thousands(tmp_path):
    women = down(dict.fromkeys(RATES, [200] * 7))
    sheets = {"Births": [HEADER, *down(BIRTHS)], "Women": [["In thousands"], HEADER, *women]}
    assert_the_rates(ef.read_rates(as_workbook(tmp_path, sheets), sheet="Births", exposure="Women"))


def test_people_whose_numbers_look_like_years(tmp_path):
    rows = [["Age", "Males", "Females"], ["0-29", 2110, 2030], ["30-59", 2050, 1987]]
    base = ef.read_population(as_text(tmp_path, [*rows, ["60+", 1900, 2001]]), 2020)
    assert base.table["female"].tolist() == [2030, 1987, 2001]
    rows = [["", "net"], [2018, -300], [2019, 1200], [2020, 2010], [2021, 1995]]
    assert ef.read_migration(as_text(tmp_path, rows)).tolist() == [-300, 1200, 2010, 1995]


def test_a_projection_s_title_and_a_contradicted_unit_are_noted(tmp_path):
    path = as_text(tmp_path, [["Projected rates per 10,000"], HEADER, *down(times=10)])
    notes = " ".join(ef.read_rates(path, per=100_000).notes)
    assert "speaks of rates per 10,000" in notes and "speaks of a projection" in notes


def test_the_fertility_of_men(tmp_path):
    rows = [["Year", "Male age-specific fertility rates"], ["", *GROUPS], *across()]
    rates = ef.read_rates(as_workbook(tmp_path, rows))
    assert (rates.kind, rates.sex) == ("fertility", "male")


def test_maternal_deaths_are_no_fertility(tmp_path):
    rows = [["Maternal deaths per 100,000 women"], HEADER, *down(times=0.1)]
    rates = ef.read_rates(as_text(tmp_path, rows))
    assert (rates.kind, rates.table.loc[2000, 25]) == ("mortality", approx(0.0001005))


def test_exposures_in_another_block_or_sheet(tmp_path):
    women = down(dict.fromkeys(RATES, [200_000] * 7))
    rows = [HEADER, ["Live births"], *down(BIRTHS), ["Female population"], *women]
    assert "exposure='Female population'" in refusal(as_text(tmp_path, rows))
    assert_the_rates(ef.read_rates(as_text(tmp_path, rows), exposure="Female population"))
    path = as_workbook(tmp_path, {"Births": [HEADER, *down(BIRTHS)], "Women": [HEADER, *women]})
    assert_the_rates(ef.read_rates(path, sheet="Births", exposure="Women"))


@pytest.mark.parametrize("save", [as_text, as_workbook])
def test_cells_name_the_table(tmp_path, save):
    rows = [["Rates per 10,000"], HEADER, *down(times=20), *down(times=10)]
    path = save(tmp_path, rows)
    assert "cells=" in refusal(path)
    assert ef.tfr(ef.read_rates(path, cells="A2:C9")).tolist() == approx([3.0, 3.2])
    for cells in ("A2:C2,A10:C16", "$a$2:$c$2, A10:C", "2:2,10:16"):
        assert_the_rates(ef.read_rates(path, cells=cells))
    assert "which are A1:C1" in refusal(path, cells="E40:G50")
    assert 'such as "A5:M16"' in refusal(path, cells="top left")


def test_an_encoding_can_be_named(tmp_path):
    rows = [["", *HEADER], *down(before=["Ørsta"]), *down(DOUBLED, before=["Åsnes"])]
    path = as_text(tmp_path, rows, encoding="cp850")
    assert_the_rates(ef.read_rates(path, population="Ørsta", encoding="cp850"))


def test_years_in_the_future_must_be_projections(tmp_path):
    rows = [["Age", 2198, 2199], *down()]
    assert "from 2198 must be projections" in ef.read_rates(as_text(tmp_path, rows)).notes[-1]


@pytest.mark.parametrize("again", [[HEADER], []])
def test_many_numbered_districts(tmp_path, again):
    rows = [] if again else [HEADER]
    for i in range(60):
        rows += [[f"District {i}"], *again, *down(RATES if i == 55 else DOUBLED)]
    assert_the_rates(ef.read_rates(as_text(tmp_path, rows), population="District 55"))


def test_people_under_two_header_rows_or_on_two_sheets(tmp_path):
    ages = ["0-29", "30-59", "60+"]
    rows = [["", 2019, "", 2020, ""], ["Age", "Men", "Women", "Men", "Women"]]
    rows += [[age, 1, 2, 300 + i, 400 + i] for i, age in enumerate(ages)]
    sheets = {
        sex: [["Age", 2019, 2020], *([age, 1, first + i] for i, age in enumerate(ages))]
        for sex, first in (("Males", 300), ("Females", 400))
    }
    for content in (rows, sheets):
        table = ef.read_population(as_workbook(tmp_path, content)).table
        assert table.to_dict("list") == {"female": [400, 401, 402], "male": [300, 301, 302]}
