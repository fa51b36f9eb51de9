"""Applying rewrite rules to the few places of a text that have digits."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

Rule = tuple[str, Callable[[re.Match[str]], str] | str]  # a pattern, and what `re.sub` puts in its place

_DIGIT = re.compile("[0-9]")


def rewriter(passage: str, rules: Iterable[Rule], before: int = 0) -> Callable[[str], str]:
    """A function that applies the rules, in order, to each match of the pattern `passage` in a text.

    A passage holds some numbers, with as much of what follows as the rules need to see. They also see, but must not
    change, so many characters `before` it.
    """
    passages, compiled = re.compile(passage), [(re.compile(pattern), result) for pattern, result in rules]

    @lru_cache(1 << 16)
    def rewritten(text: str) -> str:
        for pattern, result in compiled:
            text = pattern.sub(result, text)
        return text

    def said(match: re.Match[str]) -> str:
        context = _DIGIT.sub("x", match.string[max(match.start() - before, 0) : match.start()])
        return rewritten(context + match[0])[len(context) :]

    return lambda text: passages.sub(said, text)


def one_of(names: Iterable[str]) -> str:
    """A pattern for any of some strings, the longest first."""
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
