"""From the chosen rows to a table of years × age groups that do not overlap."""

import itertools
import math
import re
from collections import Counter

import pandas as pd

from ..summary import listed
from .blocks import refuse_duplicates
from .labels import Age, Year, age_of, is_mistyped, year_of
from .numbers import digits
from .table import AGE, YEAR, Table, each, passing

Span = tuple[float, float]  # from an exact age up to another
UNKNOWN_AGES = ("-1", "-9", "-99", "998", "999", "9999")  # codes for a total, or an unknown age


def name_the_open_group(table: Table, column: str) -> None:
    """Eurostat's Y_OPEN holds everyone above the last single age that has a number."""
    ages = table.rows[AGE]
    if not (ages == "Y_OPEN").any():
        return
    counted = ages[passing(table.rows[column], digits)]
    single = [int(age[1:]) for age in counted.unique() if re.fullmatch(r"Y\d{1,3}", age)]
    if single:
        table.rows = table.rows.assign(**{AGE: ages.replace("Y_OPEN", f"{max(single) + 1}+")})


def _leave_out(labels: pd.Series, which: str, notes: list[str]) -> None:
    """Note the rows that have no year, or no age. One that was meant to have it is refused."""
    for line, label in labels.drop_duplicates().items():
        if is_mistyped(label) and label not in UNKNOWN_AGES and not year_of(label):
            example = "1990 or 1990-07-01" if which == "year" else "15, 15-19 or 50+"
            raise ValueError(
                f"The {which} {label!r} on line {line} is not understood. Write it like {example}, "
                "or give the other lines as cells=."
            )
    names = [repr(label[:50]) for label in labels.unique() if label]
    names += [f"line {line}" for line in labels.index[labels == ""].unique()]
    if names:
        notes.append(f"Left out, as they name no {which}: {listed(names, 6)}.")


def _one_length(years: set[Year], notes: list[str]) -> set[Year]:
    """Of single years and periods, those of which there are most."""
    lengths = Counter(year.length for year in years)
    usual = max(lengths, key=lambda length: (lengths[length], -length), default=1)
    others = sorted(year for year in years if year.length != usual)
    if others:
        notes.append(f"Left out, as periods of another length: {listed(others, 6)}.")
    if usual > 1:
        notes.append("Each period of several years is labelled by its first.")
    return years - set(others)


def parse_labels(table: Table) -> pd.DataFrame:
    """The `year` and `age` of each row. Other series and superseded years leave the table."""
    rows, notes = table.rows, table.notes
    years, ages = each(rows[YEAR], year_of), each(rows[AGE], age_of)
    has_year, has_age = years.notna().to_numpy(), ages.notna().to_numpy()
    _leave_out(rows[YEAR][~has_year], "year", notes)
    _leave_out(rows[AGE][has_year & ~has_age], "age", notes)
    kept = set(years[has_year & has_age])
    old = {year for year in kept if year.superseded and year._replace(superseded=False) in kept}
    if old:
        notes.append(f"For {listed(sorted(y.first for y in old))} the later territory was taken.")
    kept = _one_length(kept - old, notes)
    keep = has_age & passing(years.fillna(""), kept.__contains__)
    if not keep.any():
        raise ValueError("It has no ages, only totals. Give a table by age.")
    table.rows = rows[keep]
    first = each(years[keep], lambda year: year.first).astype(int)
    cells = pd.DataFrame({"year": first.to_numpy(), "age": pd.factorize(ages[keep])[0]})
    refuse_duplicates(table, cells)
    return cells.assign(age=ages[keep].to_numpy())


def _longest_chain(spans: dict[Age, Span]) -> dict[Age, Span]:
    """The groups that follow one another over the most ages, and among such the finest."""

    def merit(chain: list[Age]) -> tuple[float, int]:
        return min(spans[chain[-1]][1], 200) - max(spans[chain[0]][0], 0), len(chain)

    ending_at: dict[float, list[Age]] = {}
    for age in sorted(spans, key=spans.__getitem__):
        low, high = spans[age]
        chain = [*ending_at.get(low, []), age]
        ending_at[high] = max(ending_at.get(high, chain), chain, key=merit)
    chains = [chain for chain in ending_at.values() if len(chain) > 2]
    return {age: spans[age] for age in max(chains, key=merit, default=[])}


