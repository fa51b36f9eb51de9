"""Text as it is said: numbers spelt out, and no punctuation."""

import html
import importlib
import importlib.util
import re
import unicodedata
from collections.abc import Callable
from functools import cache

import numpy as np

from multigram.fst.arrays import code_points, text_of

PAUSE = "\t"  # It stands where punctuation stood, and around a marker. No word reaches over it.
# What a transcriber writes for a sound that is no word: <noise>, [LAUGH], [笑声], [*]. A link of Markdown is none.
MARKER = re.compile(r"(<[A-Za-z][\w-]{0,30}>|\[(?:[A-Za-z][A-Za-z0-9_-]{0,30}|[^\W\d]{1,4}|[*+])\](?!\(|\[\d))")

_HTML_ELEMENTS = "a|b|br|code|div|em|font|h[1-6]|hr|i|img|li|ol|p|pre|s|span|strong|sub|sup|table|td|th|tr|u|ul"
_HTML_TAG = re.compile(rf"<(?:/\w+|(?:{_HTML_ELEMENTS})(?: [^<>\n]{{0,500}})?/?)>", re.IGNORECASE)
_HTML_ENTITY = re.compile(r"&(?:[a-z]{2,6}|#[0-9]{2,5});")
_ADDRESS = re.compile(r"(?:https?://|www\.)[!#-'*-~]+")
_WIDE = re.compile("[０-９Ａ-Ｚａ-ｚ％．／－～＄][０-９Ａ-Ｚａ-ｚ％．／－～＄]*")

# The kinds of characters. Some signs of Burmese are words, and Tibetan's dot parts syllables.
_SILENT, _LETTER, _DIGIT, _MARK, _SPACE = range(5)
_KINDS = {"L": _LETTER, "Nl": _LETTER, "Nd": _DIGIT, "M": _MARK, "Cf": _MARK}
_EXCEPTIONS = dict.fromkeys("၌၍၎၏་", _LETTER) | dict.fromkeys(" \n\0", _SPACE) | dict.fromkeys("\ufe0f\u20e3", _SILENT)
_INSIDE_NUMBERS, _INSIDE_WORDS = code_points(".,:"), code_points("'’_")
_LAST_LATIN = 0x1EFF


def spoken(text: str, language: str) -> str:
    """Lines as a speaker of the language with this code would read them out.

    Punctuation, symbols, web addresses and HTML's tags become a `PAUSE`. Markers stay as they are, between two pauses.
    In a language without rules for numbers, digits stay.
    """
    text = _HTML_ENTITY.sub(lambda match: html.unescape(match[0]).replace("\n", PAUSE), _HTML_TAG.sub(PAUSE, text))
    parts = MARKER.split(_ADDRESS.sub(PAUSE, text.replace("\0", PAUSE)))
    text = unicodedata.normalize("NFC", f"{PAUSE}\0{PAUSE}".join(parts[::2]))  # A NUL keeps each marker's place.
    text = _WIDE.sub(lambda match: unicodedata.normalize("NFKC", match[0]), text)
    parts[::2] = _without_punctuation(_number_rules(language)(text)).split("\0")
    return "".join(parts)


def _without_punctuation(text: str) -> str:
    """The point of 7.5 stays, and so do the apostrophe of it's and the underscore of học_sinh."""
    codes = code_points(f" {text} ")
    present = np.flatnonzero(np.bincount(codes))
    table = np.zeros(present[-1] + 1, np.int8)
    table[present] = [_kind(chr(code)) for code in present.tolist()]
    kinds = table[codes]
    places = np.flatnonzero(kinds == _SILENT)
    signs, before, after = codes[places], kinds[places - 1], kinds[places + 1]
    in_number = np.isin(signs, _INSIDE_NUMBERS) & (before == _DIGIT) & (after == _DIGIT)
    in_word = np.isin(signs, _INSIDE_WORDS) & np.isin(before, (_LETTER, _MARK)) & (after == _LETTER)
    in_word &= np.maximum(codes[places - 1], codes[places + 1]) <= _LAST_LATIN
    codes = codes.copy()
    codes[places[~(in_number | in_word)]] = ord(PAUSE)
    codes[places[after == _MARK] + 1] = ord(PAUSE)  # as the joiner in an emoji
    return text_of(codes[1:-1])


@cache
def _kind(character: str) -> int:
    category = unicodedata.category(character)
    return _EXCEPTIONS.get(character, _KINDS.get(category, _KINDS.get(category[0], _SILENT)))


@cache
def _number_rules(language: str) -> Callable[[str], str]:
    module = f"multigram.grammars.speech.numbers.{language}"
    return importlib.import_module(module).spell_out if importlib.util.find_spec(module) else str
