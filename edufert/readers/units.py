"""What the numbers are. Rates or counts, of births or deaths, per one or per thousand."""

import re

import numpy as np
import pandas as pd

from ..labels import place
from . import shapes
from . import vocabulary as words
from .refusals import Undecided
from .vocabulary import plain

POWERS = (1, 100, 1000, 10_000, 100_000)
THOUSAND = "thousand|mille|mil|tausend|tys|тыс\\w*|tusen|duizend|mila|ezer|bin"
PER = re.compile(
    r"\b(?:per|pour|par|je|pro|auf|por|por cada|pr|na|на) ?"
    rf"(?:(10*(?: 000)*) ?)?(?:({THOUSAND})|(million\w*|millon))?\b"
)
IN_OTHER_WORDS = {
    r"‰|promille|千対|人口千|每千|千分|千人[当中]|천 ?명당": "per 1000",
    r"(?i)per ten thousand": "per 10000",
    r"(?i)per (a |one )?hundred thousand|10[万萬만]|十[万萬]|십만": "per 100000",
    r"(?<![\d ]) ?%|[a-z] %": "per 100",  # but not "95%"
    r"/ ?(?=10+[,. ]?000)": "per",
}


def stated_pers(text: str) -> list[int]:
    """The denominators that a title or a column's name states.

    >>> [stated_pers(text) for text in ("per 10 thousand women", "Taux (‰)", "95% limits")]
    [[10000], [1000], []]
    """
    for pattern, per in IN_OTHER_WORDS.items():
        text = re.sub(pattern, f" {per} ", text)
    found = []
    for number, thousand, million in PER.findall(plain(text)):
        multiple = 1000 if thousand else 1_000_000 if million else 1
        found.append(int(number.replace(" ", "") or 1) * multiple)
    return [per for per in found if per >= 100]


def stated_multiple(text: str) -> int | None:
    """The persons that each number stands for, if the text says "in thousands" or the like."""
    if re.search(r"\(['’]?000\)", text):
        return 1000
    return next((unit for unit, known in words.MULTIPLES.items() if known.within(text)), None)


def says_counts(*texts: str) -> bool | None:
    """Whether the first text that tells speaks of counts, and not of rates. None if it is unclear.

    >>> [says_counts(text) for text in ("Births", "Births per woman", "Fertility: live births")]
    [True, False, None]
    """
    for text in texts:
        is_per_person = re.search(r"\bper (1 )?(wom|fem|man|male|person|head|capita)", plain(text))
        if words.PER_YEAR.within(text) or words.PROBABILITY.within(text):
            return False
        if stated_pers(text) or is_per_person:
            return False
        may_be_rates = words.RATE.within(text) or "per" in plain(text).split()
        if words.COUNT.within(text):
            return None if may_be_rates else True
        if words.RATE.within(text):
            return False
    return None


def _kind_in_words(texts: list[str]) -> str | None:
    for text in texts:
        found = [kind for kind, known in words.KINDS.items() if known.within(text)]
        if len(found) == 1:
            return found[0]
    return None


def _could_be_fertility(typical: pd.Series, texts: list[str]) -> bool:
    """Whether the level fits, too. Maternal deaths have the same hump, and are far rarer."""
    total = typical.sum() * np.median(np.diff(typical.index))
    pers = stated_pers(" ".join(texts))[:1] or [1, 1000]
    return any(0.4 <= total / per <= 11 for per in pers)


def kind_of(texts: list[str], typical: pd.Series, oldest: int, notes: list[str]) -> str:
    """Fertility or mortality, by the ages and the shape. Words decide only where these do not.

    `typical` is the schedule by first age, and `oldest` the highest age that a label names.
    """
    said = _kind_in_words(texts)
    youngest_parent, oldest_parent = shapes.PARENTS
    alive = typical.index[typical > 0]
    if shapes.has_a_hump(typical) and (said != "mortality" or _could_be_fertility(typical, texts)):
        kind = "fertility"
    elif shapes.rises_with_age(typical) and (oldest >= 70 or typical.index[0] < youngest_parent):
        kind = "mortality"
    elif shapes.rises_with_age(typical) and said != "mortality":
        raise Undecided(
            'The rates are highest at the oldest age. Give kind="mortality" if they are such.',
            "kind",
            ["mortality"],
        )
    elif said:
        kind = said
    elif len(alive) and youngest_parent < alive[0] and oldest <= 60:
        kind = "fertility"
    elif oldest >= 70 and (len(typical.loc[15:]) < 3 or typical.iloc[-1] > typical.median()):
        kind = "mortality"
    else:
        raise Undecided(
            "Its numbers do not run with age as fertility or mortality does. If they are one of "
            'these all the same, give kind="fertility" or kind="mortality".',
            "kind",
        )
    if kind != said:
        although = f", although the file mentions {said}" if said else ""
        notes.append(f"Judging by the ages, these are {kind} rates{although}; kind= changes that.")
    return kind


def _tfr(table: pd.DataFrame, widths: pd.Series) -> float:
    return float((table.median() * widths).sum())


