"""What one label says: an age or a year, and perhaps the name of a series beside it."""

import html
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from . import vocabulary as words
from .vocabulary import Words, plain

FILLER = Words(
    "y|x|v|age[sd]?|years?|yrs?|yo|old|of|from|to|t|and|or",
    "ans?|de|a|et|ou|jahren?|jahr|jahrige|alter|von|bis|und|oder|anos?|edad|o|entre",
    "e|anni|ar|och|og|eller|[歳歲岁才]|세",
)
SUBJECT = Words("f|females?|women|males?|men|femmes|rate|asfr|mx")
ABOVE = Words(
    r"over|older|above|more|up|plus|p|ge|alter|mehr|mas|mayores|mais|piu|oltre|\w*(以上|이상)"
)
BELOW = Words(
    "under|below|less|than|younger|lt|le|moins|unter|junger|weniger|menos|menor(es)?|yngre"
)
MONTH = (
    r"jan|ene|f[eé][bv]|m[aä]r|mrz|a[pvb]r|ma[yi]|jun|jui|jul|a[uog][gûo]|sep|o[ck]t|nov|d[eéi][cz]"
)
DATE = re.compile(
    rf"\d+[-/. ]+({MONTH})\w*\.?([-/. ]+\d+)?|({MONTH})\w*[-/. ]+\d+"
    r"|\d+[-/.]\d+[-/.]\d+.*|[34]\d{4}",
    re.IGNORECASE,
)
DATES = (
    "looks like a date. A spreadsheet has probably turned an age group such as 1-4 or 10-14 "
    "into one. Use the file as it was downloaded, or format the ages as text and type them again."
)
FOOTNOTE_MARKS = re.compile(
    r"(?<=\S)(?:[\s,]*(?:[¹²³⁰-⁾ᵃ-ᶻ*†‡#]+\)?|\[[^\]]{1,12}\]|\(\w{1,2}\))"
    r"|\s+\w{1,2}[)/]|(?<=\d{4})\w\)|(?<=[^\d(\s,])\d\)|\s*\.{3,}|\\\d\\?)+$"
)
GLUED_AGES = re.compile(r"(\D*[^\W\d_][_.]?)(\d\d)(\d\d)")  # asfr1519, m0104
# The year before the first of each era, in Japan and in Taiwan.
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911}


def _tidied(label: str) -> str:
    """Without footnote marks, and with one kind of digit and of dash.

    >>> [_tidied(label) for label in ("1972 1)", "1972¹", "15–19 [note 2]", "１５～１９")]
    ['1972', '1972', '15-19', '15-19']
    """
    label = FOOTNOTE_MARKS.sub("", html.unescape(label[:300]).strip())
    return re.sub(r"[‐-―−~〜∼]", "-", unicodedata.normalize("NFKC", label))


def is_mistyped(label: str) -> bool:
    """Whether a label that is not understood was still meant as a year or an age, like 2O01."""
    return bool(re.fullmatch(r"(?=.*\d)[\dOoIl .,/-]{1,9}", label))


class Age(NamedTuple):
    """Completed years from `low` to `high`. None is an open end."""

    low: int | None
    high: int | None

    def __str__(self) -> str:
        if self.high is None:
            return f"{self.low}+"
        if self.low is None:
            return f"under {self.high + 1}"
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


@lru_cache(maxsize=10_000)
def age_of(label: str) -> Age | None:
    """The ages that a label covers, or None if it is not wholly understood.

    >>> [tuple(age_of(x)) for x in ("15.0", "Y15-19", "15 bis unter 20", "12-", "50 ans ou plus")]
    [(15, 15), (15, 19), (15, 19), (None, 12), (50, None)]
    """
    cut = re.fullmatch(r"([\[(])(\d{1,3}), ?(\d{1,3}|[Ii]nf)([\])])", label.strip())  # R's cut()
    if cut:
        high = int(cut[3]) - (cut[4] == ")") if cut[3].isdigit() else None
        return Age(int(cut[2]) + (cut[1] == "("), high)
    label = _tidied(label)
    # A raised digit that lost its format: "60 and over 3", "45-492".
    footnoted = re.fullmatch(r"(.*\d.*[^\d.,/-]|.+\D[1-9]\d)\d", label)
    return _age(label) or (_age(footnoted[1].strip()) if footnoted else None)


