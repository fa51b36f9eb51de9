"""Telling a word's reading, which is pinyin, from its tags."""

import json
import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from itertools import compress
from pathlib import Path

from multigram.errors import DataError
from multigram.io.universal_tags import is_peking_tag

HAN = re.compile("[〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0003134f]")

# The shape of a syllable without its tone, with v for ü. It allows a few that Mandarin lacks.
_SYLLABLE = re.compile(
    r"(?:[zcs]h|[bpmfdtnlgkhrzcsyw])?(?:a|ai|an|ang|ao|e|ei|en|eng|o|ong|ou)|er"
    r"|[bpmdtnljqx]i(?:a|an|ang|ao|e|n|ng|ong|u)?|(?:[zcs]h|[rzcsy])i|ying?"
    r"|(?:[zcs]h|[dtnlgkhrzcs])u(?:a|ai|an|ang|i|n|o)?|[bpmfw]u|[jqxy][uv](?:an|e|n)?|[ln](?:ve?|ue)"
)
_LONGEST_SYLLABLE = len(" zhuang4")
_INTERJECTIONS = ("m", "n", "ng", "hm", "hng")  # syllables without a vowel
_BREAK = re.compile(r"(?<=[a-zü:][0-5])|[\s'’·,|-]+|none5")  # HanLP writes `none5` for a mark.
_TONE = re.compile("[\u0304\u0301\u030c\u0300]|(?<=[a-z])[0-5]$")


