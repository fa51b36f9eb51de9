"""Cutting a line into sentences by its punctuation. Text may be mixed, so the marks of all languages count in any."""

import re
from functools import cache
from typing import NamedTuple

from multigram.grammars.languages.language import all_languages

_WIDTH_VARIANTS = "｡！？"  # of stops. A language lists its own as they are folded.
_CLOSERS = "”’」』）)】〕］\\]》〉»›"
_MARKS = "\u0300-\u036f\u20e3\ufe0f"  # They belong to the stop before them.
_LONGEST_ASIDE = 100  # characters; a bracket that stays open for longer is taken to be stray

# A title, or an aside without a full stop, is a part of the sentence around it: 《你好！李焕英》, (really?)
_ASIDE = rf"《[^《》]{{0,{_LONGEST_ASIDE}}}》|[（(][^()（）。]{{0,{_LONGEST_ASIDE}}}(?<!\.)[)）]"
_ADDRESS = r"(?:https?://|www\.)[!#-~]*[0-9A-Za-z/=]"
_NEXT = re.compile(r"(\s*)[“‘\"'(\[]*(.?)")
_LEFTOVER = re.compile(r"[\s*_\"“]*")  # Markdown's closing marks, or a wrong quote, at the end of a line
_CONTINUATIONS = tuple("，,、；;：:")
_ABBREVIATION = re.compile(r"(?<![^\W_])(?:[A-ZĐ]{1,3}|Mrs?|Ms|Dr|Prof|St|No|Tp|ThS|vs)$")
_ITEM = re.compile(r"\s*(?:\d{1,3}|[a-z])[.．]")  # the mark of an item in a list
_LONGEST_ABBREVIATION = 5


class _Punctuation(NamedTuple):
    """What depends on the languages."""

    event: re.Pattern[str]  # a stop, or a stretch in which stops do not count
    closer: re.Pattern[str]
    quotatives: tuple[str, ...]


@cache
def _punctuation() -> _Punctuation:
    languages = all_languages()
    stops = "".join(language.stops for language in languages).replace(".", "") + _WIDTH_VARIANTS
    return _Punctuation(
        re.compile(rf"{_ASIDE}|{_ADDRESS}|(?P<stop>[{stops}.．][{stops}.．…{_MARKS}]*)"),
        re.compile(rf"\s*([{_CLOSERS}{stops}\"＂]|(?<!\s)')"),
        tuple(word for language in languages for word in language.quotatives),
    )


def split_sentences(line: str) -> list[str]:
    """The sentences of a line, without the white space around them. A blank line has none."""
    sentences, start, at, quoting = [], 0, 0, False
    while event := _punctuation().event.search(line, at):
        quoting ^= _straight_quotes(line[at : event.end()]) % 2 == 1
        at = event.end()
        if event["stop"]:
            at, quoting = _past_closers(line, at, quoting)
            if _ends_sentence(line, event, at) and not _ITEM.fullmatch(line, start, at):
                sentences.append(line[start:at].strip())
                start = at
    return [*sentences, rest] if (rest := line[start:].strip()) else sentences


def _straight_quotes(text: str) -> int:
    return text.count('"') + text.count("＂")


def _past_closers(line: str, at: int, quoting: bool) -> tuple[int, bool]:
    """Pass the quotes and brackets that close after a stop. A straight quote closes only if one is open."""
    while closer := _punctuation().closer.match(line, at):
        if _straight_quotes(closer[1]):
            if not quoting:
                break
            quoting = False
        at = closer.end()
    return at, quoting


def _ends_sentence(line: str, stop: re.Match[str], end: int) -> bool:
    """Whether the stop, whose closers reach to `end`, is the last of its sentence."""
    following = _NEXT.match(line, end)
    space, first = following.groups() if following else ("", "")
    if first in _CONTINUATIONS or _LEFTOVER.fullmatch(line, end):
        return False
    if end > stop.end() and line.startswith(_punctuation().quotatives, end + len(space)):  # 「行こう。」と言った
        return False
    last = line[stop.start() - 1 : stop.start()]
    if stop[0].strip(".．…"):  # Between Latin letters, as in `a!=b`, a narrow mark is no stop.
        return not (stop[0].isascii() and last.isascii() and first.isascii() and (not space or first.islower()))
    if _is_ideograph(last) and _is_ideograph(first):
        return len(stop[0]) == 1
    abbreviated = _ABBREVIATION.search(line, max(stop.start() - _LONGEST_ABBREVIATION, 0), stop.start())
    return bool(space) and first.isalpha() and not first.islower() and not abbreviated


def _is_ideograph(character: str) -> bool:
    return "\u3400" <= character <= "\u9fff"
