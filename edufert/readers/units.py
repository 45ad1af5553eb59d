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
PER = re.compile(
    r"\b(?:per|pour|par|je|pro|auf|por|por cada|pr|na|на) ?"
    r"(10+(?: 000)*|1 000|thousand|mille|mil|tausend)\b"
)
IN_OTHER_WORDS = {"‰": 1000, "%": 100, "10万": 100_000, "十萬": 100_000, "십만": 100_000}
IN_OTHER_WORDS |= {"10만": 100_000, "千": 1000, "천명": 1000, "천 명": 1000, "promille": 1000}


def stated_pers(text: str) -> list[int]:
    """The denominators that a title or a column's name states.

    >>> stated_pers("Births per 1,000 women"), stated_pers("Taux (‰)"), stated_pers("Rate")
    ([1000], [1000], [])
    """
    for word, per in IN_OTHER_WORDS.items():
        text = text.replace(word, f" per {per} x ")
    found = PER.findall(plain(text))
    return [1000 if word.isalpha() else int(word.replace(" ", "")) for word in found]


def says_counts(*texts: str) -> bool | None:
    """Whether the first text that tells speaks of counts, and not of rates. None if none tells."""
    for text in texts:
        is_rate = words.RATE.within(text) or words.PROBABILITY.within(text)
        if is_rate or stated_pers(text) or "per" in plain(text).split():
            return False
        if words.COUNT.within(text):
            return True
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
    for per in (1000, 10_000, 100_000):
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
    return sorted(likely, key=lambda per: abs(np.log(total / per / 2.7)))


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
    said += [per for per in stated + stated_pers(remarks) if per in likely and per > 100]
    said += stated[:1] if plausible is None else []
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
