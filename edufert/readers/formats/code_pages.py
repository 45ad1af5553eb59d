"""From bytes to text: in the encoding that the user names, or else in the likeliest one."""

import codecs
import re
from itertools import islice

from .failures import Unreadable

MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WESTERN = "cp1252"
NAMES = {
    "cp949": "Korean",
    "cp932": "Japanese",
    "euc_jp": "Japanese",
    "gb18030": "simplified Chinese",
    "cp950": "traditional Chinese, Big5",
    "cp1251": "Cyrillic",
    "koi8_r": "Cyrillic",
    "cp866": "Cyrillic",
    "cp1253": "Greek",
    "cp1250": "Central European",
    "cp1254": "Turkish",
}
LATIN = ("cp1250", "cp1254")

# A table has too few words for statistics of letters to be safe, but they are predictable words:
# age, year, birth, death, men, women, total, and the endings of places' names. Each must have bytes
# that make no sense as Western text.
JAPANESE = r"年齢|年次|年度|歳|出生|死亡|女|総数|全国|人口|県\b|[ァ-ヶ]{3}"
CYRILLIC = "возраст|год|лет|рожд|смерт|мужч|женщ|всего|вік|рік|років|възраст|общо"
USUAL_WORDS = {
    "cp949": r"연령|연도|시점|출산|출생|사망|남자|여자|전국|합계|인구|\d세",
    "cp932": JAPANESE + "|[ぁ-ヿ]{2}",
    "euc_jp": JAPANESE + "|年|男",
    "gb18030": r"年|岁|生育|出生|死亡|男|女|合计|全国|人口|地区|[省市]\b",
    "cp950": r"年|歲|生育|出生|死亡|男性|女|總計|人口|[縣市]\b",
    "cp1251": CYRILLIC,
    "koi8_r": CYRILLIC,
    "cp866": CYRILLIC,
    "cp1253": "ηλικ|έτος|ετών|γενν|θάνατ|άνδρες|γυναίκες|σύνολο",
    "cp1250": (
        r"\bvěk|\bpočet|živě|ří|\bpře|střed|česk|čk[aeio]|\bživorođ|vârstă|\bnők?\b|győr"
        r"|[a-zó][łą][a-z]|łó|ęż|ś[ćclmnr]"  # Western would be ³, ¹, ¿ or œ within a word
    ),
    "cp1254": r"\byaş|\byıl|kadın|doğu[mr]|\bhızı|sayısı",
}
# What other scripts turn into in these code pages, and their own tables seldom hold: Chinese
# characters in Korean, half-width kana in Japanese, and the lines of boxes.
UNUSUAL = {"cp949": "[一-鿿]", "cp932": "[ｦ-ﾟ]", "koi8_r": "[─-▓]", "cp866": "[─-▓]"}
# In every code page here, the bytes below "0" and those of ";" never lie inside a character.
WORD_ENDS = re.compile(rb"[\x00-\x2f;]+")
BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")


def check_name(encoding: str) -> None:
    """Refuse what is not the name of an encoding of text."""
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise Unreadable(
            f"There is no encoding {encoding!r}. Give encoding= a name such as 'utf-8', 'cp1252' "
            "(Western), 'cp1250', 'cp1251' (Cyrillic), 'cp949' (Korean), 'cp932' (Japanese), "
            "'gb18030' or 'big5', or leave it out."
        ) from None


def unicode_form(content: bytes) -> str | None:
    """The encoding that a byte order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:200]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _words(content: bytes) -> bytes:
    """The first distinct words that are not plain ASCII. Digits would only drown them."""
    lines = (line for line in content.splitlines() if not line.isascii())
    words = WORD_ENDS.split(b" ".join(islice(lines, 2000)))
    distinct = dict.fromkeys(word for word in words if not word.isascii())
    return b" ".join(islice(distinct, 500))


def _is_another_script(words: bytes) -> bool:
    """Accented letters stand alone or in pairs. Other scripts have whole words beyond ASCII."""
    runs = BEYOND_ASCII.findall(words.replace(b"\xa0", b""))  # without no-break spaces
    long_runs = [run for run in runs if len(run) >= 4 and len(set(run)) >= 3]
    return sum(map(len, long_runs)) > sum(map(len, runs)) / 4


def likeliest(content: bytes) -> str:
    """The code page of text that is not Unicode. Without evidence, it is the Western one."""
    words = _words(content)
    found = {}
    for encoding, usual in USUAL_WORDS.items():
        if not _fits(words, encoding):
            continue
        text = words.decode(encoding).lower()
        count = len(set(re.findall(usual, text)))
        if count or encoding not in UNUSUAL or not re.search(UNUSUAL[encoding], text):
            found[encoding] = count
    if _is_another_script(words):
        found = {encoding: n for encoding, n in found.items() if encoding not in LATIN}
    elif not any(found.values()):
        return WESTERN
    best = [encoding for encoding, n in found.items() if n == max(found.values())]
    if len(best) == 1:
        return best[0]

    import charset_normalizer

    match = charset_normalizer.from_bytes(words, cp_isolation=best).best() if best else None
    return match.encoding if match and match.encoding in best else WESTERN


def _as_told(content: bytes, encoding: str) -> str:
    remedy = "Give another encoding=, or leave it out."
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Unreadable(f"Line {line} is not text in encoding={encoding!r}. {remedy}") from None
    is_wide = len("aa".encode(encoding)) - len("a".encode(encoding)) > 1  # UTF-16 or UTF-32
    if "\0" in text or (is_wide and content and b"\0" not in content):
        raise Unreadable(f"It is not text in encoding={encoding!r}. {remedy}")
    return text


def _text(content: bytes, encoding: str | None, declared: str | None) -> tuple[str, list[str]]:
    form = unicode_form(content)
    if encoding and not content.startswith(tuple(MARKS)):
        return _as_told(content, encoding), []
    if form:
        try:
            text = content.decode(form)
        except UnicodeDecodeError:
            raise Unreadable(f"Its {form} text is damaged. Save it again as CSV.") from None
        name = form.removesuffix("-sig")
        if encoding and not codecs.lookup(encoding).name.startswith(name):
            return text, [
                f"The file marks itself as {name}, so encoding={encoding!r} was not used."
            ]
        return text, []
    try:  # before what is declared, since files are often converted and keep their old label
        return content.decode("utf-8"), []
    except UnicodeDecodeError:
        pass
    if declared and _fits(content, declared) and _fits(b"1", declared):
        # Files that claim Latin-1 or Latin-9 often have the dashes and quotation marks of Windows.
        is_latin = codecs.lookup(declared).name in ("iso8859-1", "iso8859-15")
        if is_latin and re.search(rb"[\x80-\x9f]", content):
            declared = WESTERN
        return content.decode(declared, "replace"), []
    guess = likeliest(content)
    name = "Windows-1252" if guess == WESTERN else f"{guess} ({NAMES[guess]})"
    note = f"The text is not UTF-8, and was read as {name}. If names look wrong, give encoding=."
    return content.decode(guess, "replace"), [note]


def decoded(
    content: bytes, encoding: str | None = None, declared: str | None = None
) -> tuple[str, list[str]]:
    """The text, and notes on it. `encoding` is the user's word and `declared` the file's own."""
    text, notes = _text(content, encoding, declared)
    text = text.rstrip("\x1a\0")  # old programs end a file with one of these
    if "\0" in text:
        raise Unreadable(
            "It is not text, a workbook, or R, Stata or Parquet data. Save the table as CSV."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes
