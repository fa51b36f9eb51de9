"""The words of the default Thai model: those of the Thai National Corpus, and the places and new words that it lacks.

PyThaiNLP's other lists have those, and also many phrases, which a model that held them would never part.
"""

import re
from typing import NamedTuple

from multigram.io.lexicons.entries import Entry
from multigram.io.packaged import packaged_file


class _Settings(NamedTuple):
    """Counts are on the scale of the national corpus. All were chosen on UD Thai-TUD's train part and dev half."""

    web_scale: float = 0.0165  # turns a count on the web into one in the corpus: the median for the words of both
    common: float = 300  # A word is a phrase if it can be cut into words that have this count.
    growth: float = 3  # So is a word of the web that is not this many times as frequent as its rarest part.
    place: float = 20  # the least count of a province, a country or a town
    listed: float = 5  # the count of a word that a dictionary has
    title: float = 2  # the count of a title of Wikipedia
    longest_title: int = 9  # characters. Longer ones are mostly full names and phrases.


_SETTINGS = _Settings()
_LETTERS = re.compile("[ก-\u0e4c]+")
_TOWN = re.compile(f"(?:อำเภอ|จังหวัด|เทศบาลนคร|เทศบาลเมือง)(?:เมือง)?({_LETTERS.pattern})")


def thai_words() -> list[Entry]:
    """Every word with its count."""
    corpus, web = _counts("tnc_freq.txt", 1), _counts("phupha_word_freqs.txt", _SETTINGS.web_scale)
    titles, icu = set(_lines("wikipedia_titles_th.txt")), set(_lines("icubrk_th.txt"))
    loanwords = {line.partition("\t")[0] for line in _lines("th_en_transliteration_v1.4.tsv")}
    places = {line.partition(",")[0] for line in _lines("thailand_provinces_th.csv")}
    places.update(_lines("countries_th.txt"))
    places |= {town[1] for town in map(_TOWN.fullmatch, titles) if town}

    guessed = {title: _SETTINGS.title for title in titles if len(title) <= _SETTINGS.longest_title}
    guessed |= dict.fromkeys(icu | loanwords, _SETTINGS.listed) | web
    added = {}
    for word, count in guessed.items():
        least = min(count / _SETTINGS.growth, _SETTINGS.common) if word in web else _SETTINGS.common
        if word not in corpus and _LETTERS.fullmatch(word) and not _is_phrase(word, corpus, least):
            added[word] = count
    # ICU's dictionary holds few compounds, so those that are also titles are mostly names.
    added |= {word: max(web.get(word, 0), _SETTINGS.listed) for word in icu & titles}
    added |= {word: max(web.get(word, 0), _SETTINGS.place) for word in places}
    return [Entry(word, count) for word, count in sorted((added | corpus).items())]


def _is_phrase(text: str, counts: dict[str, float], least: float) -> bool:
    """Whether the text is a run of words with more than the `least` count. A single letter is no word."""
    cuts = [0]
    for cut in cuts:
        cuts += [
            end for end in range(cut + 2, len(text) + 1) if counts.get(text[cut:end], 0) > least and end not in cuts
        ]
    return len(text) in cuts


def _counts(name: str, scale: float) -> dict[str, float]:
    rows = (line.rpartition("\t") for line in _lines(name))
    return {word.strip(): int(count) * scale for word, _, count in rows}


def _lines(name: str) -> list[str]:
    text = packaged_file("pythainlp", f"pythainlp/corpus/{name}").read_text("utf-8-sig")
    return list(filter(None, map(str.strip, text.split("\n"))))
