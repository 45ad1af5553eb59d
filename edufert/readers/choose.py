"""Which rows the user means: one population and one sex. What is ambiguous is asked."""

import re
from typing import Any

import pandas as pd

from . import vocabulary as words
from .refusals import SeveralPlaces, Undecided, as_list, choices
from .table import AGE, Table, passing, share
from .vocabulary import plain

UNLABELLED = "(no heading)"
FEW = 40  # series that are ranked by their numbers; more are places, and are only listed


def matches(labels: Any, wanted: Any) -> list[str]:
    """The labels that spell the wanted one, or else hold it as in "Canada, place of ..."."""
    found = [label for label in labels if label == str(wanted)]
    found = found or [label for label in labels if plain(label) == plain(wanted) != ""]
    return found or [label for label in labels if plain(wanted) in _short_forms(label)]


def _short_forms(label: str) -> list[str]:
    without_code = re.sub(r"^[A-Z]{0,3}\d+\w* +|\s*[(\[].*$", "", label)
    return [plain(form) for form in (*re.split("[,:]", label)[:2], without_code) if plain(form)]


def holding(labels: Any, wanted: Any) -> list[str]:
    """The labels that have the wanted words in them."""
    return [label for label in labels if f" {plain(wanted)} " in f" {plain(label)} "]


def _is_known(name: str) -> bool:
    return any(known.name(name) for known in (words.POPULATION, words.SEX, words.ORDER))


def names_a_place(name: str) -> bool:
    """Whether a column is one of places: "Country", but also "Region, subregion or country"."""
    return plain(name) == "population" or any(map(words.POPULATION.name, name.split(",")))


def _is_code(table: Table, name: str) -> bool:
    """Whether a column of whole numbers labels its rows: a code has many ages, or only one."""
    rows = table.rows.head(20_000)
    is_a_measure = any(
        w.within(name) for w in (words.RATE, words.COUNT, words.EXPOSURE, words.VALUE)
    )
    if is_a_measure or words.sex_in(name) or share(rows[name], str.isdigit) < 1:
        return False
    ages = rows[AGE].nunique()
    is_of_many_ages = rows.groupby(name)[AGE].nunique().median() >= max(0.8 * ages, 2)
    is_of_one_age = len(rows) > 2 * ages and (rows.groupby(AGE)[name].nunique() == 1).all()
    return bool(is_of_many_ages or is_of_one_age)


def sort_out_codes(table: Table) -> None:
    """Move the columns of codes from the values to the labels, and put the places first."""
    if len(table.values) > 1:
        codes = [name for name in table.values if _is_code(table, name)]
        if len(codes) < len(table.values):
            table.values = [name for name in table.values if name not in codes]
            table.labels = table.labels + codes
    table.labels = sorted(table.labels, key=lambda name: not names_a_place(name))
    _find_sexes(table)


def label_the_blanks(table: Table, names: list[str]) -> None:
    """The rows above the first subheading need a label, too, to be chosen by."""
    labels = {name: table.rows[name].replace("", UNLABELLED) for name in names}
    table.rows = table.rows.assign(**labels)


def keep(table: Table, wanted: Any) -> str | None:
    """Keep the rows that have the wanted label, and return it in full. None if no row has it.

    "Sex=2" says in which column to look.
    """
    if wanted == UNLABELLED:
        label_the_blanks(table, table.headings)
    column, _, label = str(wanted).partition("=")
    names = matches(table.labels, column) if label else []
    wanted = label if names else wanted
    labels = {}
    for name in names or table.labels:
        labels[name] = table.different(name)
        if len(labels[name]) > 1 and str(wanted) in labels[name]:  # the usual case, and quick
            labels = {name: labels[name]}
            break
    open_first = sorted(labels, key=lambda name: len(labels[name]) == 1)
    found = [(name, matches(labels[name], wanted)) for name in open_first]
    found += [
        (name, holding(labels[name], wanted)) for name in open_first if name in table.headings
    ]
    for name, fitting in found:
        if len(fitting) > 1:
            raise ValueError(f"{wanted!r} could be any of {choices(fitting)}. Give it in full.")
        if fitting:
            table.rows = table.rows[table.rows[name].to_numpy() == fitting[0]]
            return fitting[0]
    return None


