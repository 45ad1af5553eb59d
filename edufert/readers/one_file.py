"""The steps of reading, for one file: from its table to its numbers by year and age."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import blocks, choose, measures, numbers, shapes, units
from . import vocabulary as words
from .assemble import assemble, name_the_open_group, parse_labels
from .finding.layout import COHORTS
from .refusals import as_list
from .sources import Opened, Place
from .table import Table
from .vocabulary import plain


@dataclass
class Request:
    """The arguments of `read_rates`."""

    population: Any = None
    column: Any = None
    exposure: Any = None
    per: float | None = None
    sheet: Any = None
    kind: str | None = None
    sex: str | None = None
    year: Any = None
    age: Any = None
    decimal: str | None = None
    cells: str | None = None
    encoding: str | None = None
    missing: Any = None
    probabilities: bool | None = None


class FileNumbers:
    """The chosen numbers of one file, as tables of years × ages, and what the file calls them.

    `texts` describe them, from the nearest to the farthest: the column's name, labels, titles.
    """

    def __init__(self, file: Opened, ask: Request, of_exposures: bool = False) -> None:
        table = file.table(Place(ask.sheet, ask.cells, ask.year, ask.age))
        self.notes = table.notes
        everything = [table.different(name) for name in table.headings]
        chosen = self._choose_rows(table, ask, file.stem, of_exposures)
        everything += [table.different(name) for name in table.labels]
        self.other_series = [x for own in everything if 1 < len(own) < choose.FEW for x in own]
        self._choose_numbers(table, ask, of_exposures)
        labels = choose.labels_of(table)
        headings = [labels[name] for name in reversed(table.headings) if name in labels]
        others = [label for name, label in labels.items() if name not in table.headings]
        self.texts = [self.column, *headings, " ".join([*others, table.title, table.sheet])]
        self.title = table.title
        self.titles = table.titles
        titles = [line for line in table.titles if not words.SEE_ELSEWHERE.within(line)]
        self.own_words = [self.column, *headings, *others, " ".join([*titles, table.sheet])]
        self.remarks = " ".join(table.remarks)
        _refuse_other_numbers(self.column, table.title, labels, ask.year is not None)
        self.counts = units.says_counts(*self.texts)
        self._assemble(table, ask, of_exposures)
        self.sex = self._sex(table, labels)
        if ask.sex and self.sex not in (None, ask.sex):
            raise ValueError(f"These are {self.sex} rates, not {ask.sex} ones. Leave out sex=.")
        self.order = _birth_order(self.column, labels) if self.kind == "fertility" else None
        places = [label for label in chosen if label not in headings and not words.sex_of(label)]
        self.name = place_of(table.title, labels, next(iter(places), ask.population or file.stem))

    def _choose_rows(self, table: Table, ask: Request, stem: str, of_exposures: bool) -> list[str]:
        if not of_exposures:
            return choose.choose_rows(table, ask.population, ask.sex, stem)
        # The labels of the counts choose among the exposures, as far as these have them.
        wanted = as_list(ask.population)
        choose.sort_out_codes(table)
        has_places = any(choose.names_a_place(n) and table.different(n) for n in table.labels)
        for i, one in enumerate(wanted):
            if one is not None and not choose.keep(table, one) and has_places and i == 0:
                choose.choose_rows(table, one, None, stem)
        if ask.sex is None and ask.kind == "fertility" and "male" in table.sexes.values():
            ask.sex = "female" if "female" in table.sexes.values() else None
        return choose.choose_rows(table, None, ask.sex, stem)

    def _choose_numbers(self, table: Table, ask: Request, of_exposures: bool) -> None:
        """Settle the series, and the columns `column` and `beside`."""
        blocks.refuse_triangles(table)
        self.beside: str | None = None
        if of_exposures:
            if table.wide or len(table.values) == 1:
                choose.keep(table, ask.column)
            blocks.choose_series(table, None, None)
            self.column = measures.column_of_exposures(table, ask.column, ask.sex)
            return
        choose.refuse_several_populations(table, ask.column)
        self.column, self.beside = measures.choose_columns(
            table, ask.column, ask.sex, ask.exposure, ask.kind
        )
        counted = ask.exposure is not None and self.beside is None
        blocks.choose_series(table, self.column, ask.kind, counted)

    def _assemble(self, table: Table, ask: Request, of_exposures: bool) -> None:
        name_the_open_group(table, self.column)
        cells = parse_labels(table)
        counted = bool(self.counts or of_exposures or self.beside or ask.exposure is not None)
        missing = [str(mark) for mark in as_list(ask.missing) if mark is not None]
        parts = [
            numbers.parse(
                table.rows[names], counts, table.delimiter, ask.decimal, self.notes, missing=missing
            )
            for names, counts in _together(self.column, self.beside, counted, self.counts)
        ]
        values = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
        if values.iloc[:, 0].isna().all():
            raise ValueError("All its values are missing. Choose another column or population.")
        self.kind = ask.kind or self._kind(cells, values)
        if self.kind == "fertility":
            cells, values = _without_childless_ages(cells, values, self.notes)
        self.tables, self.widths, self.open = assemble(
            cells, values, self.kind == "fertility", self.notes
        )

    def _kind(self, cells: pd.DataFrame, values: pd.DataFrame) -> str:
        own = values.iloc[:, 0]
        if self.beside and self.counts is not False:
            own = own / values.iloc[:, 1].where(values.iloc[:, 1] > 0)
        typical = shapes.schedule(cells["age"], own)
        oldest = max(end for age in set(cells["age"]) for end in age if end is not None)
        if self.counts and not self.beside and not shapes.has_a_hump(typical):
            typical = typical.iloc[:0]  # deaths, unlike their rates, fall among the oldest
        return units.kind_of(self.texts, typical, oldest, self.notes)

    def _sex(self, table: Table, labels: dict[str, str]) -> str | None:
        for label in (self.column, *labels.values()):
            is_only_a_sex = len(plain(label).split()) == 1 or words.sex_of(label)
            if table.sexes.get(label) and (is_only_a_sex or self.kind == "mortality"):
                return table.sexes[label]
        if words.BOTH_SEXES.name(self.column) or any(map(words.BOTH_SEXES.name, labels.values())):
            return None
        sex = words.sex_of(table.title.partition("Last modified")[0].split(",")[-1])
        if sex is None and self.kind == "mortality":
            telling = [t for t in self.texts if any(w.within(t) for w in words.SEXES.values())]
            sex = words.sex_in(telling[0]) if telling else None
        elif sex is None:
            said = " ".join(self.texts)
            is_of_mothers = re.search(r"\b(mother|women|female)", plain(said))
            is_of_fathers = any(map(words.FATHERS.within, self.texts[:-1]))
            sex = (
                "male"
                if is_of_fathers or (words.FATHERS.within(said) and not is_of_mothers)
                else None
            )
        return sex


def _without_childless_ages(
    cells: pd.DataFrame, values: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Some tables of fertility run from age 0 to 100, with nothing at either end."""
    youngest, oldest = shapes.PARENTS
    outside = cells["age"].map(
        lambda age: age.low is not None and not youngest <= age.low <= oldest
    )
    outside = outside.to_numpy(bool)
    if not outside.any() or outside.all() or (values.iloc[outside, 0] > 0).any():
        return cells, values
    notes.append(f"Left out, as they have no births: the ages below {youngest} and above {oldest}.")
    return cells[~outside], values[~outside]


