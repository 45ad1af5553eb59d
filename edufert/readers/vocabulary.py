"""The words that tables use.

Years, ages and numbers are found without them. They say what only words can: which sex, what
the numbers count, and per how many. English, French, German and Spanish are known best. Chinese
and Japanese put no spaces between words, and Korean joins them, hence the `\\w*` around theirs.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _with_symbols_joined(text: Any) -> str:
    """A life table's q(x) and m(x,n) become qx and mx."""
    return re.sub(r"\b(n?[A-Za-z]) ?\(x(?:, ?n)?\)", r"\1x", str(text)[:2000])


def plain(text: Any) -> str:
    """Lower-case words without accents or punctuation.

    >>> plain("Taux de fécondité (‰)"), plain("TIME_PERIOD"), plain("AgeGroup")
    ('taux de fecondite', 'time period', 'age group')
    """
    return _plain(str(text)[:2000])


@lru_cache(maxsize=10_000)
def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _with_symbols_joined(text))
    return " ".join(re.findall(r"[^\W_]+", _without_accents(text).casefold()))


class Words:
    """Alternatives, as regular expressions over plain words."""

    def __init__(self, *alternatives: str) -> None:
        self._pattern = re.compile(_without_accents(rf"\b(?:{'|'.join(alternatives)})\b"))

    def name(self, text: Any) -> bool:
        """Whether the text is one of them, apart from anything in brackets or after a colon."""
        name = re.split(r"[(\[:]", _with_symbols_joined(text))[0]
        return bool(self._pattern.fullmatch(plain(name)))

    def begin(self, text: str) -> bool:
        """Whether the text's first word is one of them."""
        return self.name(_with_symbols_joined(text).partition(" ")[0])

    def within(self, text: Any) -> bool:
        """Whether one of them occurs in the text."""
        return bool(self._pattern.search(plain(text)))


YEAR = Words(
    "(calendar |reference )?years?|yr|time( period)?|period|(ref )?date",
    "annees?|periodes?( de reference)?|(kalender|berichts)?jahre?|zeit(raum)?|datum",
    "an[iy]?os?|periodo|fecha|anno|ar|tid|vuosi|rok|год[ыа]?|г|年[次度份]?|년도?|연도|시점",
)
AGE = Words(
    "(mother s |mothers |maternal )?ages?( ?(group|grp|class|band|start|in years|years))?s?",
    "age( group)? (of|de) (the |la )?(mother|father|mere|woman|women)",
    "(groupe|classe|tranche) d ages?|age (atteint|revolu|reached)",
    "alter(sgruppen?|sjahre?|sklassen?| der mutter| in jahren)?",
    "(grupos? de )?edad(es)?( de la madre)?|idade|eta|alder|ika|wiek|возраст|年[齢齡龄]|연령별?",
)
COHORT = Words(
    "(birth )?cohorte?s?|kohorten?|generation|generacion|(geburts)?jahrgang|geburtsjahr",
    "year of birth|birth year|annee de naissance|ano de nacimiento|kohort|fodelsear|coorte",
)
# Ages counted as the year less the year of birth, which is half a year more than at the event.
AGE_REACHED = Words(
    r"age atteint|age reached|reach|ardy|age at (the )?end of (the )?year|erreichte\w* alter",
    "alder vid arets slut|(age|leeftijd) (on|op) 31 december",
)
POPULATION = Words(
    "(country|iso3?|geo|area|location)( code| name)?|code|region|ref area|entity|pop name|place",
    "state|province|territory|pays|(bundes)?land|gebiet|pais|provincia|geopolitical entity",
)
SEX = Words("sex[eo]?|gender|geschlecht|sesso|kj?[oø]n+|sukupuoli|geslacht|пол|性[別别]|성별")
SEXES = {
    "female": Words(
        "females?|wom[ae]n|femmes?|feminin[oe]?|frauen|weiblich(e[rs]?)?|mujer(es)?|mulheres",
        "femmine|donne|kvinnor|kvin[nd]er|naiset|konur|vrouwen|kobiety|zeny|nok|kadın",
        "женщины|女[性子]?|여[자성]",
    ),
    "male": Words(
        "males?|men|hommes?|masculino?|manner|mannlich(e[rs]?)?|hombres?|varones|homens",
        "maschi|uomini|menn|mænd|miehet|karlar|mannen|mezczyzni|muzi|ferfiak?|erkek",
        "мужчины|男[性子]?|남[자성]",
    ),
}
# These stand for a sex only by themselves: "män" is Swedish, but Man is also an isle.
SEX_LETTERS = {"female": Words("f|w"), "male": Words("m|man")}
LETTER_PAIRS: dict[str, tuple[str | None, str | None]] = {
    "hm": ("male", "female"),  # hombres, mujeres
    "hf": ("male", "female"),  # hommes, femmes
    "mk": ("male", "female"),  # män, kvinnor
    "mv": (None, None),  # mannen, vrouwen; or mujeres, varones
}
BOTH_SEXES = Words(
    "t|b|total[et]?s?|both|all|persons|ensemble|(ins)?gesamt|zusammen|ambos|tod[ao]s",
    "totaal|i alt|begge|bada|yhteensa|оба пола|всего|総数|合[計计]|계",
)
ORDER = Words("(birth )?order|ord brth|parity|rang|paritat|orden")
FATHERS = Words(
    "(of|du|des|del) (the )?(fathers?|peres?|vaters|padre)|father s age|paternal|paternity rates?",
    "(male|men s) (age specific )?fertility|fertility (rates? )?of men|per 1 ?000 (men|males)",
    "fecondite (des hommes|masculine)",
)

