"""What a panel's other columns are: values, labels, or numbers that are left out."""

from ...summary import listed
from .. import vocabulary as words
from ..labels import DATE, DATES, is_mistyped
from ..numbers import digits
from ..refusals import choices
from ..table import AGE, VALUE, YEAR, NoTable, passing, share
from .axes import Axes
from .header import Columns, Level


def values_and_labels(axes: Axes) -> tuple[list[int], list[int]]:
    """The columns of values, and those of labels."""
    others = [i for i in axes.columns.rows if i not in axes.down.values() and not axes.is_across(i)]
    full = axes.columns.full_rows
    known = (words.POPULATION, words.SEX, words.ORDER)
    is_label = {
        i: any(word.name(name) for word in known for name in axes.columns.names_of(i))
        or share(full[i], lambda cell: not digits(cell)) > 0.5
        for i in others
    }
    if not axes.across:
        values = [i for i in others if not is_label[i]]
        if not values:  # so that the message can be about its cells
            values = [i for i in others if words.RATE.within(" ".join(axes.columns.names_of(i)))]
        if not values:
            raise NoTable(lacking(axes.columns, "numbers"))
        return values, [i for i in others if i not in values]
    values = [i for i in axes.columns.rows if axes.is_across(i) and i not in axes.down.values()]
    if not values:
        raise NoTable(lacking(axes.columns, "numbers"))
    labels, left_out = [], []
    has_several_series = not axes.down or any(
        full[i].duplicated().mean() > 0.3 for i in axes.down.values()
    )
    for i in others:
        is_code = i < values[0] and share(full[i], str.isdigit) == 1
        is_code = is_code and (has_several_series or full[i].nunique() == 1)
        is_flag = values[0] < i and not axes.columns.names_of(i)
        if (is_label[i] and not is_flag) or is_code:
            labels.append(i)
        elif share(full[i], digits):
            left_out.append(i)
    _leave_out(axes, left_out, values)
    return values, labels


def _leave_out(axes: Axes, columns: list[int], values: list[int]) -> None:
    """Note the columns of numbers that are under no year or age, unless that is a mishap."""
    for i in columns:
        name = axes.columns.levels[-1][i]
        heading = f"The heading {name[:40]!r} on line {axes.columns.line}"
        if DATE.fullmatch(name):
            raise ValueError(f"{heading} {DATES}")
        if values[0] < i < values[-1] and is_mistyped(name):
            raise ValueError(f"{heading} is not understood. Correct it.")
        refuse_a_cut_number(axes.columns, i)
    if columns:
        what = " and ".join(key.which for key in axes.across)
        names = listed(map(axes.columns.described, columns), 6)
        axes.notes.append(f"Left out, as they stand under no {what}: {names}.")


def refuse_a_cut_number(columns: Columns, i: int) -> None:
    """In 2000,20,0,05 the decimal comma has made a column beyond the header's last."""
    is_beyond = not any(columns.names_of(j) for j in columns.rows if j >= i)
    has_header = any(columns.levels[-1])
    if not columns.may_cut_numbers or not is_beyond or not has_header:
        return
    numbers = columns.rows.index[passing(columns.rows[i], digits)]
    if len(numbers):
        raise ValueError(
            f"Line {numbers[0]} has a number in column {columns.positions[i] + 1}, beyond the "
            "last name. With commas between the columns, decimals need a point. If the column "
            "is of no use, give the others as cells=."
        )


def _main_level(axes: Axes) -> Level:
    """The level that names the columns: the lowest, unless another has more known names."""
    known = (words.YEAR, words.AGE, words.POPULATION, words.SEX)
    levels = axes.columns.levels
    counts = [sum(w.name(cell) for cell in level for w in known) for level in levels]
    return axes.levels[max(range(len(levels)), key=lambda i: (counts[i], i))]


def names_of(axes: Axes) -> list[str]:
    """A different name for each column."""
    main = _main_level(axes)
    names: list[str] = []
    for i, name in enumerate(main):
        if not name or main.count(name) > 1:
            name = " ".join(dict.fromkeys(level[i] for level in axes.levels if level[i]))
        if not name or name in names or name in (YEAR, AGE) or (axes.across and name == VALUE):
            name = f"{name} (column {axes.columns.letters[i]})".strip()
        names.append(name)
    return names


def words_in_the_header(axes: Axes, names: list[str]) -> list[str]:
    """What the header says beside the names of values and labels, such as their unit."""
    cells = [name for i in axes.down.values() for name in axes.columns.names_of(i)]
    if not axes.across:
        said = " ".join(names)
        cells += [cell for level in axes.columns.levels for cell in level if cell not in said]
    elif not axes.down:
        cells += axes.columns.names_of(0)
    return list(dict.fromkeys(cells))


def lacking(columns: Columns, what: str) -> str:
    names = [" ".join(columns.names_of(i))[:40] for i in columns.rows]
    if not any(names):
        return f"No header was found above its numbers, and no {what} among them."
    shown = choices([name for name in names if name][:30])
    return f"It has no {what} that can be recognised: line {columns.line} reads {shown}."
