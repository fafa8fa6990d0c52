"""The words that tables of every kind use: years, sexes, totals and units, in the commoner languages."""

import re
import unicodedata
from functools import lru_cache

_MARKS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−~〜～", "-") | dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹⁰†‡") | {"≥": ">=", "≤": "<=", "’": "'"}
)


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Lower case, without accents, footnote marks or repeated spaces, and with one kind of dash."""
    plain = unicodedata.normalize("NFKD", text.translate(_MARKS))
    return " ".join("".join(c for c in plain if not unicodedata.combining(c)).casefold().split())


@lru_cache(maxsize=8192)
def words(text: str) -> str:
    """A heading as folded words: `AgeGrp_Start2` gives `age grp start 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%‰]", fold(spaced)))


def has(pattern: str, text: str) -> bool:
    """Whether a heading holds one of the whole words or phrases of `pattern`."""
    return re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(text)) is not None


AGE = (
    r"ages?|age(?:gr|cat|band|class|start|y|m|lo|hi|up|end|int|span)\w*|alter|alters\w+|edad\w*|idades?|eta|leeftijd\w*"
    r"|wiek|alder|aldur|ika|vek|kor|yas|umur|возраст|年齢|年龄|연령"
)
YEAR = r"years?|yr|time|timeperiod|period[eo]?|date|jahr|annee|ano|anno|jaar|rok|ar|год|年"
SEX = r"sex|sexid|sexe|sexo|sesso|gender|geschlecht|geslacht|kon|plec|пол"
REMARK = r"flags?|status|notes?|footnotes?|comments?|symbol|remarks?"
_TOTAL = (
    r"totals?|totale|totaal|all|overall|sum|summe|insgesamt|gesamt|zusammen|ensemble|tous|todas|todos|всего|総数|合計"
)
_UNKNOWN = r"unk|unknown|not stated|not known|unspecified|missing|unbekannt|inconnu|desconocid[ao]|no consta|y open"
_SEXES = {
    "both": r"both|bothsexes|btsx|unisex|persons|beide|deux sexes|ambos|оба пола",
    "male": r"males?|mle|men|boys|mannlich|maennlich|manner|hommes?|masculin[oi]?|hombres?|varones|homens|maschi"
    r"|uomini|mannen|man|menn|mezczyzni|мужчины|男性?",
    "female": r"females?|fmle|women|girls|weiblich|frauen|femmes?|feminino?|femenino|mujer(?:es)?|mulheres|femmine"
    r"|donne|vrouwen|woman|kvinnor|kvinner|kobiety|женщины|女性?",
}
_LETTERS = {"m": "male", "f": "female", "w": "female", "t": "both", "u": "both", "b": "both", "mf": "both"}
_YEAR = re.compile(r"(?<![\d.,])((?:1[6-9]|2[01])\d\d)(?:\.0+|-\d\d-\d\d|\s?[-/_]\s?(\d{4}|\d\d))?(?!\d|[.,]\d)")


def is_total(text: str) -> bool:
    return has(_TOTAL, text)


def is_aside(text: str) -> bool:
    """Whether a row's label marks it as no age group: a total, or people of unknown age."""
    return is_total(text) or has(_UNKNOWN, text)


@lru_cache(maxsize=8192)
def sex_in(text: str) -> str | None:
    """The sex that a label names: male, female or both."""
    plain = words(text)
    if plain in _LETTERS:
        return _LETTERS[plain] if plain == fold(text) else None
    if plain in ("total", "totale", "totaal", "insgesamt", "ensemble"):
        return "both"
    # People counted are not a sex, and neither is an island.
    text = re.sub(r"(?i)(of|per\W[\d,. ]*)\s*persons|persons\s+(alive|surviving|dying)|isle of man", "", text)
    found = [sex for sex, pattern in _SEXES.items() if has(pattern, text)]
    if not found and (suffixed := re.fullmatch(r"(?:n?[qlm]x|ex) ?([mf])|([mf]) (?:n?[qlm]x|ex)", plain)):
        return _LETTERS[suffixed[1] or suffixed[2]]
    return found[0] if len(found) == 1 else None


def sex_coded(text: str) -> str:
    """The sex in a column headed as such. Numeric codes differ between publishers, so they stay as they are."""
    return sex_in(text) or ("both" if is_total(text) else text)


def without_sex_and_year(text: str) -> str:
    return " ".join(re.sub(rf"\b(?:{'|'.join(_SEXES.values())}|sexes)\b", "", words(_YEAR.sub("", text))).split())


@lru_cache(maxsize=8192)
def year_in(text: str) -> str | None:
    """The one year or period that a label names, as `2019` or `2017-2019`."""
    found = list(set(_YEAR.findall(fold(text))))
    if len(found) != 1:
        return None
    first, last = found[0]
    return f"{first}-{first[: 4 - len(last)]}{last}" if last else first


def is_year(text: str) -> bool:
    """Whether a label is a year or period and next to nothing else, as `2012 (p)` or `X2019` is."""
    return year_in(text) is not None and len(re.sub(r"\W|\d|_|year|yr", "", fold(text))) <= 2


def scale_in(text: str) -> int | None:
    """The number of people that a heading says its rates are per."""
    plain = re.sub(r"(?<=\d)[ ,.'](?=000)", "", fold(text))
    found = re.search(
        r"\b(?:per|pour|por|pro|je|par|na|на|x)[ _]?(100000|10000|1000|100)(?!\d)", plain.replace("_", " ")
    )
    if found:
        return int(found[1])
    if re.search(r"‰|per (thousand|mille)|pour mille|por mil\b|promille|\b1000 ?[qm]", plain):
        return 1000
    return 100 if re.search(r"%|per ?cent", plain) else None