# These say that the numbers are rates, and RATE also has the names of subjects.
PER_YEAR = Words(r"rates?|asfr\w*|asmr|asdr|n?[mf]x|taux|\w*(ziffern?|raten?)|tasas?|taxas?")
RATE = Words(
    r"rates?|asfr\w*|asmr|asdr|n?[mf]x|fertility|mortality|taux|fecondite|mortalite",
    r"\w*(ziffern?|raten?)|fertilitat|sterblichkeit|tasas?|fecundidade?|mortalidade?|taxas?",
    r"tass[oi]|\w*(hets|ods)tal|\w*kvotient\w*|\w*luvut|\w*cijfers?|wspolczynnik\w*|mir[ay]",
    r"коэффициент\w*|\w*[率율률]\w*",
)
PROBABILITY = Words(
    r"\d*n?q ?x|probabili\w*|probdeath|(sterfte)?quotient(s|en)?|(qu|c)ocientes?|death risks?",
    r"\w*wahrscheinlichkeit\w*|(risk|chance|proportion)( of)? dying",
    r"riesgo de muerte|dodsrisk\w*|\w*sannsynlighet\w*|\w*sandsynlighed\w*|dødshyppighed\w*",
    r"kuolemanvaara\w*|sterftekans\w*|prawdopodobienstw\w*|pravdepodobnost\w*|вероятност\w*",
    r"[иій]мовірн\w*|danarlik\w*|olasılı\w*|valoszinuseg\w*|\w*(確率|概率|機率|확률)\w*",
)
PROJECTION = Words(
    r"proje[ck](tion|ted|cao|coes)\w*|proyecci\w*|proiezion\w*|prognos\w*|forecasts?"
)
SEE_ELSEWHERE = Words("see|voir|siehe|vease|ver")
INDEX = Words("index|indice")
# Numbers that come with rates, and have their shape.
ABOUT_RATES = Words(
    "limits?|bounds?|lower|upper|[lu]cl|[lu]ci|ci|se|rse|errors?|confidence|variance|change"
)
VALUE = Words("(obs )?values?|valeurs?|werte?|valor(es)?")
COUNT = Words(
    "births?|deaths?|counts?|events|n?[bd]x|naissances?|deces|geburten|(lebend)?geborene",
    "sterbefalle|gestorbene|todesfalle|nacimientos|nacidos|defunciones|muertes",
    r"nascimentos|obitos|nati|morti|decessi|fodda|doda|fødte|døde|\w*(出生|死亡)[数數]\w*",
)
EXPOSURE = Words(
    "expos(ures?|ition|icion)?|(female |mid year )?pop(ulation)?|person years|women",
    "femmes|frauen|bevolkerung|poblacion|mujeres",
)
KINDS = {
    "fertility": Words(
        r"fertili\w*|asfr\w*|fx|births|mother|fecondit[ea]|naissances?|mere|geburten\w*",
        r"(lebend)?geborene|mutter|fecundidade?|nacimientos|madre|demo frate",
    ),
    "mortality": Words(
        r"mortali\w*|deaths?|dying|n?[mq]x|as[md]r|life tables?|deces|sterb\w*|gestorbene",
        "defunciones",
    ),
}
PEOPLE = Words("pop(ulation)?|persons|people|inhabitants|count|bevolkerung|einwohner|poblacion")
NET = Words(r"net\w*|neta|solde|\w*saldo|cnmigrat")
MIGRANTS = Words(r"mig|migra\w*|wanderung\w*")
ONE_WAY = Words(r"(im|in|e)migra\w*|(in|out) migra\w*|arrivals|departures|zuzuge|fortzuge")
SHARE = Words("rates?|ratio|per ?cent(age)?|shares?|proportion|taux|anteil|tasas?|porcentaje")
MULTIPLES = {
    1000: Words("thousands?|ths|(in|en|x) ?1 ?000s?|000s|milliers|tausend|tsd|miles|千人"),
    1_000_000: Words("millions?|millionen|mio|millones"),
}
# Numbers by age that are neither rates nor counts nor probabilities of dying.
NO_RATES = Words(r"n?[palet]x|lifexp|cumulat\w*|[ck]p?fr\w*|log|log10|logarithm\w*|logit|ln")
SURVIVAL = Words(r"surviv\w*|survie|uberleb\w*|supervivencia|expectancy|esperan[cz][ea]")
# Rows and columns that stand among the ages, but are none.
SUMMARY = Words(
    "total[et]?s?|all|sum|overall|tfr|crude|general|mean|average|median|unk(nown)?|not stated",
    "ensemble|tous|isf|icf|indicateur|indice|moyen(ne)?|brut|inconnu|(ins)?gesamt|zusammen\\w*",
    "summe|alle|unbekannt|tod[ao]s|suma|media|bruta|desconocid[ao]|no consta",
)
SHORTER_THAN_YEARS = Words(
    r"months?|weeks?|days?|hours?|mois|semaines?|jours?|monate?n?|wochen?|tagen?|mes(es|e|i)?",
    r"semanas?|dias?|manad\w*|maned\w*|dag(ar|er|e|en)|месяц\w*|дн(я|ей)|[かヵヶ个個]?月|[日週周]|개월",
)
FOOTNOTE = Words("sources?|notes?|footnotes?|quellen?|anmerkung(en)?|f(ue|o)ntes?|notas?|champ")
NO_NUMBER = Words(
    "not? (available|applicable|reported|stated|shown|published|known|data)|unavailable|unknown",
    "suppressed|unreliable|confidential|withheld|np|nil|(non|no|nao) (dispon[ií][bv]\\w*)|secret",
    "(keine angaben?|nicht verfugbar)|s ?[di]|sin (datos?|informacion)",
)


