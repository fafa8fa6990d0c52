"""The words that tables of every kind use: years, sexes, totals and units, in the commoner languages."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

_MARKS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−~〜～", "-") | dict.fromkeys("¹²³⁴⁵⁶⁷⁸⁹⁰†‡") | {"≥": ">=", "≤": "<=", "’": "'"}
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")


@lru_cache(maxsize=8192)
def fold(text: str) -> str:
    """Lower case, without accents, footnote marks or repeated spaces, and with one kind of dash."""
    if text.isascii() and "~" not in text:
        return " ".join(text.lower().split())
    plain = unicodedata.normalize("NFKD", text.translate(_MARKS))
    return " ".join("".join(c for c in plain if not unicodedata.combining(c)).casefold().split())


@lru_cache(maxsize=8192)
def words(text: str) -> str:
    """A heading as folded words: `AgeGrp_Start2` gives `age grp start 2`."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+|[%‰]", fold(_CAMEL_HUMP.sub(" ", text))))


def has(pattern: str, text: str) -> bool:
    """Whether a heading holds one of the whole words or phrases of `pattern`."""
    return re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(text)) is not None


AGE = (
    r"ages?|age(?:gr|cat|band|class|start|y|m|lo|hi|up|end|int|span)\w*|alter|alters\w+|edad\w*|idades?|eta|leeftijd\w*"
    r"|wiek|alder|aldur|ika|vek|kor|yas|umur|возраст|年齢|年龄|연령"
)
YEAR = r"years?|yr|time|timeperiod|period[eo]?|date|jahr|annee|ano|anno|jaar|rok|ar|год|年"
SEX = (
    r"sex|sexid|sexe|sexo|sesso|gender|geschlecht|geslacht|kon|kjonn|kjønn|køn|plec|płec|pohlavi|sukupuoli|nem"
    r"|cinsiyet|пол|性別|性别"
)
PLACE = (
    r"place|country|location|region|state|province|county|city|area|geo|entity|land|pays|pais|iso|district|site"
    r"|nation|territory|cntr"
)
REMARK = r"flags?|status|notes?|footnotes?|comments?|symbol|remarks?"
_TOTAL = (
    r"totals?|totale|totaal|all|overall|sum|summe|insgesamt|gesamt|zusammen|ensemble|tous|todas|todos|всего|総数|合計"
)
_UNKNOWN = r"unk|unknown|not stated|not known|unspecified|missing|unbekannt|inconnu|desconocid[ao]|no consta|y open"
_SEXES = {
    "both": r"both|bothsexes|btsx|unisex|persons|beide|deux sexes|ambos|оба пола",
    "male": r"males?|mle|men|boys|mannlich|maennlich|manner|hommes?|masculin[oi]?|hombres?|varones|homens|maschi"
    r"|uomini|uomo|maschio|homem|varon|mannen|man|mann|menn|mænd|mand|mies|miehet|muzi|ferfi|erkek|mezczy[zn]+[ia]"
    r"|мужчины|мужскои|男性?",
    "female": r"females?|fmle|women|girls|weiblich|frauen|femmes?|feminino?|femenino|mujer(?:es)?|mulheres|femmine"
    r"|femmina|mulher|donn[ae]|vrouw(?:en)?|frau|woman|kvinn(?:or|er|a|e)|kvinder?|naiset|nainen|zeny|kadın|kobiet[ya]"
    r"|женщины|женскии|女性?",
}
_LETTERS = {"m": "male", "f": "female", "w": "female", "t": "both", "u": "both", "b": "both", "mf": "both"}
_SEX_SUFFIX = re.compile(r"(?i)(?<=[qlme]x)[ _.]?([mf])$|^([mf])[ _.](?=n?[qlme]x$)")  # mx_f, qxM, f.lx
_YES_NO = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_YEAR = re.compile(r"(?<![\d.,])((?:1[6-9]|2[01])\d\d)(?:\.0+|-\d\d-\d\d|\s?[-/_]\s?(\d{4}|\d\d))?(?!\d|[.,]\d)")


@lru_cache(maxsize=8192)
def is_total(text: str) -> bool:
    return has(_TOTAL, text)


def is_margin(text: str) -> bool:
    """Whether a label says "total" and little else, as that of a row of sums does."""
    return has(rf"{_TOTAL}|subtotals?|combined|pooled", text) and len(words(text).split()) <= 3


def is_aside(text: str) -> bool:
    """Whether a row's label marks it as no age group: a total, or people of unknown age."""
    return is_total(text) or has(_UNKNOWN, text)


@lru_cache(maxsize=8192)
def sex_in(text: str) -> str | None:
    """The sex that a label names: male, female or both."""
    if fold(text) in _LETTERS:
        return _LETTERS[fold(text)]
    if suffix := _SEX_SUFFIX.search(text):
        return _LETTERS[(suffix[1] or suffix[2]).lower()]
    # People counted are not a sex, and neither is an island.
    text = re.sub(r"(?i)(of|per\W[\d,. ]*)\s*persons|persons\s+(alive|surviving|dying)|isle of man", "", text)
    found = [sex for sex, pattern in _SEXES.items() if has(pattern, text)]
    return found[0] if len(found) == 1 else None


def sexes_of(heading: str, labels: Collection[str]) -> dict[str, str] | None:
    """The sex that each label of a column stands for; None unless the column as a whole holds sexes.

    Codes that differ between publishers, as 1 and 2 do, stay as they are.
    """
    labels = [label for label in labels if label]
    flagged = sex_in(heading) if len(heading) > 1 else None
    if flagged in ("male", "female") and labels and all(fold(label) in _YES_NO for label in labels):
        other = "male" if flagged == "female" else "female"
        return {label: flagged if _YES_NO[fold(label)] else other for label in labels}
    if has(PLACE, heading) or (len(labels) > 4 and not has(SEX, heading)):
        return None
    # Beside an H or a V, an M may be a mujer.
    foreign = any(len(label) == 1 and label.isalpha() and not sex_in(label) for label in labels)
    named = {
        label: "both" if is_total(label) else None if foreign and label in "Mm" else sex_in(label) for label in labels
    }
    bare = [label for label, sex in named.items() if sex in ("male", "female") and not without_sex(label)]
    evident = any(len(label) > 1 for label in bare) or (bare and all(named.values()))
    return {label: sex or label for label, sex in named.items()} if evident or has(SEX, heading) else None


def _tidied(text: str) -> str:
    return " ".join(re.sub(r"\(\W*\)|\[\W*\]", "", text).split()).strip(" _.,:;-/")


def _without(pattern: str, text: str) -> str:
    spaced = _CAMEL_HUMP.sub(" ", text)
    return _tidied(re.sub(r"[^\W\d_]+", lambda word: "" if has(pattern, word[0]) else word[0], spaced))


def without_sex(text: str) -> str:
    """A label as it is spelled, but for the words that name a sex."""
    return "" if fold(text) in _LETTERS else _without("|".join([*_SEXES.values(), "sexes"]), _SEX_SUFFIX.sub("", text))


def without_total(text: str) -> str:
    return _without(_TOTAL, text)


def without_year(text: str) -> str:
    """A label as it is spelled, but for the year."""
    return "" if is_year(text) else _tidied(_YEAR.sub(" ", text))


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
    rest = re.sub(r"\W|\d|_|year|yr", "", fold(text))
    return year_in(text) is not None and len(rest) <= 2 and rest[1:] != "x"  # mx_2019 names a measure too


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