def _is_late_and_narrow(table: pd.DataFrame, widths: pd.Series) -> bool:
    """Whether births crowd into the thirties, as they do only where there are few."""
    births = (table.median() * widths).dropna()
    ages = births.index + widths[births.index] / 2
    mean = np.average(ages, weights=births)
    spread = np.average((ages - mean) ** 2, weights=births) ** 0.5
    are_shares = table.sum(axis=1).sub(100).abs().lt(0.5).all()
    return bool(widths.sum() >= 25 and mean > 30 and spread < 5.3 and not are_shares)


def _fertility_per(table: pd.DataFrame, widths: pd.Series) -> int | None:
    top, total = table.max(axis=None), _tfr(table, widths)
    if top <= 1:
        return 1
    # A total below 900 could as well be a high TFR in per cent as a low one per 1,000.
    is_low = 300 <= total < 900 and _is_late_and_narrow(table, widths)
    if total > 4000 and _is_late_and_narrow(table, widths):
        return None  # too many births for such a schedule, so perhaps per 10,000
    return 1000 if top <= 600 and (900 <= total <= 11_000 or is_low) else None


def _mortality_per(table: pd.DataFrame, widths: pd.Series) -> int | None:
    top, typical = table.max(axis=None), table.median()
    adults = typical.loc[50:95].dropna()
    if top <= 1 or (top <= 20 and typical.loc[:90].max() <= 1 and len(adults)):
        return 1
    if adults.empty:
        return None
    ratios = adults / shapes.gompertz(adults.index + widths[adults.index] / 2)
    # Populations differ by a factor of five in middle age, and less than three among the old.
    old = ratios.loc[75:]
    if old.empty:
        return next((p for p in (1000, 100_000) if ratios.between(p / 5, p * 5).all()), None)
    for per in (1000, 10_000, 100_000, 1_000_000):
        if per / 3.1 <= old.median() <= per * 3.1 and ratios.between(per / 8, per * 8).all():
            return per
    return None


def _likely(table: pd.DataFrame, widths: pd.Series, kind: str) -> list[int]:
    """The denominators under which these could be human rates at all, the likeliest first."""
    if kind == "mortality":
        found = _mortality_per(table, widths)
        return [found] if found else []
    total = _tfr(table, widths)
    likely = [per for per in POWERS if 0.4 <= total / per <= 9 and table.max(axis=None) < per]
    is_late = table.median().idxmax() >= 28
    return sorted(likely, key=lambda per: abs(np.log(total / per / (1.5 if is_late else 3))))


def _is_possible(rates: pd.DataFrame, kind: str) -> bool:
    """No woman has more than a birth a year, and only the oldest have death rates above one."""
    if kind == "fertility":
        return bool(rates.max(axis=None) <= 1)
    return not rates.median().loc[1:80].gt(1).any()


def denominator(
    table: pd.DataFrame, widths: pd.Series, kind: str, texts: list[str], remarks: str
) -> tuple[int, str | None]:
    """The number of person-years that the rates are for, and a note unless it is plainly one.

    `texts` are about these numbers. The `remarks` may be about others, so they must also fit.
    """
    plausible = (_fertility_per if kind == "fertility" else _mortality_per)(table, widths)
    likely = _likely(table, widths, kind)
    stated = next(filter(None, map(stated_pers, texts)), [])
    said = [per for per in stated + stated_pers(remarks) if per == plausible]
    # In a language that is not known, "1,000" by itself confirms the unit.
    mentioned = re.findall(r"\b10*(?: ?000)+\b", plain(" ".join(texts)))
    hinted = stated + stated_pers(remarks) + [int(number.replace(" ", "")) for number in mentioned]
    said += [per for per in hinted if per in likely and per > 100 and plausible in (None, per)]
    said += [per for per in stated if per in likely and per > 100]
    if plausible is None:
        said += [per for per in stated[:1] if _is_possible(table / per, kind)]
    if said:
        return said[
            0
        ], f"The rates are per {said[0]:,}, as the file says, and were divided by that."
    is_whole = (table.fillna(0) % 1 == 0).all(axis=None) and table.max(axis=None) > 0
    called_rates = says_counts(*texts) is False
    if plausible is None and called_rates and likely == [10_000]:
        plausible = 10_000
    if plausible is None or stated or (is_whole and not called_rates):
        raise _unclear(table, widths, kind, likely or [plausible] * bool(plausible))
    note = f"The rates were taken to be per {plausible:,}, and divided by that; per= changes this."
    return plausible, note if plausible > 1 else None


def _unclear(table: pd.DataFrame, widths: pd.Series, kind: str, likely: list) -> Undecided:
    top = table.max(axis=None)
    message = (
        f"It is unclear what the numbers are: the largest is {top:g}, at "
        f"{place(table, (table == top).to_numpy())}. If that is a slip, correct it. If they "
        "are counts, give exposure=. If they are rates, give per="
    )
    if not likely:
        return Undecided(f"{message}, such as 1 or 1000.", "per")
    message += str(likely[0])
    if kind == "fertility":
        tfrs = [_tfr(table, widths) / per for per in likely]
        message += f", for a TFR of about {tfrs[0]:.2f}"
        if likely[1:]:
            message += f"; or per={likely[1]}, for {tfrs[1]:.2f}"
    return Undecided(f"{message}.", "per", likely)