def tags_and_readings(
    word: str, notes: Sequence[str], known_tags: Collection[str] = ()
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The notes on a word as its tags and its reading, which may stand before the tags or after them."""
    likely = [not (note.isupper() or is_peking_tag(note) or note in known_tags or note == "en") for note in notes]
    if not any(likely):
        return tuple(notes), ()
    # Syllables such as `an` are tags as well, so it takes another kind to show that there is a reading.
    for size in range(len(notes), 0, -1):
        for first in dict.fromkeys([len(notes) - size, 0]):
            written = " ".join(notes[first : first + size])
            if any(likely[first : first + size]) and (reading := _evident_reading(word, written)):
                return (*notes[:first], *notes[first + size :]), (reading,)
    syllables = " ".join(note for note in compress(notes, likely) if any(map(_is_syllable, _pieces(note))))
    if HAN.search(word) and _is_plainly_pinyin(syllables):
        raise DataError(f"the reading of {word!r} needs one syllable for each character, as in zhong1'guo2")
    return tuple(notes), ()


def reading_of(word: str, written: str) -> str | None:
    """What is known to be a reading, as `Entry` holds it, if it fits the word.

    Each Chinese character takes one syllable. Other characters are typed as they are, or as syllables.
    """
    pieces, characters = _pieces(written), len(HAN.findall(word))
    if "儿" in word or "兒" in word:
        pieces = [syllable for piece in pieces for syllable in _with_er_apart(piece)]
    if characters == len(word):
        if len(pieces) < characters:
            pieces = _cut(" ".join(pieces), word)
        fits = len(pieces) == characters and all(_is_syllable(each) or _base(each) in _INTERJECTIONS for each in pieces)
    else:
        own = HAN.sub(" ", unicodedata.normalize("NFKC", word)).lower()
        if len(pieces) == 1 and characters:
            pieces = _cut(pieces[0], word) or pieces
        fits = all(_is_syllable(piece) or piece in own for piece in pieces)
        fits = fits and sum(map(_is_syllable, pieces)) >= max(characters, 1)
    return " ".join(pieces) if fits else None


def agreement(text: str) -> tuple[int, int]:
    """How many Chinese characters have a syllable of theirs among the letters of their line, and how many there are."""
    agreeing = [
        any(syllable in _base(line.lower()) for syllable in _listed_syllables(character) if len(syllable) > 1)
        for line in text.splitlines()
        for character in HAN.findall(line)
    ]
    return sum(agreeing), len(agreeing)


def _evident_reading(word: str, written: str) -> str | None:
    """The reading, unless it might as well be tags: `name` is na me, and `DE` is de."""
    reading = None if written.isupper() else reading_of(word, written)
    if reading is None or not HAN.search(word):
        return reading if reading and _is_plainly_pinyin(written) else None
    if any(_base(note) in _INTERJECTIONS and note.lower() not in word.lower() for note in written.split()):
        return None
    if len(_pieces(written)) > 1 or _has_tone(written):
        return reading
    said = set(map(_base, reading.split()))
    attested = all(said & listed for character in HAN.findall(word) if (listed := _listed_syllables(character)))
    return reading if attested else None


def _is_plainly_pinyin(written: str) -> bool:
    """Whether it is several syllables, or one with a tone, and so no tag."""
    pieces = _pieces(written)
    if len(pieces) == 1 and is_peking_tag(_base(pieces[0])):
        return False
    return bool(pieces) and all(map(_is_syllable, pieces)) and (len(pieces) > 1 or _has_tone(written))


def _pieces(written: str) -> list[str]:
    return list(filter(None, _BREAK.split(unicodedata.normalize("NFKC", written).lower())))


def _has_tone(written: str) -> bool:
    return bool(_TONE.search(unicodedata.normalize("NFD", written.lower())))


@lru_cache(maxsize=8192)
def _base(piece: str) -> str:
    """Without its tone, and with v for ü."""
    return _TONE.sub("", unicodedata.normalize("NFD", piece).replace("u\u0308", "v").replace("u:", "v"))


@lru_cache(maxsize=8192)
def _is_syllable(piece: str) -> bool:
    return bool(_SYLLABLE.fullmatch(_base(piece)))


def _with_er_apart(piece: str) -> list[str]:
    """儿 as a syllable of its own, where it is written as an r: `nar3` is `na3 er`, and `r5` is `er5`."""
    base = _base(piece)
    if base == "r":
        return [f"e{piece}"]
    if base != "er" and base.endswith("r") and _is_syllable(base[:-1]):
        return ["".join(piece.rsplit("r", 1)), "er"]
    return [piece]


def _cut(letters: str, word: str) -> list[str]:
    """Letters, some of them run together, as a syllable for each Chinese character and the word's own Latin letters.

    The cut that agrees best with pypinyin is taken: `fangan` is fang an for 方案, and fan gan for 反感. If there is
    no cut, the list is empty.
    """
    ways: dict[int, tuple[int, list[str]]] = {0: (0, [])}  # for each end, the disagreements and the pieces
    for unit in re.findall(f"{HAN.pattern}|[a-z0-9]+", unicodedata.normalize("NFKC", word).lower()):
        longer: dict[int, tuple[int, list[str]]] = {}
        for start, (disagreements, pieces) in ways.items():
            for end in range(start + 1, min(start + len(unit) + _LONGEST_SYLLABLE, len(letters) + 1)):
                piece = letters[start:end].lstrip()
                if piece == unit or (not unit.isascii() and _is_syllable(piece)):
                    disagrees = piece != unit and _base(piece) not in _listed_syllables(unit)
                    way = disagreements + disagrees, [*pieces, piece]
                    longer[end] = min(longer.get(end, way), way)
        ways = longer
    return ways[len(letters)][1] if len(letters) in ways else []


@lru_cache(maxsize=8192)
def _listed_syllables(character: str) -> set[str]:
    """How pypinyin reads a character, without tones."""
    return {_base(reading) for reading in _character_readings().get(str(ord(character)), "").split(",") if reading}


@cache
def _character_readings() -> dict[str, str]:
    """By code point. The file is read, since importing pypinyin would load all of its phrases."""
    from importlib import metadata

    path = metadata.distribution("pypinyin").locate_file("pypinyin/pinyin_dict.json")
    return json.loads(Path(str(path)).read_bytes())