def place_of(title: str, labels: dict[str, str], otherwise: object) -> str:
    """The name of the population, as the file gives it: in words rather than as a code."""
    places = [value for name, value in labels.items() if choose.names_a_place(name)]
    places = [place for place in places if numbers.digits(place) != "" or place.isalpha()]
    if "Last modified" in title and not places:  # the HFD and the HMD start with the country
        places.append(title.partition(",")[0])
    in_words = [place for place in places if not place.isdigit() and not _is_a_code(place)]
    name = str(next(iter(in_words + places), otherwise)).partition(", place of")[0][:80]
    return "".join(filter(str.isprintable, name))


def _is_a_code(label: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2,3}\d*", label))


def _birth_order(column: str, labels: dict[str, str]) -> int | str | None:
    """The order that a column such as the HFD's ASFR2 or B5p, or a column of orders, names."""
    orders = [value for name, value in labels.items() if words.ORDER.name(name)]
    found = re.fullmatch(r"(?:asfr|b)([1-9])(p?)", column.strip().casefold())
    if not found and orders:
        found = re.fullmatch(r"([1-9])(\+?)", str(orders[0]).strip())
    if not found:
        return None
    return f"{found[1]}+" if found[2] else int(found[1])


def _together(
    column: str, beside: str | None, counted: bool, counts: bool | None
) -> list[tuple[list[str], bool]]:
    """The columns to parse. Counts and exposures settle their decimal mark together."""
    if beside and counts is False:
        return [([column], False), ([beside], True)]
    return [([column, beside] if beside else [column], counted and counts is not False)]


def _refuse_other_numbers(column: str, title: str, labels: dict[str, str], is_dated: bool) -> None:
    """`is_dated` if the user has said which column holds calendar years."""
    if "triangles" in plain(title):
        raise ValueError("It holds Lexis triangles. Use the file by year and age (the HFD's RR).")
    if words.COHORT.within(title) and not is_dated:
        raise ValueError(COHORTS)
    told = [column, *labels.values(), *["cumulative"] * ("cumulative" in plain(title))]
    other = [
        text
        for text in told
        if words.NO_RATES.begin(text)
        and not (len(text) < 4 and text.isupper() and text != column)  # the code of a place
    ]
    other += [column] * words.SURVIVAL.within(column)
    if other:
        raise ValueError(
            f"{other[0]!r} is neither a rate nor a count, but a logarithm, a cumulative rate or a "
            "column of a life table. Give death rates (mx) or probabilities of dying (qx)."
        )