def _is_age_word(word: str) -> bool:
    return FILLER.name(word) or ABOVE.name(word) or BELOW.name(word)


def _age(label: str) -> Age | None:
    if match := re.fullmatch(r"(\d{1,3})[.,]0+", label):
        label = match[1]
    if (
        len(label) > 200 or "%" in label or re.match(r"\d*[.,]\d|-\s*0|\d+/\d|e\(?\d", label)
    ):  # e0 is no age
        return None
    # "Y15: 15 years" repeats itself, and "Fertility rate, females 15 to 19" has a preamble.
    label = label.partition(":")[0] if re.match(r"Y\S*:", label) else label.rpartition(", ")[2]
    text = plain(re.sub(r"(\d+)", r" \1 ", label))
    numbers = [int(x) for x in re.findall(r"\b[0-9]{1,4}\b", text)]
    rest = re.sub(r"\b[0-9]{1,4}\b", " ", text).split()
    if not 1 <= len(numbers) <= 2 or max(numbers) > 130:
        return None
    if not all(_is_age_word(word) or SUBJECT.name(word) for word in rest):
        return None
    low, high = numbers[0], numbers[-1]
    before, _, after = text.partition(str(low))
    if len(numbers) == 2:
        high -= BELOW.within(text) or "<" in label
        return Age(low, high) if low <= high else None
    if re.search(r"\+|≥|>=", label) or ABOVE.within(after) or "ge" in rest:
        return Age(low, None)
    if ">" in label or (ABOVE.within(before) and "alter" not in rest):
        return Age(low + 1, None)
    if re.search(r"≤|<=|^-|\d-(?:$| )", label) or BELOW.within(after) or "le" in rest:
        return Age(None, low)
    if "<" in label or BELOW.within(before):
        return Age(None, low - 1) if low else None
    return None if {"bis", "to", "from", "von"} & set(rest) else Age(low, low)


@lru_cache(maxsize=10_000)
def split_age(label: str) -> tuple[Age, str] | None:
    """The age that a label may hold, and its other words. Only its neighbours can confirm it.

    >>> [split_age(label)[1] for label in ("fertility_rate_15_19", "15-19 лет", "15 to 19 years")]
    ['fertility_rate', 'лет', '']
    """
    if re.fullmatch(r"\d+[.,]\d*[1-9]\d*|\d{4,}|e\(?\d+\)?", label):  # most cells are numbers
        return None
    whole = age_of(label)
    label = re.sub(r"^(\S+) \1\b", r"\1", _tidied(label))  # a code, and then its text
    label = re.sub(r"(\d.*[^\W\d_])_\d+$", r"\1", label)  # the number of a column, as at CBS
    symbol = re.fullmatch(r"(1|4|5|10)([qm])(\d{1,3})", label)  # 4q1 is that of ages 1 to 4
    if symbol:
        return Age(int(symbol[3]), int(symbol[3]) + int(symbol[1]) - 1), f"{symbol[2]}x"
    glued = GLUED_AGES.fullmatch(label)
    if glued and (int(glued[3]) - int(glued[2]) in (3, 4) or label.endswith("0000")):
        return Age(int(glued[2]), int(glued[3])), glued[1].strip(" _.")
    if whole and (re.match(r"Y\S*:|[\[(]", label) or not re.search(r"[^\W\d_]", label)):
        return whole, ""
    if re.search(r"\d[.,](?!000\b)\d|\d%", label) and not whole or DATE.fullmatch(label):
        return None
    # "1,000" and "2010" are one token each, and so are no ages.
    tokens = list(re.finditer(r"\d+(?:[ ,.]000)+|\d+|[^\W\d_]+|[<>≤≥=+-]", label))
    texts = [token[0] for token in tokens]
    numbers = [i for i, text in enumerate(texts) if text.isdecimal() and len(text) <= 3]
    if not numbers:
        return None
    first = last = numbers[-1]
    if len(numbers) > 1:
        between = texts[numbers[-2] + 1 : last]
        if len(between) <= 2 or all(map(_is_age_word, between)):
            first = numbers[-2]
    start, end = first, last
    while start > 0 and (_is_age_word(texts[start - 1]) or texts[start - 1] in "<>≤≥="):
        start -= 1
    if start == 1 and texts[0] == "-":
        start = 0
    while end + 1 < len(texts) and (_is_age_word(texts[end + 1]) or texts[end + 1] in "+-"):
        end += 1
    before, after = label[: tokens[start].start()], label[tokens[end].end() :]
    age = whole or _age(label[len(before) : tokens[end].end()])
    if age is None and first != last:  # joined by a word that is not known
        age = _age(f"{texts[first]}-{texts[last]}")
    in_between = " ".join(texts[first : last + 2])
    if age is None or words.SHORTER_THAN_YEARS.within(in_between):
        return None
    rest = " ".join(f"{before} {after}".split()).strip(" _,:;.-")
    return age, rest if re.search(r"[^\W\d_]|%", rest) else ""