def sex_of(text: Any) -> str | None:
    """The sex that a name or a cell stands for."""
    for sex in SEXES:
        if SEXES[sex].name(text) or SEX_LETTERS[sex].name(text):
            return sex
    return None


def sex_in(text: str, letters: bool = False) -> str | None:
    """The one sex that a text mentions. With `letters`, an F or an M within it counts.

    >>> [sex_in(text) for text in ("F", "Death rates, men", "Males and females", "m(x) rate")]
    ['female', 'male', None, None]
    """
    if len(plain(text)) == 1 or plain(text) == "man":
        return sex_of(text)
    found = [
        sex
        for sex in SEXES
        if SEXES[sex].within(text) or (letters and SEX_LETTERS[sex].within(text))
    ]
    return found[0] if len(found) == 1 else None


def sexes_among(labels: Iterable[str]) -> dict[str, str | None]:
    """The sex of each label. What an M stands for depends on its companion.

    >>> sexes_among(["H", "M"]), sexes_among(["mx_m", "mx_f"])
    ({'H': 'male', 'M': 'female'}, {'mx_m': 'male', 'mx_f': 'female'})
    """
    labels = list(labels)
    letters = {plain(label) for label in labels} - {"t", "b", "a", "total"}
    for pair, sexes in LETTER_PAIRS.items():
        if letters == set(pair):
            of_letter = dict(zip(pair, sexes, strict=True))
            return {label: of_letter.get(plain(label)) for label in labels}
    with_letters = {label: sex_in(label, letters=True) for label in labels}
    in_words = {label: sex_in(label) for label in labels}
    has_both = [{"female", "male"} <= set(found.values()) for found in (in_words, with_letters)]
    return with_letters if has_both == [False, True] else in_words
