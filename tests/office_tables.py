"""Invented rates, and the means to save them as a statistical office would."""

import csv
import re

import openpyxl
import pytest

import edufert as ef

GROUPS = ["15-19", "20-24", "25-29", "30-34", "35-39", "40-44", "45-49"]
# Per 1,000. They add up to 300 and to 320, so the TFRs are 1.5 and 1.6.
RATES = {
    2000: [10.5, 50.5, 100.5, 90.5, 40.5, 7.0, 0.5],
    2001: [9.5, 48.5, 105.5, 100.5, 47.5, 8.0, 0.5],
}
BIRTHS = {
    2000: [2100, 10100, 20100, 18100, 8100, 1400, 100],
    2001: [1900, 9700, 21100, 20100, 9500, 1600, 100],
}  # of 200,000 women in each group
OLD_AGES = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
DEATH_RATES = [4.0, 0.2, 0.1, 0.1, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.3, 3.7, 5.7, 9.2, 15.0, 25.0]
DEATH_RATES += [43.0, 75.0, 160.0]  # per 1,000


def down(values=RATES, labels=GROUPS, before=(), times=1):
    """Rows of ages, with the years across."""
    return [
        [*before, label, *(round(own[i] * times, 6) for own in values.values())]
        for i, label in enumerate(labels)
    ]


def across(values=RATES, before=()):
    """Rows of years, with the ages across."""
    return [[*before, year, *own] for year, own in values.items()]


def as_text(folder, rows, delimiter=",", encoding="utf-8"):
    with (folder / "table.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return folder / "table.csv"


def as_workbook(folder, sheets, merged=()):
    """`sheets` are rows, or rows by the sheets' names."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Table": sheets}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def assert_the_rates(rates):
    assert rates.kind == "fertility"
    assert rates.widths.to_dict() == dict.fromkeys(range(15, 50, 5), 5)
    assert rates.years.tolist() == [2000, 2001]
    for year, own in RATES.items():
        assert (1000 * rates.table.loc[year]).tolist() == pytest.approx(own)


def refusal(source, **options):
    with pytest.raises(ValueError) as caught:
        ef.read_rates(source, **options)
    return str(caught.value)


def pasted(message, **variables):
    """The result of the call that a refusal proposes."""
    (call,) = re.findall(r"^ +(ef\.read_\w+\(.*\))$", message, re.MULTILINE)
    return eval(call, {"ef": ef, **variables})
