"""Pronouncing lexicons: Kaldi's lexicon.txt and lexiconp.txt, and those of WeNet, icefall and DaCiDian."""

import re
from collections.abc import Iterator

from multigram.io.lexicons.dictionary_file import DictionaryFile, mostly
from multigram.io.lexicons.entries import Entry
from multigram.io.readings import HAN, reading_of
from multigram.io.universal_tags import is_peking_tag

SPECIAL = r"<\S+>|\[\S+\]|!?SIL|!sil|#\d+"  # symbols that are no words

_SILENCE = re.compile(rf"({SPECIAL})\s+([\d.]+\s+)*(?i:sil|spn|nsn|sp|noise|<unk>)(_S)?")
# What is neither syllables nor tags: a final of pinyin, alone or after its initial; a stressed vowel of ARPAbet; a
# phone that is marked as the first of its word; and a syllable of DaCiDian.
_PHONES = re.compile(
    r"\S (?:[iuv]|i[aexyzu]|iao|iang?|ing?|iong|u[aeion]|uai|uang?|ueng|ong|v[en]|van)_?[1-5]\b"
    r"|\b(?:[zcs]h|iao|iang?|ing|iong|iu|uo|uai|uang?|ong)\b"
    r"|^(?:[zcs]h|[bpmfdtnlgkhjqxrzcs]) [aeo][a-z]{0,2}_?[1-5](?: \S+ \S+)*$"
    r"|\b(?:A[AEHOWY]|E[HRY]|I[HY]|O[WY]|U[HW])[012]\b|^\S+_B |^[A-Z]+_[0-5]\b"
)
# How pinyin spells an initial with its final. AISHELL puts a doubled vowel where a syllable has no initial.
_SPELLINGS = {"^(aa|ee|oo)": "", "i[xyz]": "i", "^iiiu": "you", "^uuui": "wei", "^uuun": "wen", "^vvv": "yu"}
_SPELLINGS |= {"^ii(i(?=[aeo]))?": "y", "^uu(u(?=[aeo]))?": "w", "(?<=[jqx])v": "u", "0$": "5"}


def is_lexicon(file: DictionaryFile) -> bool:
    """It has an entry for silence, or most words are followed by phones or, as in WeNet, by their own characters."""
    return any(map(_SILENCE.fullmatch, file.sample)) or mostly(_is_pronounced, file.sample)


def read_lexicon(file: DictionaryFile) -> Iterator[Entry]:
    """The word is the first field. Its phones are kept if they spell pinyin; `;` parts several pronunciations."""
    for line in file.each(file.lines):
        word, phones = _word_and_phones(line)
        if not re.fullmatch(f"{SPECIAL}|#+|;;;", word):
            spelt = (reading_of(word, _pinyin(word, each)) for each in phones.split(";") if HAN.search(word))
            yield file.entry(word)._replace(readings=tuple(filter(None, spelt)))


def _word_and_phones(line: str) -> tuple[str, str]:
    """Any probabilities between them are dropped."""
    word, *fields = line.split()
    return word, re.sub(r"^(?:(?:[01]|\d*\.\d+)(?:e-\d+)? )+", "", " ".join(fields))


def _is_pronounced(line: str) -> object:
    word, phones = _word_and_phones(line)
    if re.sub("[ ▁]", "", phones) == word:
        return phones != word or HAN.fullmatch(word)
    has_probability = re.match(r"\S+\s+[01]\.\d+\s", line) and " " in phones and not is_peking_tag(phones.split()[0])
    return has_probability or (_PHONES.search(phones) and not any(map(str.isdecimal, phones.split())))


def _pinyin(word: str, written: str) -> str:
    phones = re.sub(r"_[BIES]\b|_", "", written).lower().split()
    if len(phones) == 2 * len(word):
        phones = [initial + final for initial, final in zip(phones[::2], phones[1::2])]
    for pattern, spelling in _SPELLINGS.items():
        phones = [re.sub(pattern, spelling, phone) for phone in phones]
    return " ".join(phones)
