"""Whether a row's cells are years or ages across, and not numbers that look like them.

`above` are the rows of names over it. A row `is_first` if no table has begun before it, and then
a short or uneven run is believed.
"""

import itertools
import re

from .. import vocabulary as words
from ..numbers import digits
from .runs import STEPS, ages_among, is_run, is_year, years_among


def is_numbering(cells: list[str]) -> bool:
    numbers = [re.sub(r"[()]|\.0$", "", cell) for cell in cells if re.search(r"\d", cell)]
    counted = [str(i) for i in range(1, len(numbers) + 1)]
    return 3 <= len(numbers) <= 45 and len(numbers) >= len(cells) - 2 and numbers == counted


def is_run_of_years(cells: list[str], above: list[list[str]], is_first: bool) -> bool:
    """Whether a row holds years and no other numbers. Counts can look like years, too."""
    found = years_among(cell for cell in cells if not re.fullmatch(r"\d[.,]\d{3}", cell))
    places = [i for i, cell in enumerate(cells) if cell in found]
    if not places:
        return False
    years = [found[cells[i]].year.first for i in places]
    others = [cell for cell in cells[places[0] :] if cell not in found]
    if sum(digits(cell) is not None for cell in others) > len(years) / 5:
        return False
    corner = cells[: places[0]]
    has_a_label = any(digits(cell) for cell in corner) or bool(ages_among(corner))
    distinct = list(dict.fromkeys(years))
    if len(distinct) == 1:
        under_its_name = any(words.YEAR.name(cell) for row in above for cell in row)
        is_alone = len(years) == 1 and (places[0] == 0 or under_its_name)
        return not has_a_label and not is_alone and not (others and len(years) < 3)
    steps = {b - a for a, b in itertools.pairwise(distinct)}
    is_even = len(steps) == 1 and abs(min(steps)) in STEPS
    if has_a_label:
        return is_even and len(distinct) > 3
    in_order = 0 < min(steps) <= max(steps) <= 10 or -10 <= min(steps) <= max(steps) < 0
    return is_first or is_even or (in_order and len(distinct) > 3)


def is_run_of_ages(
    cells: list[str], above: list[list[str]], is_first: bool, is_indented: bool
) -> bool:
    """Whether a row holds ages and no other numbers. Small counts can look like ages, too."""
    found = ages_among(cells)
    places = [i for i, cell in enumerate(cells) if cell in found]
    ages = [found[cells[i]].age for i in places]
    if len(set(ages)) < 2:
        return False
    if any(digits(cell) is not None for cell in cells[places[0] :] if cell not in found):
        return False
    if not any(digits(cells[i]) for i in places):
        is_grouped = sum(age.low != age.high for age in set(ages)) >= 2
        return is_grouped or is_run(ages) or min(age.low or 0 for age in ages) >= 10
    if any(map(is_year, cells[: places[0]])):
        return False
    if is_run(found[cell].age for cell in found if not digits(cell)):
        return True
    firsts = [age.low for age in ages if age.low is not None and age.high is not None]
    steps = [b - a for a, b in itertools.pairwise(firsts) if b != firsts[0] and a != b]
    if not steps or min(steps) < 0:
        return False
    is_regular = set(steps) <= set(STEPS) and is_run(ages)
    if places[0] == 0 and not is_indented:  # without a corner, as R writes it
        return is_first and not above and (is_regular or len(steps) == 1)
    corner = cells[: places[0]]
    is_named = any(w.within(cell) for w in (words.YEAR, words.AGE, words.SEX) for cell in corner)
    return (is_regular and (is_first or len(firsts) > 4)) or (is_first and (is_named or not above))