def _by_name(table: Table, name: str) -> str:
    """The column that spells out this one's labels: "Kenya" for 404 or KE. It may be itself."""
    pairs = table.rows.head(50_000)

    def length(other: str) -> float:
        return pairs[other].drop_duplicates().str.count(r"[^\W\d_]").mean()

    twins = [name]
    count = pairs[name].nunique()
    for other in table.labels:
        # A few places may share a name.
        is_like = other not in (name, *table.headings) and pairs[other].nunique() > 0.9 * count
        if is_like and count > 1 and len(pairs[[name, other]].drop_duplicates()) == count:
            twins.append(other)
    return name if length(name) > 3 else max(twins, key=length)


def ask(table: Table, name: str, what: str, labels: list[str] | None = None) -> Undecided:
    """The refusal that lists a column's labels, the likeliest of which may be given as `labels`."""
    name = _by_name(table, name) if labels is None else name
    different = table.different(name)
    elsewhere = [table.different(other) for other in table.labels if other != name]
    elsewhere = [own for own in elsewhere if len(own) > 1 and own != different]
    proposals = [
        f"{name}={label}" if any(label in own for own in elsewhere) else label
        for label in (labels or different)[:4]
    ]
    has_sexes = is_of_sexes(table, different)
    option = "sex= or population=" if has_sexes or words.SEX.name(name) else "population="
    message = f"It holds several {what}: {choices(different)}. Choose with {option}."
    kind = SeveralPlaces if what == "populations" else Undecided
    return kind(message, "population", proposals)


def _find_sexes(table: Table) -> None:
    """Read the labels that may be sexes while all of them are still there."""
    table.sexes = words.sexes_among(table.values)
    for name in table.labels:
        different = pd.unique(table.rows[name].to_numpy()[:50_000])
        if len(different) <= FEW:
            table.sexes |= words.sexes_among(different)


def is_of_sexes(table: Table, labels: list[str]) -> bool:
    return {"female", "male"} <= {table.sexes.get(label) for label in labels}


def _keep_sex(table: Table, sex: str) -> None:
    for name in table.labels:
        different = table.different(name)
        if not words.SEX.name(name) and not is_of_sexes(table, different):
            continue
        wanted = [label for label in different if table.sexes.get(label) == sex]
        if wanted:
            table.rows = table.rows[passing(table.rows[name], wanted.__contains__)]
            continue
        is_a_code = not any(table.sexes.get(x) or words.BOTH_SEXES.within(x) for x in different)
        if len(different) > 1 or not is_a_code:  # one code is what population= has chosen
            raise Undecided(f"No row is {sex}. Give one of {choices(different)} as population=.")


def choose_rows(table: Table, population: Any, sex: str | None, file: str) -> list[str]:
    """Keep one population and one sex. Returns the labels that were asked for, in full."""
    sort_out_codes(table)
    chosen = []
    for one in as_list(population):
        label = keep(table, one)
        if label is not None:
            chosen.append(label)
            continue
        columns = matches(table.values, one)
        if len(columns) == 1:  # the places run across
            table.values = columns
            chosen += columns
            continue
        places = [name for name in table.labels if names_a_place(name) and table.different(name)]
        if places or plain(one) not in plain(f"{table.title} {file} {table.sheet}"):
            several = [name for name in table.labels if len(table.different(name)) > 1]
            lists = [table.different(_by_name(table, name)) for name in (several or places)[:3]]
            shown = "; or ".join(dict.fromkeys(map(choices, lists)))
            remedy = f"Choose from {shown}." if lists else "Leave out population=."
            raise ValueError(f"It names no population {one!r}. {remedy}")
    if sex:
        _keep_sex(table, sex)
    return chosen


def refuse_several_populations(table: Table, chosen: Any = None) -> None:
    """Places, sexes and birth orders are never chosen for the user, who may have `chosen` one."""
    for name in table.labels:
        if names_a_place(name) or _is_known(name):
            different = table.different(name)
            if len(different) > 1 and not (chosen is not None and matches(different, chosen)):
                what = "populations" if names_a_place(name) else f"values of {name!r}"
                raise ask(table, name, what)


def labels_of(table: Table) -> dict[str, str]:
    """What all the kept rows have in common, and all that stood above their numbers."""
    common = {}
    for name in table.labels:
        different = table.different(name)
        if name in table.headings and different and name != "(part)":
            common[name] = " ".join(different[:FEW])
        elif len(different) == 1 and name != "(part)":
            common[name] = different[0]
    return common