class Year(NamedTuple):
    first: int
    length: int = 1
    superseded: bool = False  # "1914-": the territory before a change within that year

    def __str__(self) -> str:
        return (
            f"{self.first}-{self.first + self.length - 1}" if self.length > 1 else str(self.first)
        )


@lru_cache(maxsize=10_000)
def year_of(label: str) -> Year | None:
    """The calendar year or period of a label, or None.

    >>> [year_of(x).first for x in ("2010.0", "2010-07-01", "1.7.2010", "X2010", "2010 (p)")]
    [2010, 2010, 2010, 2010, 2010]
    """
    label = re.sub(r"^(?:[*†]+|[pr]) ?(?=\d{4}$)", "", _tidied(label))  # provisional, revised
    era = re.search(rf"({'|'.join(ERAS)}) ?(\d{{1,3}}|元)", label)
    if era and len(label) < 25:
        return Year(ERAS[era[1]] + (1 if era[2] == "元" else int(era[2])))
    label = re.sub(r"(?<=\d{4})(?: \d\d?(?:, ?\d\d?)*| ?(?:[年년]|г\.?|год))$", "", label)
    label = re.sub(r"^([12])[,.' \xa0\u202f](\d{3})(?=$|[.,]0+$)", r"\1\2", label)
    label = re.sub(r"[ T]\d\d:\d\d\S*$| \[YR\d+\]$", "", label)
    if match := re.fullmatch(r"([12]\d{3}) ?[-/] ?([12]\d{3})", label):
        length = int(match[2]) - int(match[1]) + 1
        return Year(int(match[1]), length) if length > 0 else None
    forms = (
        r"(?:[xyv_]|yr|year|rate|asfr|mx)?[_. ]?([12]\d{3})(?:[.,]0+)?"
        r"(?: ?\(?[a-z*†]{1,2}\)?|[+-])?",
        r"([12]\d{3})[-/.]\d\d?(?:[-/.]\d\d?)?",
        rf"(?:\d\d?[-/. ]*)?(?:\d\d?[-/.]|(?:{MONTH})[^\W\d]*[-/. ]*(?:\d\d?, )?)([12]\d{{3}})",
    )
    for i, form in enumerate(forms):
        if (match := re.fullmatch(form, label, re.IGNORECASE)) and not (
            i and re.fullmatch(r"\d+\.\d+", label)  # 0.2010 is a rate
        ):
            return Year(int(match[1]), 1, label.endswith("-"))
    return None


def split_year(label: str) -> tuple[Year, str] | None:
    """The one year or period that a label holds, and its other words.

    >>> split_year("Deaths 2010"), split_year("From 1990 to 2010")
    ((Year(first=2010, length=1, superseded=False), 'Deaths'), None)
    """
    whole = year_of(label)
    if whole:
        return whole, ""
    label = _tidied(label)
    found = list(re.finditer(r"(?<![\d.,])[12]\d{3}(?: ?[-/] ?[12]\d{3})?(?![.,]?\d)", label))
    found = [match for match in found if match[0] != "1000"]
    year = year_of(found[0][0]) if len(found) == 1 else None
    if year is None:
        return None
    rest = " ".join(f"{label[: found[0].start()]} {label[found[0].end() :]}".split())
    rest = rest.strip(" _,:;.-()")
    return year, "" if words.YEAR.name(rest) else rest