def _finest(ages: list[Age], notes: list[str]) -> dict[Age, Span]:
    """The narrowest groups, in order. A wider one must be the sum of some of them."""
    closed = [age for age in ages if None not in age and age.low != age.high]
    # In 15-20, 20-25 the upper ends are exact ages, not completed years.
    exact = (
        len(closed) > 1
        and sum(a.high in {b.low for b in closed} for a in closed) >= len(closed) - 1
    )
    spans = {
        age: (
            -math.inf if age.low is None else age.low,
            math.inf if age.high is None else age.high + (not (exact and age in closed)),
        )
        for age in ages
    }
    kept: dict[Age, Span] = {}
    for age in sorted(ages, key=lambda a: min(spans[a][1], 200) - max(spans[a][0], -200)):
        low, high = spans[age]
        inside = [(a, b) for a, b in kept.values() if a < high and low < b]
        if not inside:
            kept[age] = spans[age]
            continue
        starts, ends = zip(*inside, strict=True)
        # "65+" and "under 20" need not end where the single ages do.
        starts_alike = max(min(starts), 0) == max(low, 0) or (age.low is None and len(inside) > 2)
        ends_alike = max(ends) == high or (age.high is None and len(inside) > 2)
        if not (starts_alike and ends_alike):
            kept = _longest_chain(spans)
            first, last = min(spans.values())[0], max(end for _, end in spans.values())
            covers = kept and min(kept.values())[0] <= first and max(kept.values())[1] >= last
            if not covers:
                raise ValueError(
                    f"The age group {age} overlaps others in part. Give the groups that follow "
                    "one another, with their header, as cells=."
                )
            break
    others = [age for age in ages if age not in kept]
    if others:
        notes.append(f"Left out, as other age groups cover them: {listed(others, 12)}.")
    return dict(sorted(kept.items(), key=lambda item: item[1]))


def _groups(spans: list[Span], fertility: bool, notes: list[str]) -> pd.Series:
    """The width of each group by its first age, with any absent single ages put in."""
    lows, highs = map(list, zip(*spans, strict=True))
    if all(b - a in (1, math.inf) for a, b in spans):  # single numbers may each start a group
        steps = [b - a for a, b in itertools.pairwise(lows)]
        for i, step in enumerate(steps):
            if 1 < step < math.inf and (
                1 not in steps[i + 1 :] or (lows[i], step, i) == (10, 5, 0)
            ):
                highs[i] = lows[i + 1]
        if len(steps) and highs[-1] < math.inf and 1 < highs[-2] - lows[-2] < math.inf:
            highs[-1] = lows[-1] + highs[-2] - lows[-2]
    widths = [high - low for low, high in zip(lows, highs, strict=True)]
    for end, neighbour in ((0, 1), (-1, -2)):
        if widths[end] == math.inf:
            beside = widths[neighbour] if len(widths) > 1 else 1
            widths[end] = beside if beside < math.inf else 1
            if end == 0 and lows[0] < 0:
                widths[0] = widths[0] if fertility else highs[0]
                lows[0] = highs[0] - widths[0]
            if fertility and widths[end] > 1:
                notes.append(
                    f"The open group at age {lows[end]:g} counts as {widths[end]:g} years wide."
                )
    groups = dict(zip(map(int, lows), map(int, widths), strict=True))
    for (low, width), (following, after) in itertools.pairwise(list(groups.items())):
        absent = range(low + width, following)
        uneven = low > 5 and width > max(after, groups.get(low - after, width))
        if (absent and (width, after) != (1, 1)) or uneven:
            raise ValueError(
                f"An age group between {low} and {following} is absent. Download the table with "
                "all ages, or give those on one side of the gap as cells=."
            )
        groups |= dict.fromkeys(absent, 1)
    return pd.Series(groups)


def assemble(
    cells: pd.DataFrame, values: pd.DataFrame, fertility: bool, notes: list[str]
) -> tuple[list[pd.DataFrame], pd.Series, bool]:
    """A table for each column of values, the groups' widths, and whether the last is open."""
    seen = values.iloc[:, 0].notna().to_numpy()
    if not seen.any():
        raise ValueError("All its values are missing. Choose another column or population.")
    everything, observed = list(dict.fromkeys(cells["age"])), set(cells["age"][seen])
    try:  # a label without any value gives way to the groups that have some
        spans = _finest(everything, tentative := list[str]())
    except ValueError:
        spans, tentative = {}, ["overlap"]
    if tentative:
        spans = _finest([age for age in everything if age in observed], notes)
    widths = _groups(list(spans.values()), fertility, notes)
    first_age = each(cells["age"], dict(zip(spans, widths.index, strict=False)).get)
    keep, years = first_age.notna().to_numpy(), cells["year"][seen]
    index = pd.MultiIndex.from_arrays([cells["year"][keep], first_age[keep].astype(int)])
    widths = widths.sort_index()
    tables = [
        pd.Series(column.to_numpy()[keep], index).unstack().reindex(columns=widths.index)
        for _, column in values.items()
    ]
    empty = [year for year in tables[0].index if not years.min() <= year <= years.max()]
    if empty:
        notes.append(f"Left out, as they have no numbers: {listed(empty)}.")
    return [t.loc[years.min() : years.max()] for t in tables], widths, list(spans)[-1].high is None
