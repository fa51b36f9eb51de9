"""A recogniser's N best hypotheses of one utterance, as a few passages with votes for their characters.

Hypotheses with equally many characters mostly differ by substitutions, so they are read together, position by position,
and the search may take one character from each. Those of other lengths compete with them as passages of their own.
"""

import math
import reprlib
from collections.abc import Container, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

from multigram.conversion.scripts import traditional_lead
from multigram.errors import DataError
from multigram.speech.correction.passages import FIXED, Passage, passage_of, simplified, unmarked

_RANK_SCORE = -0.5  # for each place in a list that has no scores
_HUGE: Any = 1e30


class Hypothesis(NamedTuple):
    """A text, and the logarithm of its probability up to a constant."""

    text: str
    score: float


class Group(NamedTuple):
    """Hypotheses that are read together. The best of them lends its punctuation."""

    text: str
    passage: Passage
    cost: float  # -log of the group's summed weight
    length: int  # in characters, letters and digits
    unread: int  # the letters and digits among those, for which the language model charges nothing


def hypotheses_of(items: Any) -> list[Hypothesis]:
    """Checked hypotheses, the best first, from strings, `(text, score)` pairs, or objects with those two fields.

    Raises:
        DataError: An item is none of these, or a score is not a finite number.
    """
    if isinstance(items, str) or not isinstance(items, Sequence):
        raise DataError('the hypotheses must be a list, such as [{"text": "你好", "score": -0.3}]')
    found = []
    for rank, item in enumerate(items):
        pair = (item.get("text"), item.get("score")) if isinstance(item, Mapping) else item
        text, score = pair if isinstance(pair, list | tuple) and len(pair) == 2 else (pair, None)
        if not isinstance(text, str):
            raise DataError(f"hypothesis {rank} has no text: {reprlib.repr(item)}")
        if score is not None and (isinstance(score, bool) or not isinstance(score, Real) or not -_HUGE < score < _HUGE):
            raise DataError(f"the score of hypothesis {rank} must be a log probability, not {reprlib.repr(score)}")
        found.append((text, score))
    if len({score is None for _, score in found}) > 1:
        raise DataError("some hypotheses have a score and others have none")
    scored = [
        Hypothesis(text, _RANK_SCORE * at if score is None else float(score)) for at, (text, score) in enumerate(found)
    ]
    return sorted(scored, key=lambda hypothesis: -hypothesis.score)


def groups_of(hypotheses: list[Hypothesis], scale: float, known: Container[str]) -> list[Group]:
    """The groups of a sorted list, in the order of their best members. Scores are multiplied by `scale`."""
    members: dict[str, list[tuple[str, Passage, float]]] = {}
    for text, score in hypotheses:
        plain = simplified(text, traditional_lead(text) > 0)
        shape = "".join("\0" if c in known and not c.isascii() else c for c in unmarked(plain) if c.isalnum())
        weight = math.exp(max(scale * (score - hypotheses[0].score), -100))
        members.setdefault(shape, []).append((text, passage_of(plain, known), weight))
    return [_group(own, shape) for shape, own in members.items()]


def _group(members: list[tuple[str, Passage, float]], shape: str) -> Group:
    text, passage, _ = members[0]
    shares = [{c: 1.0} if place == FIXED else {} for c, place in zip(passage.characters, passage.places)]
    columns = [column for column in shares if not column]
    for _, other, weight in members:
        written = (c for c, place in zip(other.characters, other.places) if place != FIXED)
        for column, character in zip(columns, written):
            column[character] = column.get(character, 0.0) + weight
    cost = -math.log(sum(weight for _, _, weight in members))
    return Group(text, passage._replace(shares=shares), cost, len(shape), len(shape) - len(columns))
